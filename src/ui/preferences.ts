// How the pages look and speak. Neither concerns the worker, so both stay in the pages' own storage.
import browser from 'webextension-polyfill';
import { catalogueOf, type Messages, speak } from './say';

/** Each language's folder in `_locales`, and its own name. */
export const LANGUAGES: Record<string, string> = { en: 'English', zh_CN: '简体中文' };

type Preference = 'language' | 'theme';

/** Empty when it follows the browser. */
export const preference = (name: Preference): string => localStorage.getItem(name) ?? '';

export function prefer(name: Preference, value: string): void {
  localStorage.setItem(name, value);
  if (name === 'language') location.reload();
  else applyTheme();
}

function applyTheme(around = ''): void {
  document.documentElement.style.colorScheme = preference('theme') || around;
}

const messagesOf = async (language: string): Promise<Messages> =>
  (await fetch(`/_locales/${language}/messages.json`)).json();

/** Must finish before any module that says something is loaded. `theme` is that of what holds the page. */
export async function applyPreferences(theme?: string): Promise<void> {
  applyTheme(theme);
  // Another page has changed one.
  addEventListener('storage', ({ key }) => (key === 'language' ? location.reload() : applyTheme(theme)));
  const wanted = (preference('language') || browser.i18n.getUILanguage()).slice(0, 2);
  const language = Object.keys(LANGUAGES).find((known) => known.startsWith(wanted)) ?? 'en';
  document.documentElement.lang = language.replace('_', '-');
  if (language !== 'en') speak(catalogueOf(...(await Promise.all([messagesOf('en'), messagesOf(language)]))));
}

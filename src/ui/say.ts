// The source speaks English. `_locales/en` gives each phrase a key, and another language gives that key its words.
import { english, type Say } from '../rules/vocabulary';

export type Messages = Record<string, { message: string }>;
export type Catalogue = Map<string, string>;

/** The browser's message files write "$" twice. */
const plain = (message: string) => message.replaceAll('$$', '$');

export const catalogueOf = (source: Messages, target: Messages): Catalogue =>
  new Map(Object.entries(source).map(([key, { message }]) => [plain(message), plain(target[key]?.message ?? message)]));

let catalogue: Catalogue = new Map();
let patterns: [RegExp, string][] | undefined;

export const currentCatalogue = (): Catalogue => catalogue;

export function speak(chosen: Catalogue): void {
  catalogue = chosen;
  patterns = undefined;
}

export const say: Say = (phrase, values) => english(catalogue.get(phrase) ?? phrase, values);

const SLOT = /\{\w+\}/g;
const LONGEST_REPORT = 400;

function patternOf(phrase: string): RegExp {
  const escaped = phrase.replace(/[\\^$.*+?()[\]|]|\{(?!\w+\})|(?<!\{\w+)\}/g, '\\$&');
  return new RegExp(`^${escaped.replace(SLOT, (slot) => `(?<${slot.slice(1, -1)}>.+?)`)}$`, 's');
}

/** Translates finished English text from the worker or the loader, if a known sentence fits it. */
export function sayReport(text: string): string {
  const whole = catalogue.get(text);
  if (whole !== undefined || text.length > LONGEST_REPORT) return whole ?? text;
  const fixedLength = (phrase: string) => phrase.replace(SLOT, '').length;
  patterns ??= [...catalogue.keys()]
    .filter((phrase) => /\.|: \{\w+\}$/.test(phrase) && phrase.match(SLOT) && fixedLength(phrase) > 8)
    .sort((a, b) => fixedLength(b) - fixedLength(a))
    .map((phrase) => [patternOf(phrase), phrase]);
  for (const [pattern, phrase] of patterns) {
    const slots = pattern.exec(text)?.groups;
    if (!slots) continue;
    return say(
      phrase,
      Object.fromEntries(Object.entries(slots).map(([name, part]) => [name, catalogue.get(part) ?? part])),
    );
  }
  return text;
}

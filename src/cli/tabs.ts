// Opens and reads tabs, for `open`, the demo and MCP.
import { parseUrl } from '../http/url';
import { poll } from '../node/remote';
import type { Session } from './session';

export interface PageState {
  tabId: number;
  url: string;
  title: string;
  /** Why the page did not load, if it did not. */
  error?: string;
}

const LOAD_WAIT_MS = 10_000;
const TEXT_LIMIT = 2_000_000;

/** Completes an address as an address bar does. Undefined if it is no web address. */
export function webAddress(text: string): string | undefined {
  const isLocal = /^(localhost|[^/:]+\.localhost|[\d.]+|\[.*\])([:/?#]|$)/i.test(text);
  const hasScheme = /^[a-z][\w+.-]*:(?!\d+([/?#]|$))/i.test(text);
  const url = /^[./\\]/.test(text) ? undefined : parseUrl(hasScheme ? text : `http${isLocal ? '' : 's'}://${text}`);
  return url && /^https?:$/.test(url.protocol) ? url.href : undefined;
}

const tabOf = ({ inWorker }: Session, tabId: number) => inWorker((id) => chrome.tabs.get(id), tabId);

/** The empty tab that the browser started with, or else a new one. */
export async function firstTab(session: Session): Promise<number> {
  const tabs = await session.inWorker(() => chrome.tabs.query({}), null);
  return tabs.find(({ url, pendingUrl }) => (pendingUrl ?? url) === 'about:blank')?.id ?? newTab(session);
}

export const newTab = ({ inWorker }: Session): Promise<number> =>
  inWorker(async (url) => (await chrome.tabs.create({ url })).id as number, 'about:blank');

/** Resolves when the page has loaded. A rule may hold it for ever, so after a while it resolves with an `error`. */
export async function navigate(session: Session, tabId: number, url: string): Promise<PageState> {
  let error: string | undefined;
  let hasStarted = false;
  await session.sluice.prepareTab(tabId, url);
  session
    .load(tabId, url)
    .catch(({ message }: Error) => message)
    .then((failure) => {
      error = failure || undefined;
      hasStarted = true;
    });
  const isLoaded = async () => {
    const tab = hasStarted ? await tabOf(session, tabId) : undefined;
    // On its way, a navigation may pass through a page of the extension.
    return (tab?.status === 'complete' && !tab.url?.startsWith('chrome-extension:')) || undefined;
  };
  await poll(isLoaded, LOAD_WAIT_MS, 'It is still loading; a rule may be holding it.').catch(({ message }: Error) => {
    error ??= message;
  });
  const tab = await tabOf(session, tabId);
  return { tabId, url: tab.pendingUrl ?? tab.url ?? url, title: tab.title ?? '', error };
}

export async function readTab(session: Session, tabId: number) {
  const page = await session.inPage(tabId, () => ({
    url: location.href,
    title: document.title,
    // biome-ignore lint/performance/useDomNodeTextContent: only the text that a person would see is wanted
    text: document.body?.innerText ?? '',
  }));
  return { ...page, text: page.text.slice(0, TEXT_LIMIT), truncated: page.text.length > TEXT_LIMIT };
}

export async function closeTab(session: Session, tabId: number): Promise<void> {
  await tabOf(session, tabId);
  // The browser would quit with its last tab.
  if ((await session.sluice.tabs()).length === 1) await newTab(session);
  await session.inWorker((id) => chrome.tabs.remove(id), tabId);
}

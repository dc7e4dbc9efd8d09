// A page refuses a script or a stylesheet whose integrity hash no longer fits, and tells no extension.
import browser from 'webextension-polyfill';
import { ignore } from '../../runtime/ignore';
import { sleep } from '../../runtime/timing';
import type { Leg } from './leg';
import { NOTES } from './notes';

/** The browser asks for a page's files before it has parsed their tags. */
const PARSING_MS = 500;

/** Runs in the frame. */
const hasHash = (url: string) =>
  [...document.querySelectorAll('[integrity]')].some((tag) => (Object(tag).src ?? Object(tag).href) === url);

/** For a request that gets other bytes than its server's. */
export function watchIntegrity({ details, url, remark }: Leg): void {
  const { type, tabId, frameId } = details;
  if ((type !== 'script' && type !== 'stylesheet') || tabId < 0) return;
  const target = { tabId, frameIds: [frameId] };
  sleep(PARSING_MS)
    .then(() => browser.scripting.executeScript({ target, func: hasHash, args: [url], injectImmediately: true }))
    .then(([frame]) => frame?.result && remark(NOTES.integrity))
    .catch(ignore);
}

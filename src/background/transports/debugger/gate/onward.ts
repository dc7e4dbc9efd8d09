// The ways from the blank page to the destination. Each takes the blank page's place in the tab's history, and has the
// initiator that the navigation had, so the browser sends the same cookies, through redirects too.
import type { Protocol } from 'devtools-protocol';
import browser, { type Scripting } from 'webextension-polyfill';
import { encodeBase64 } from '../../../../http/base64';
import { utf8Bytes } from '../../../../http/charset';
import { withoutFragment } from '../../../../http/url';
import { GATE_URL } from '../../../../plan/gate-rules';
import { sleep } from '../../../runtime/timing';
import { send } from '../session';
import type { Passage } from './passage';

const PATIENCE_MS = 1000;
const TYPED_PAGE = 'src/gate/typed.html';

/** Undefined if the document is gone, out of reach or busy. */
export async function inDocument<Args extends unknown[], Result>(
  target: Scripting.InjectionTarget & { documentIds?: string[] },
  func: (...args: Args) => Result | Promise<Result>,
  ...args: Args
): Promise<Result | undefined> {
  const running = browser.scripting.executeScript({
    target,
    func: func as () => unknown,
    args,
    injectImmediately: true,
  });
  const [done] = (await Promise.race([running.catch(() => undefined), sleep(PATIENCE_MS)])) ?? [];
  return done?.result as Result | undefined;
}

const inBlank = (tabId: number, code: string, userGesture = false) =>
  send({ tabId }, 'Runtime.evaluate', { expression: `if (location.href === '${GATE_URL}') { ${code} }`, userGesture });

/** In a closed shadow root no opener finds it, and with no credentials the site's service worker does not. The page's CSP does not bind this world. */
function addStandIn(src: string): Promise<boolean> {
  const frame = Object.assign(document.createElement('iframe'), { src, credentialless: true, hidden: true });
  document.documentElement.appendChild(document.createElement('div')).attachShadow({ mode: 'closed' }).append(frame);
  Object.assign(globalThis, { standIn: frame });
  return new Promise((loaded) => frame.addEventListener('load', () => loaded(true)));
}

/** A frame at the initiator's address sends its referrer, which the blank page cannot. */
export function standInFor({ url, referrer }: Passage, { requestId, request }: Protocol.Fetch.RequestPausedEvent) {
  const literal = (text = '') => JSON.stringify(text).replaceAll('<', '\\u003c');
  const from = literal(withoutFragment(referrer?.from ?? ''));
  const html = `<script>history.replaceState(null,'',${from});onmessage=()=>top.location.replace(${literal(url)})</script>`;
  // This request has the policy of the initiator's page. Under this one of them, a link's own cannot be told.
  const policy =
    request.referrerPolicy === 'same-origin' && !referrer?.from.startsWith('https:') ? 'same-origin' : referrer?.policy;
  const responseHeaders = [
    { name: 'Content-Type', value: 'text/html; charset=utf-8' },
    { name: 'Referrer-Policy', value: policy ?? request.referrerPolicy },
  ];
  return { requestId, responseCode: 200, responseHeaders, body: encodeBase64(utf8Bytes(html)) };
}

type Way = (tabId: number, passage: Passage) => Promise<unknown>;

const blankOf = (tabId: number, { documentId }: Passage) => ({ tabId, documentIds: [documentId] });

const byStandIn: Way = async (tabId, passage) => {
  const blank = blankOf(tabId, passage);
  if (!passage.standIn || !(await inDocument(blank, addStandIn, passage.standIn))) return false;
  if (!passage.isScripted) await inBlank(tabId, '', true);
  return inDocument(blank, () => {
    (globalThis as { standIn?: HTMLIFrameElement }).standIn?.contentWindow?.postMessage('');
    return true;
  });
};

const byScript: Way = (tabId, passage) =>
  inDocument(
    blankOf(tabId, passage),
    (url: string) => {
      location.replace(url);
      return true;
    },
    passage.url,
  );

const byDebugger: Way = (tabId, { url }) => inBlank(tabId, `location.replace(${JSON.stringify(url)})`);

/** Like an address that the user typed, a navigation from the extension gets every cookie. Web pages cannot load this frame. */
const byOwnFrame: Way = async (tabId, { url }) => {
  const traits = JSON.stringify({
    sandbox: 'allow-scripts allow-same-origin allow-top-navigation allow-downloads',
    hidden: true,
  });
  await inBlank(tabId, `document.documentElement.append(Object.assign(document.createElement('iframe'), ${traits}))`);
  const { frame, childFrames: [child] = [] } = (await send({ tabId }, 'Page.getFrameTree')).frameTree;
  if (frame.url !== GATE_URL || !child) return false;
  const own = `${browser.runtime.getURL(TYPED_PAGE)}#${encodeURIComponent(url)}`;
  return !(await send({ tabId }, 'Page.navigate', { frameId: child.frame.id, url: own })).errorText;
};

/** This one alone leaves the blank page in the history. */
const byBrowser: Way = (tabId, { url }) => browser.tabs.update(tabId, { url });

/** Best first. Each gives something false, or rejects, if it cannot be taken. */
export const waysFor = ({ initiator }: Passage): Way[] =>
  initiator === undefined ? [byOwnFrame, byBrowser] : [byStandIn, byScript, byDebugger, byBrowser];

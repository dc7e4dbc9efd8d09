// What the listeners have learnt of pages and servers. It is lost when the worker sleeps.
import browser from 'webextension-polyfill';
import { withoutFragment } from '../../../http/url';
import { Recent } from '../../runtime/recent';
import { atMost } from '../../runtime/timing';
import { type Details, originOf } from './details';
import type { Leg } from './leg';
import type { Circumstances } from './stand-ins';

/** A page that makes a synchronous call cannot answer. */
const PATIENCE_MS = { call: 200, load: 2000 };
/** A server that was down is asked again after this long. */
const DOWN_MS = 60_000;

/** Runs in the frame. */
const hasPolicyTag = () => document.querySelector('meta[http-equiv="content-security-policy" i]') !== null;

export class Experience {
  /** By the address of a document. */
  private readonly policies = new Recent<boolean>(200);
  /** By origin. */
  private readonly downUntil = new Recent<number>(100);

  noteDocument({ url, responseHeaders = [] }: Details): void {
    const hasPolicy = responseHeaders.some(({ name }) => /^content-security-policy$/i.test(name));
    this.policies.set(withoutFragment(url), hasPolicy);
  }

  /** A mock has not reached its page, so the next takes the other way. */
  noteFailure({ url, details, mock }: Leg): void {
    if (mock?.isData) this.policies.set(withoutFragment(details.documentUrl ?? ''), true);
    this.downUntil.set(originOf(url) ?? '', mock?.isData ? 0 : Date.now() + DOWN_MS);
  }

  async of({ url, details }: Leg): Promise<Circumstances> {
    const { tabId, frameId, documentUrl = '' } = details;
    let hasPolicy = this.policies.get(withoutFragment(documentUrl));
    if (hasPolicy === false) {
      const target = { tabId, frameIds: [frameId] };
      const asking = browser.scripting.executeScript({ target, func: hasPolicyTag, injectImmediately: true });
      hasPolicy = undefined;
      const told = asking.then(([frame]) => {
        hasPolicy = frame?.result as boolean | undefined;
      });
      await atMost(details.type === 'xmlhttprequest' ? PATIENCE_MS.call : PATIENCE_MS.load, told).catch(() => {});
    }
    return { hasPolicy, isServerDown: (this.downUntil.get(originOf(url) ?? '') ?? 0) > Date.now() };
  }
}

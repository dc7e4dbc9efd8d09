// Under CORS the browser may follow a redirect with a new request, which does not name the hop before it. Only its
// address gives it away. So the address of a page's call gets a fragment of its own, which neither the server nor the
// page sees. A script, a style or a service worker's response would show one, and goes without.
import type { Protocol } from 'devtools-protocol';
import { parseUrl, withoutFragment } from '../../../http/url';
import { Recent } from '../../runtime/recent';
import { isAbroad, isPreflight } from './origin-header';

type Event = Protocol.Fetch.RequestPausedEvent;

const MEMORY_MS = 10_000;

export class Restarts {
  /** By the id of the request that was redirected. */
  private readonly expected = new Recent<{ tabId: number; address: string; at: number }>(1000);
  private count = 0;

  /** Takes word that a paused request is about to be redirected, and gives the address to send it to. */
  expect(tabId: number, event: Event, url: string, hidesFragment: boolean): string {
    if (!isAbroad(event) && parseUrl(url)?.origin === parseUrl(event.request.url)?.origin) return url;
    const address = withoutFragment(url) + (hidesFragment ? `#sluice-${++this.count}` : '');
    this.expected.set(event.requestId, { tabId, address, at: Date.now() });
    return hidesFragment ? address : url;
  }

  /** The id of the request whose redirect led to this one. */
  previousHopOf(tabId: number, event: Event): string | undefined {
    const id = event.redirectedRequestId ?? this.restartedAs(tabId, event);
    if (id !== undefined) this.expected.delete(id);
    return id;
  }

  private restartedAs(tabId: number, event: Event): string | undefined {
    if (this.expected.size === 0 || !isAbroad(event) || isPreflight(event)) return undefined;
    const { url, urlFragment = '' } = event.request;
    for (const [id, one] of this.expected) {
      if (Date.now() - one.at > MEMORY_MS) this.expected.delete(id);
      else if (one.tabId === tabId && (one.address === url + urlFragment || one.address === url)) return id;
    }
    return undefined;
  }
}

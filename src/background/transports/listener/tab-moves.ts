// A redirect fails a navigation that a service worker passes on, and the worker would then show its offline page. So the
// tab is sent to the new address, and the request that it makes there is taken for the next hop.
import browser from 'webextension-polyfill';
import { withoutFragment } from '../../../http/url';
import { ignore } from '../../runtime/ignore';
import { sleep } from '../../runtime/timing';
import type { Tabs } from '../../state/tabs';
import { type Answer, type Details, isPassedOn } from './details';
import type { Leg } from './leg';

/** The old request must not fail while its tab still waits for it. */
const LEAVING_MS = 1000;
const ARRIVAL_MS = 5000;

/** Loads a new document, even where only the fragment differs. */
export async function loadInTab(tabId: number, url: string): Promise<void> {
  const { url: shown = '' } = await browser.tabs.update(tabId, { url });
  if (url.includes('#') && withoutFragment(shown) === withoutFragment(url)) await browser.tabs.reload(tabId);
}

export class TabMoves {
  /** By the address that they were sent to. */
  private readonly underWay = new Map<string, Leg>();

  constructor(private readonly tabs: Pick<Tabs, 'all'>) {}

  /** The tab that waits for this navigation. A frame's cannot be found, and a form's could not be made again. */
  tabOf({ url, details }: Leg): number | undefined {
    if (details.method !== 'GET') return undefined;
    return this.tabs.all().find(({ nextUrl = '' }) => withoutFragment(nextUrl) === url)?.id;
  }

  /** Gives the answer for the old request. `onLost` is called if no new one comes. */
  async move(leg: Leg, tabId: number, url: string, onLost: () => void): Promise<Answer> {
    const key = withoutFragment(url);
    this.underWay.set(key, leg);
    const { requestId } = leg;
    setTimeout(() => {
      if (this.underWay.get(key) === leg) this.underWay.delete(key);
      if (leg.requestId === requestId) onLost();
    }, ARRIVAL_MS);
    await browser.tabs.update(tabId, { url }).catch(ignore);
    await sleep(LEAVING_MS);
    return { cancel: true };
  }

  /** The leg that goes on as this request, if there is one. */
  arrive(details: Details): Leg | undefined {
    const url = withoutFragment(details.url);
    const leg = this.underWay.get(url);
    if (!leg || !(details.type === 'main_frame' || isPassedOn(details))) return undefined;
    this.underWay.delete(url);
    return Object.assign(leg, { requestId: details.requestId });
  }
}

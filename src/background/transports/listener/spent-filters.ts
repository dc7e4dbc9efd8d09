// Only Firefox's cycle collector can free a filter. Whenever that has freed a few hundred objects, the whole heap is
// collected four seconds later, and then the cycle collector runs again. Steady traffic would keep the two going for good,
// so spent filters, which are small, are let go of all at once.
import type { WebRequest } from 'webextension-polyfill';

const AT_ONCE = 4000;
const UNHEARD = { onstart: null, ondata: null, onstop: null, onerror: null };

const spent: WebRequest.StreamFilter[] = [];

/** Its handlers go now, since they hold the whole request. */
export function retire(filter: WebRequest.StreamFilter): void {
  if (spent.push(Object.assign(filter, UNHEARD)) >= AT_ONCE) spent.length = 0;
}

// The worker can be stopped at any line. What must outlive it, but not the browser, goes into session storage,
// which is memory only and closed to web pages.

import browser from 'webextension-polyfill';

export async function recall<Value>(key: string): Promise<Value | undefined> {
  return (await browser.storage.session.get(key))[key] as Value | undefined;
}

/** If the quota is full, the value is forgotten rather than left stale. */
export const remember = (key: string, value: unknown): Promise<void> =>
  browser.storage.session.set({ [key]: value }).catch(() => browser.storage.session.remove(key));

/** In one call, since each costs the browser as much as a request does. */
export const rememberAll = (values: Record<string, unknown>): Promise<unknown> =>
  browser.storage.session
    .set(values)
    .catch(() => Promise.all(Object.entries(values).map(([key, value]) => remember(key, value))));

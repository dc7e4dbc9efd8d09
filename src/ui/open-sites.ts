import { useEffect, useState } from 'preact/hooks';
import browser from 'webextension-polyfill';
import { siteOf } from '../http/site';
import { sluice } from './sluice';

/** A DevTools panel in Firefox has no `tabs`, and asks the worker. */
const openTabs = (): Promise<{ url?: string; incognito?: boolean; lastAccessed?: number }[]> =>
  browser.tabs?.query({}) ?? sluice.tabs();

/** The sites of the open tabs, the one used last first. Undefined until the browser has answered. */
export function useOpenSites(): string[] | undefined {
  const [sites, setSites] = useState<string[]>();
  useEffect(() => {
    void openTabs().then((tabs) => {
      const byUse = tabs
        .filter(({ incognito }) => !incognito)
        .sort((a, b) => (b.lastAccessed ?? 0) - (a.lastAccessed ?? 0));
      setSites([...new Set(byUse.flatMap(({ url }) => siteOf(url) ?? []))]);
    });
  }, []);
  return sites;
}

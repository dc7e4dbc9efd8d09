import { useEffect, useState } from 'preact/hooks';
import browser from 'webextension-polyfill';
import { siteOf } from '../http/site';

/** The sites of the open tabs, the one used last first. Undefined until the browser has answered. */
export function useOpenSites(): string[] | undefined {
  const [sites, setSites] = useState<string[]>();
  useEffect(() => {
    void browser.tabs.query({}).then((tabs) => {
      const byUse = tabs
        .filter(({ incognito }) => !incognito)
        .sort((a, b) => (b.lastAccessed ?? 0) - (a.lastAccessed ?? 0));
      setSites([...new Set(byUse.flatMap(({ url }) => siteOf(url) ?? []))]);
    });
  }, []);
  return sites;
}

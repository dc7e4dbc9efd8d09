import { test as base, expect } from '@playwright/test';
import { DEFAULT_SETTINGS } from '../../src/commands/settings';
import { findFirefox } from '../../src/node/find-firefox';
import { fetchIn, loadInto } from '../browser/fixtures';
import { launchFirefox } from '../support/firefox';
import { startSite } from '../support/server';

export { expect, fetchIn, loadInto };

/** Fetches from a dedicated worker of the page, which only listeners reach. */
export const fetchInWorker = (page, url, init = {}) =>
  page.evaluate(
    (url, init) => {
      const work = async (url, init) => {
        const response = await fetch(url, init).catch(() => undefined);
        if (!response) return postMessage({ status: 'failed' });
        const { status, headers } = response;
        postMessage({ status, url: response.url, headers: Object.fromEntries(headers), text: await response.text() });
      };
      const source = `(${work})(...${JSON.stringify([new URL(url, location.href), init])})`;
      const worker = new Worker(URL.createObjectURL(new Blob([source])));
      return new Promise((done) => worker.addEventListener('message', ({ data }) => done(data)));
    },
    url,
    init,
  );

export const withProgram = {
  program: [
    async ({ playwright: _ }, use) => {
      const found = await findFirefox();
      if (typeof found === 'string' && process.env.SLUICE_FIREFOX) throw new Error(found);
      if (typeof found === 'string') console.warn(`${found} The Firefox tests are skipped.`);
      base.skip(typeof found === 'string', found);
      await use(found);
    },
    { scope: 'worker' },
  ],
};

/** One Firefox serves the whole run. Each test gets it with no rules and a fresh site. */
export const test = base.extend(withProgram).extend({
  firefox: [
    async ({ program }, use) => {
      const firefox = await launchFirefox(program);
      await use(firefox);
      await firefox.close();
    },
    { scope: 'worker' },
  ],
  sluice: async ({ firefox: { sluice, puppet } }, use) => {
    await use(sluice);
    await sluice.removeAll();
    await sluice.setSettings(DEFAULT_SETTINGS);
    const cookies = await puppet.cookies();
    if (cookies.length > 0) await puppet.deleteCookie(...cookies);
  },
  site: async ({ sluice: _ }, use) => {
    const site = await startSite();
    await use(site);
    site.close();
  },
  open: async ({ firefox, site }, use) => {
    const pages = [];
    await use(async (url) => {
      pages.push(await firefox.puppet.newPage());
      await pages.at(-1).goto(new URL(url, site.origin).href);
      return pages.at(-1);
    });
    for (const page of pages) if (!page.isClosed()) await page.close();
  },
  load: ({ sluice }, use) => use((source, name) => loadInto(sluice, source, name)),
  tabId: ({ sluice }, use) =>
    use(async (page) => (await sluice.tabs()).findLast(({ url }) => url === page.url()).tabId),
  /** The log's notes on the requests to a path, as one text. */
  notesOn: ({ sluice }, use) =>
    use(async (path) =>
      (await sluice.log()).flatMap(({ url, notes }) => (new URL(url).pathname === path ? notes : [])).join(' '),
    ),
});

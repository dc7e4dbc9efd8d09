import { test as base, expect } from '@playwright/test';
import { DEFAULT_SETTINGS } from '../../src/commands/settings';
import { launch } from '../support/browser';
import { startSite } from '../support/server';

export { expect };

/** Fetches from inside a page. `status` is "failed" for a network error. */
export async function fetchIn(page, url, init = {}) {
  const result = await page.evaluate(
    async ([url, init]) => {
      try {
        const response = await fetch(url, init);
        const { status, redirected } = response;
        const headers = Object.fromEntries(response.headers);
        return { status, redirected, url: response.url, headers, text: await response.text() };
      } catch {
        return { status: 'failed' };
      }
    },
    [url, init],
  );
  try {
    return { ...result, json: JSON.parse(result.text) };
  } catch {
    return result;
  }
}

/** All the log's notes, a line each. */
export const notesOf = async (sluice) => (await sluice.log()).flatMap(({ notes }) => notes).join('\n');

/** Imports a list of Sluice rules, any document, or source text, and insists that it has no error. */
export async function loadInto(sluice, source, name = 'rules.json') {
  const document = Array.isArray(source) && source.every((rule) => rule.do) ? { sluice: 1, rules: source } : source;
  const text = typeof document === 'string' ? document : JSON.stringify(document);
  const { rulesets, problems } = await sluice.importFiles([{ name, text }]);
  expect(problems.filter(({ severity }) => severity === 'error')).toEqual([]);
  return rulesets[0];
}

/** One browser serves the whole run. Each test gets it with no rules, a fresh site, and `page` open on that site. */
export const test = base.extend({
  running: [
    async ({ playwright: _ }, use) => {
      const running = await launch();
      await use(running);
      await running.context.close();
    },
    { scope: 'worker' },
  ],
  context: async ({ running: { context, sluice } }, use) => {
    await use(context);
    await sluice.removeAll();
    await sluice.setSettings(DEFAULT_SETTINGS);
    await sluice.setEnabled(true);
    for (const page of context.pages().slice(1)) await page.close();
    await context.clearCookies();
  },
  site: async ({ context: _ }, use) => {
    const site = await startSite();
    await use(site);
    site.close();
  },
  secureSite: async ({ context: _ }, use) => {
    const site = await startSite({ isSecure: true });
    await use(site);
    site.close();
  },
  open: ({ context, site }, use) =>
    use(async (url) => {
      const page = await context.newPage();
      const address = new URL(url, site.origin).href;
      await page.goto(address, { waitUntil: 'commit' });
      // With rules in force, a new tab passes through the gate first.
      await page.waitForURL(address);
      return page;
    }),
  page: async ({ open }, use) => use(await open('/')),
  sluice: ({ running, context: _ }, use) => use(running.sluice),
  load: ({ sluice }, use) => use((source, name) => loadInto(sluice, source, name)),
  tabId: ({ running }, use) => use(running.tabId),
  /** The address of one of the extension's own pages. */
  extensionUrl: async ({ running }, use) => {
    const base = (await running.worker()).url();
    await use((path) => new URL(`/${path}`, base).href);
  },
});

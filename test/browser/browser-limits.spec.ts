// What leaves a mark on the whole browser, and so gets a browser of its own.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { launch } from '../support/browser';
import { test as base } from '../support/command';
import { FETCH_API, MOCK_API, manage, PASS_ON, register } from '../support/reach';
import { onRequest, setHeader, under } from '../support/rules';
import { document } from '../support/server';
import { stopWorker } from '../support/worker-life';
import { expect, fetchIn, loadInto } from './fixtures';

const test = base.extend({
  running: async ({ folder }, use) => {
    const running = await launch(folder.path('profile'));
    await use(running);
    await running.context.close();
  },
});

const textsUnder = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name))
    .flatMap((path) => (statSync(path).isFile() ? [readFileSync(path, 'latin1')] : []));

async function popupOf({ context, worker, tabId }, page) {
  const popup = await context.newPage();
  await popup.goto(new URL(`/popup/index.html?tab=${await tabId(page)}`, (await worker()).url()).href);
  return popup;
}

test('withheld site access is the tab’s fault, with the way to mend it', async ({ running, site }) => {
  const [page] = running.context.pages();
  await page.goto(site.origin);
  await loadInto(running.sluice, [onRequest('mark', under(site.origin), setHeader('X-On', '1'))]);
  await manage(running, (extensionId) =>
    chrome.developerPrivate.updateExtensionConfiguration({ extensionId, hostAccess: 'ON_CLICK' }),
  );
  const popup = await popupOf(running, page);
  await expect(popup.getByText('The browser keeps Sluice off localhost')).toBeVisible();
  await expect(popup.getByRole('button', { name: 'Allow on all sites' })).toBeVisible();
  await manage(running, (extensionId) =>
    chrome.developerPrivate.updateExtensionConfiguration({ extensionId, hostAccess: 'ON_ALL_SITES' }),
  );
  await expect(popup.getByText('The browser keeps Sluice off')).toBeHidden();
});

test('the user is told when the browser starts to reinstall service workers, and the remedy works', async ({
  running,
  site,
}) => {
  const { context, sluice, tabId } = running;
  const [page] = context.pages();
  await page.goto(site.origin);
  await register(page, site, `${PASS_ON}; oninstall = (event) => event.waitUntil(fetch('/installed'))`);
  const { id } = await loadInto(sluice, MOCK_API);
  expect((await fetchIn(page, '/api')).text).toBe('mock');
  expect((await sluice.tabStatus(await tabId(page))).reinstallsWorkers).toBe(false);
  await sluice.setRuleset(id, false);
  const popup = await popupOf(running, page);
  await expect(popup.getByText('reinstalls every site’s worker')).toBeVisible();
  const installsOnLoad = async () => {
    const before = site.received('/installed').length;
    await page.reload();
    return site.received('/installed').length - before;
  };
  expect(await installsOnLoad()).toBe(1);
  // This is what DevTools does as it opens and closes.
  const devTools = await context.newCDPSession(page);
  await devTools.send('ServiceWorker.enable');
  await devTools.detach();
  expect(await installsOnLoad()).toBe(0);
  await popup.getByRole('button', { name: 'Dismiss' }).click();
  await expect(popup.getByText('reinstalls every site’s worker')).toBeHidden();
});

test('the gate wakes a sleeping worker, and leaves nothing in the browser’s history', async ({
  running,
  site,
  folder,
}) => {
  const { context, sluice } = running;
  const [page] = context.pages();
  site.route('/links', document(`<a href=${site.other}/first>go</a>`));
  site.route('/first', document(`<script>got = ${FETCH_API}</script>`));
  await page.goto(`${site.origin}/links`);
  await loadInto(sluice, { sluice: 1, sites: ['127.0.0.1'], rules: MOCK_API });
  await stopWorker(context, page);
  await page.click('a');
  await expect.poll(() => page.evaluate('got').catch(String)).toBe('mock');
  await context.close();
  const history = readFileSync(folder.path('profile/Default/History'), 'latin1');
  expect([history.includes('/first'), /sluice-stand-in|chrome-extension:/.test(history)]).toEqual([true, false]);
});

test('an incognito tab gets the rules from its first request, and nothing of it is written to disk', async ({
  running,
  site,
  folder,
}) => {
  await manage(running, async (extensionId) => {
    await chrome.developerPrivate.updateProfileConfiguration({ inDeveloperMode: true });
    await chrome.developerPrivate.updateExtensionConfiguration({ extensionId, incognitoAccess: true });
  });
  const isAllowed = async () => (await running.worker()).evaluate(() => chrome.extension.isAllowedIncognitoAccess());
  await expect.poll(() => isAllowed().catch(() => false)).toBe(true);
  const { sluice, context, worker } = running;
  site.route(
    '/very-private',
    document(`<script>${FETCH_API}.then((text) => fetch('/saw?' + text.slice(0, 4)))</script>`),
  );
  await loadInto(sluice, { sluice: 1, sites: ['localhost'], rules: MOCK_API });
  await (await worker()).evaluate(
    (url) => chrome.windows.create({ incognito: true, url }),
    `${site.origin}/very-private`,
  );
  await expect.poll(() => site.received('/saw').map(({ url }) => url)).toEqual(['/saw?mock']);
  await context.pages()[0].goto(`${site.other}/very-public`);
  for (const { tabId } of await sluice.tabs()) await sluice.setTab(tabId, false);
  expect((await sluice.summaries())[0].firedOn).toEqual([]);
  const stored = textsUnder(folder.path('profile/Default/Local Extension Settings')).join();
  expect([stored.includes('very-public'), stored.includes('very-private')]).toEqual([true, false]);
});

import { expect, test } from '../../src/playwright';
import { LOOPBACK_ONLY } from '../support/browser';
import { makeFolder, mockRule, onPath } from '../support/folder';
import { onRequest, proxy, serve } from '../support/rules';
import { document, startSite } from '../support/server';

let site;
test.beforeEach(async () => {
  site = await startSite();
});
test.afterEach(() => site.close());

test.use({
  launchOptions: { args: [LOOPBACK_ONLY] },
  viewport: { width: 640, height: 480 },
  storageState: { cookies: [{ name: 'user', value: 'ada', domain: 'localhost', path: '/' }], origins: [] },
  sluiceRules: async ({ playwright: _ }, use) => {
    const folder = makeFolder();
    folder.write('team/base.json', [mockRule('welcome', '/welcome', 'mocked')]);
    await use([folder.write('app/rules.json', { sluice: 1, extends: ['../team/base.json'], rules: [] })]);
    folder.remove();
  },
});

test('the first navigation of every page has the rules, and the project’s options hold', async ({ page, context }) => {
  for (const one of [page, await context.newPage(), await context.newPage()]) {
    const response = await one.goto(`${site.origin}/welcome`);
    expect([response.url(), await response.text()]).toEqual([`${site.origin}/welcome`, 'mocked']);
  }
  expect(await page.evaluate(() => [innerWidth, document.cookie])).toEqual([640, 'user=ada']);
});

test('a test loads rules, handles a pause, reads the log and switches a tab', async ({ page, sluice }) => {
  await page.goto(site.origin);
  const post = () => page.evaluate(() => fetch('/pay', { method: 'POST', body: '5' }).then((answer) => answer.json()));
  await sluice.loadRules([onPath('hold', '/pay', { type: 'pause' })]);
  const paying = post();
  const pause = await sluice.waitForPause(/pay$/);
  await sluice.resume(pause.id, { body: `${pause.body}00` });
  expect(await paying).toMatchObject({ body: '500' });
  const tabId = await sluice.tabId(page);
  expect(await sluice.log()).toMatchObject([{ rules: ['hold'], tabId }]);

  await sluice.setTab(tabId, false);
  expect(await post()).toMatchObject({ body: '5' });
  await expect(sluice.waitForPause('/pay', { timeout: 50 })).rejects.toThrow('No request to /pay was held');
  await expect(sluice.loadRules([{ id: 'a', do: [{ type: 'explode' }] }])).rejects.toThrow(/error: .*explode/);
  await expect(sluice.loadFiles('absent.json')).rejects.toThrow('absent.json:1:1: error: There is no such file.');
});

test('a folder is served from beside its rule file, and a public page may reach a dev server', async ({
  page,
  sluice,
}) => {
  const folder = makeFolder();
  folder.write('app/dist/a.txt', 'from disk');
  const rules = [
    onRequest('files', undefined, serve(`${site.origin}/static`, 'dist')),
    onRequest('api', undefined, proxy(`${site.origin}/api`, `${site.other}/dev`)),
  ];
  await sluice.loadFiles(folder.write('app/rules.json', rules));
  site.route('/', document('', { 'content-security-policy': 'treat-as-public-address' }));
  await page.goto(site.origin);
  const read = (path) => page.evaluate((one) => fetch(one).then((answer) => answer.text()), path);
  expect([await read('/static/a.txt'), JSON.parse(await read('/api/me')).url]).toEqual(['from disk', '/dev/me']);
  folder.remove();
});

test('goto gives the real page when a ruleset is limited to its site', async ({ page, sluice }) => {
  await sluice.removeAll();
  const text = JSON.stringify({ sluice: 1, sites: ['localhost'], rules: [mockRule('here', '/here', 'mocked')] });
  await sluice.importFiles([{ name: 'site.json', text }]);
  for (let round = 0; round < 2; round++) {
    const response = await page.goto(`${site.origin}/here`);
    expect([page.url(), await response.text()]).toEqual([`${site.origin}/here`, 'mocked']);
    await page.goto(site.other);
  }
});

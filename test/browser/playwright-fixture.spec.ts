import { readFileSync } from 'node:fs';
import { expect, test } from '../../src/playwright';
import { LEAN, LOOPBACK_ONLY } from '../support/browser';
import { makeFolder, mockRule, onPath } from '../support/folder';
import { PASS_ON, script } from '../support/reach';
import { onRequest, proxy, serve, under } from '../support/rules';
import { document, send, startSite } from '../support/server';
import { fetchIn } from './fixtures';

let site;
test.beforeEach(async () => {
  site = await startSite();
});
test.afterEach(() => site.close());

test.use({
  launchOptions: { args: [LOOPBACK_ONLY, LEAN] },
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
  const shown = [];
  page.on('framenavigated', (frame) => shown.push(frame.url()));
  for (let round = 0; round < 2; round++) {
    const response = await page.goto(`${site.origin}/here`);
    expect([page.url(), await response.text()]).toEqual([`${site.origin}/here`, 'mocked']);
    await page.goto(site.other);
    await page.evaluate((url) => location.assign(url), `${site.origin}/here`);
    await page.waitForURL('**/here');
    await page.goto(site.other);
  }
  expect(shown).not.toContain('about:blank');
});

test('a pop-up is handed over at its real page, and a blank one as it is', async ({ page, context }) => {
  const url = `${site.origin}/welcome`;
  site.route(
    '/',
    document(`<a href=${url} target=_blank>link</a><button onclick="window.open('${url}')">script</button>`),
  );
  await page.goto(site.origin);
  const answered = [];
  context.on(
    'response',
    (response) => response.request().isNavigationRequest() && answered.push(`${response.status()} ${response.url()}`),
  );
  for (const text of ['link', 'script', 'link', 'script']) {
    const [popup, tab] = await Promise.all([
      page.waitForEvent('popup'),
      context.waitForEvent('page'),
      page.getByText(text).click(),
    ]);
    await popup.waitForLoadState();
    expect([tab === popup, popup.url(), await popup.textContent('body')]).toEqual([true, url, 'mocked']);
    await popup.close();
  }
  expect(answered).toEqual(Array(4).fill(`200 ${url}`));
  const [blank] = await Promise.all([page.waitForEvent('popup'), page.evaluate(() => void window.open())]);
  expect(blank.url()).toBe('about:blank');
});

test('a download in a new tab is its opener’s and leaves no tab, and a block does not stop storageState', async ({
  page,
  context,
  sluice,
}) => {
  site.route('/', document('<a href=/file target=_blank>file</a>'));
  site.route('/file', send('saved', 'text/plain', { 'content-disposition': 'attachment' }));
  await page.goto(site.other);
  await page.evaluate('localStorage.kept = 1');
  await page.goto(site.origin);
  const announced = [];
  // With or without Sluice, Playwright announces a tab that never had a document, with no address.
  context.on('page', (tab) => tab.url() && announced.push(tab.url()));
  const [download] = await Promise.all([page.waitForEvent('download'), page.click('a')]);
  await expect
    .poll(async () => (await sluice.tabs()).map(({ url }) => url))
    .toEqual(['about:blank', `${site.origin}/`]);
  expect([readFileSync(await download.path(), 'utf8'), announced, context.pages()]).toEqual(['saved', [], [page]]);

  await sluice.loadRules([onRequest('gone', under(site.other), { type: 'block' })]);
  expect((await context.storageState()).origins).toEqual([
    { origin: site.other, localStorage: [{ name: 'kept', value: '1' }] },
  ]);
  expect(await sluice.enabled()).toBe(true);
});

test.describe('a worker’s browser', () => {
  test.describe.configure({ mode: 'serial' });
  let own;
  let last;
  let heard = 0;
  test.beforeAll(async () => {
    own = await startSite();
    own.route('/sw.js', script(PASS_ON));
    own.route('/', document(`<iframe src=${own.other}/frame></iframe>`));
    own.route('/frame', document());
    own.route('/cached', send('x', 'text/plain', { 'cache-control': 'max-age=600' }));
  });
  test.afterAll(() => own.close());

  const leftIn = (frame) =>
    frame.evaluate(async () => [
      localStorage.length,
      (await indexedDB.databases()).length,
      (await caches.keys()).length,
      (await navigator.serviceWorker.getRegistrations()).length,
    ]);

  test('is left in a mess by one test', async ({ page, context, sluice }) => {
    await page.goto(own.origin);
    await fetchIn(page, '/cached');
    for (const frame of page.frames()) {
      await frame.evaluate(async () => {
        localStorage.left = 1;
        await new Promise((opened) => indexedDB.open('left').addEventListener('success', opened));
        await Promise.all([caches.open('left'), navigator.serviceWorker.register('/sw.js')]);
      });
      expect(await leftIn(frame)).toEqual([1, 1, 1, 1]);
    }
    await context.addCookies([{ name: 'left', value: '1', url: own.origin }]);
    await context.route('**/routed', (route) => route.abort());
    context.on('request', () => heard++);
    await sluice.loadRules([onPath('left', '/routed', { type: 'block' })]);
    await sluice.setSettings({ clientAddress: '10.0.0.1' });
    await context.newPage();
    last = context;
  });

  test('and is clean for the next', async ({ page, context, sluice }) => {
    heard = 0;
    expect([context === last, context.pages().length]).toEqual([true, 1]);
    await page.goto(own.origin);
    expect(await Promise.all(page.frames().map(leftIn))).toEqual([
      [0, 0, 0, 0],
      [0, 0, 0, 0],
    ]);
    await fetchIn(page, '/cached');
    expect([(await fetchIn(page, '/routed')).json.headers.cookie, own.received('/cached').length, heard]).toEqual([
      'user=ada',
      2,
      0,
    ]);
    expect([
      (await sluice.rulesets()).flatMap(({ on, rules }) => (on ? rules : [])).map(({ id }) => id),
      await sluice.log(),
    ]).toEqual([['welcome'], []]);
    expect((await sluice.settings()).clientAddress).toBe('127.0.0.1');
    await context.addInitScript('window.left = 1');
  });

  test('but is not kept after what cannot be undone', async ({ page, context }) => {
    await page.goto(own.origin);
    expect([context === last, await page.evaluate('window.left')]).toEqual([false, undefined]);
  });
});

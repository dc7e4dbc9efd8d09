// Each of these stops, restarts or equips the browser in its own way, so each starts its own.
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { test as base } from '@playwright/test';
import { launch } from '../support/browser';
import { atPath, is, mock, onRequest, pause, setHeader } from '../support/rules';
import { document, startSite } from '../support/server';
import { expect, fetchIn, loadInto } from './fixtures';

const test = base.extend({
  folder: async ({ playwright: _ }, use) => {
    const folder = mkdtempSync(join(tmpdir(), 'sluice-'));
    await use(folder);
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  },
  site: async ({ playwright: _ }, use) => {
    const site = await startSite();
    await use(site);
    site.close();
  },
  start: async ({ folder }, use) => {
    const started = [];
    await use(async (options) => {
      const running = await launch(join(folder, 'profile'), options);
      started.push(running);
      const open = async (url) => {
        const page = await running.context.newPage();
        await running.sluice.resumeDebugger();
        await page.goto(url);
        return page;
      };
      return { ...running, open };
    });
    for (const { context } of started) await context.close();
  },
});

const bothBackEnds = ({ origin }) => [
  onRequest('header', is('url', 'equals', `${origin}/h`), setHeader('X-On', '1')),
  onRequest('mock', atPath('/m'), mock()),
  onRequest('hold', atPath('/hold'), pause),
];
const stateOf = async (page) => [
  (await fetchIn(page, '/h')).json.headers['x-on'] === '1',
  (await fetchIn(page, '/m')).text === 'mock',
];

async function stopWorker({ context }) {
  const session = await context.browser().newBrowserCDPSession();
  const { targetInfos } = await session.send('Target.getTargets');
  const { targetId } = targetInfos.find(
    ({ type, url }) => type === 'service_worker' && url.startsWith('chrome-extension:'),
  );
  await session.send('Target.closeTarget', { targetId });
}

test('a stopped worker comes back by itself, with its switches and log, and frees what it held', async ({
  start,
  site,
}) => {
  const running = await start();
  const { sluice, open, tabId } = running;
  const [page, off] = [await open(site.origin), await open(site.origin)];
  await loadInto(sluice, bothBackEnds(site));
  await sluice.setTab(await tabId(off), false);
  const held = fetchIn(page, '/hold');
  const archived = async () =>
    JSON.stringify(await (await running.worker()).evaluate(() => chrome.storage.session.get()));
  await expect.poll(archived).toContain('"log 0"');
  await stopWorker(running);
  expect((await held).status).toBe(200);
  await expect.poll(() => stateOf(page)).toEqual([true, true]);
  expect(await stateOf(off)).toEqual([false, false]);
  expect((await sluice.log())[0]).toMatchObject({ rules: ['hold'], outcome: 'cancelled' });
});

test('DNR rules need no worker and no debugger, and are logged all the same', async ({ start, site }) => {
  const running = await start();
  const page = await running.open(site.origin);
  await loadInto(running.sluice, bothBackEnds(site).slice(0, 1));
  await running.sluice.setTab(await running.tabId(await running.open(site.origin)), false);
  await stopWorker(running);
  expect(await stateOf(page)).toEqual([true, false]);
  await expect
    .poll(() => running.sluice.log())
    .toMatchObject([{ rules: ['header'], engine: 'dnr', outcome: 'edited', status: 200 }]);
  expect((await running.sluice.tabStatus(await running.tabId(page))).debugged).toBe(false);
});

test('an update keeps the rules and the tabs’ switches, and frees what was held', async ({ start, site, folder }) => {
  const copy = join(folder, 'extension');
  cpSync(resolve('dist'), copy, { recursive: true });
  const { sluice, open, tabId, context } = await start({
    extensions: [copy],
    args: ['--enable-unsafe-extension-debugging'],
  });
  const [page, off] = [await open(site.origin), await open(site.origin)];
  await loadInto(sluice, bothBackEnds(site));
  await sluice.setTab(await tabId(off), false);
  const held = fetchIn(page, '/hold');
  await expect.poll(() => sluice.paused()).toHaveLength(1);
  const manifest = join(copy, 'manifest.json');
  writeFileSync(manifest, JSON.stringify({ ...JSON.parse(readFileSync(manifest, 'utf8')), version: '99.0.0' }));
  await (await context.browser().newBrowserCDPSession()).send('Extensions.loadUnpacked', { path: copy });
  expect((await held).status).toBe(200);
  await expect
    .poll(async () => [await stateOf(page), await stateOf(off)])
    .toEqual([
      [true, true],
      [false, false],
    ]);
});

test('after a restart the rules are back, and a damaged ruleset is flagged without harming the others', async ({
  start,
  site,
}) => {
  const first = await start();
  const broken = await loadInto(first.sluice, [onRequest('all', undefined, mock('broken'))], 'broken.json');
  await loadInto(first.sluice, bothBackEnds(site));
  await (await first.worker()).evaluate(async (id) => {
    const database = await new Promise((done) =>
      Object.assign(indexedDB.open('sluice'), { onsuccess: ({ target }) => done(target.result) }),
    );
    const transaction = database.transaction(['contents', 'compiled'], 'readwrite');
    transaction.objectStore('contents').put('{"sluice": 1, "rules": [{"id"', id);
    transaction.objectStore('compiled').put('nonsense', id);
    await new Promise((done) => Object.assign(transaction, { oncomplete: done }));
  }, broken.id);
  await first.context.close();

  const { sluice, open } = await start();
  expect(await stateOf(await open(site.origin))).toEqual([true, true]);
  expect((await sluice.rulesets()).map(({ damaged }) => damaged)).toEqual([
    expect.stringContaining('broken.json:1'),
    undefined,
  ]);
  expect((await sluice.exportRuleset(broken.id)).text).toBe('{"sluice": 1, "rules": [{"id"');
});

test('another extension’s frame keeps the debugger out of its tab only, where mocks go on, with no attach loop', async ({
  start,
  site,
  folder,
}) => {
  const other = join(folder, 'other');
  cpSync(resolve('test/fixtures/framing-extension'), other, { recursive: true });
  const { sluice, open, tabId, worker } = await start({ extensions: [resolve('dist'), other] });
  site.route('/framed', document('<body>'));
  const [page, plain] = [await open(`${site.origin}/framed`), await open(site.origin)];
  await page.waitForSelector('iframe[data-loaded]');
  await (await worker()).evaluate(() => {
    const { attach } = chrome.debugger;
    globalThis.attempts = [];
    chrome.debugger.attach = (target, version) =>
      attempts.push(target.tabId) && attach.call(chrome.debugger, target, version);
  });
  await loadInto(sluice, bothBackEnds(site));
  const id = await tabId(page);
  expect([await stateOf(page), await stateOf(plain)]).toEqual([
    [true, true],
    [true, true],
  ]);
  expect((await sluice.log()).filter(({ rules }) => rules.includes('mock')).map(({ engine }) => engine)).toEqual([
    'page',
    'debugger',
  ]);
  await sluice.setTab(await tabId(plain), true);
  expect((await sluice.tabStatus(id)).fault).toMatchObject({
    kind: 'blocked',
    message: expect.stringContaining('Another extension'),
  });
  expect((await (await worker()).evaluate('attempts')).filter((one) => one === id)).toHaveLength(1);

  await page.evaluate(() => document.querySelector('iframe').remove());
  await sluice.resumeDebugger();
  expect(await stateOf(page)).toEqual([true, true]);
  await page.reload();
  await expect.poll(async () => (await sluice.tabStatus(id)).fault?.kind).toBe('blocked');
  await expect.poll(() => stateOf(page)).toEqual([true, true]);
});

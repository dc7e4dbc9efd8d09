import { FETCH_API, MOCK_API, manage, script, watchPages } from '../support/reach';
import { atPath, block, is, mock, onPagesOf, onRequest, setHeader, under } from '../support/rules';
import { document } from '../support/server';
import { expect, fetchIn, test } from './fixtures';

const debugged = async (sluice) =>
  (await sluice.tabs()).flatMap(({ url, debugged }) => (debugged ? [new URL(url).hostname] : []));

test('chosen sites replace those of the text, and go with a copy, a backup and a conversion', async ({
  open,
  site,
  sluice,
  load,
}) => {
  const text = JSON.stringify({ sluice: 1, sites: ['news.test'], rules: MOCK_API });
  const { id } = await load(text);
  const tabs = [await open(site.at('www.shop.test')), await open(site.at('news.test'))];
  const mocked = () => Promise.all(tabs.map(async (tab) => (await fetchIn(tab, '/api')).text === 'mock'));
  await sluice.setSites(id, ['https://Shop.test:8080/cart']);
  await load(text);
  expect([await mocked(), await debugged(sluice)]).toEqual([[true, false], ['www.shop.test']]);
  expect(JSON.parse((await sluice.convertRuleset(id)).text).sites).toEqual(['shop.test']);
  expect((await sluice.duplicateRuleset(id)).ruleset.sites).toEqual(['shop.test']);
  const backup = await sluice.backup();
  await sluice.setSites(id, ['*']);
  expect(await mocked()).toEqual([true, true]);
  await sluice.setSites(id, null);
  expect(await mocked()).toEqual([false, true]);
  await sluice.restoreBackup(backup.text);
  expect([await mocked(), (await sluice.exportRuleset(id)).text]).toEqual([[true, false], text]);
  await expect(sluice.setSites(id, ['shop.test', 'two words'])).rejects.toThrow('sites/1: Expected a site');
  await expect(sluice.setSites(id, [])).rejects.toThrow('at least one site');
});

test('a bystander is never attached or held, and its coming and going changes nothing in the browser', async ({
  open,
  site,
  sluice,
  load,
  running,
}) => {
  await load([onRequest('api', onPagesOf('shop.test', atPath('/api')), mock())]);
  const worker = await running.worker();
  const sessionRules = () => worker.evaluate(() => chrome.declarativeNetRequest.getSessionRules());
  const before = await sessionRules();
  const pages = await watchPages(running);
  await open(site.at('news.test'));
  await sluice.resumeDebugger();
  expect([await pages(), await debugged(sluice), await sessionRules()]).toEqual([
    [`${site.at('news.test')}/`],
    [],
    before,
  ]);
  const shop = await open(site.at('shop.test'));
  expect([(await fetchIn(shop, '/api')).text, await debugged(sluice)]).toEqual(['mock', ['shop.test']]);
  await shop.goto(site.at('news.test'));
  await expect.poll(() => debugged(sluice)).toEqual([]);
});

test('a rule for all sites holds the site of its host, and learns the sites where it fires', async ({
  site,
  sluice,
  load,
  running,
}) => {
  const api = `${site.at('api.shop.test')}/api`;
  await load([onRequest('api', under(api), mock())]);
  const isHeld = async (host) => {
    const pages = await watchPages(running);
    const worker = await running.worker();
    const opening = worker.evaluate((url) => chrome.tabs.create({ url }), site.at(host));
    const [tab] = await Promise.all([running.context.waitForEvent('page'), opening]);
    await expect.poll(() => tab.url()).toBe(`${site.at(host)}/`);
    await tab.waitForLoadState();
    return [tab, (await pages()).includes('about:blank')];
  };
  expect((await isHeld('www.shop.test'))[1]).toBe(true);
  const [app, wasHeld] = await isHeld('app.test');
  expect(wasHeld).toBe(false);
  await expect.poll(async () => (await fetchIn(app, api)).text).toBe('mock');
  expect(await sluice.summaries()).toMatchObject([{ attachesEverywhere: true, firedOn: ['app.test'] }]);
  await sluice.resumeDebugger();
  expect([(await isHeld('app.test'))[1], (await isHeld('news.test'))[1]]).toEqual([true, false]);
  await sluice.catchEveryTab(true);
  expect((await isHeld('blog.test').finally(() => sluice.catchEveryTab(false)))[1]).toBe(true);
});

test('a POST into a limited site gets the rules from the page’s first request', async ({ page, site, load }) => {
  site.route('/form', document(`<form method=post action=${site.other}/first><button>go</button></form>`));
  site.route('/first', (...call) => setTimeout(() => document(`<script>got = ${FETCH_API}</script>`)(...call), 500));
  await load({ sluice: 1, sites: ['127.0.0.1'], rules: MOCK_API });
  await page.goto(`${site.origin}/form`);
  await page.click('button');
  await expect.poll(() => page.evaluate('got').catch(String)).toBe('mock');
});

test('a limited header rule is logged from a tab’s first document on', async ({ open, site, sluice, load }) => {
  site.route('/doc', document('<script src=/app.js></script>'));
  await load({ sluice: 1, sites: ['shop.test'], rules: [onRequest('mark', undefined, setHeader('X-On', '1'))] });
  await open(`${site.at('shop.test')}/doc`);
  const logged = async () => (await sluice.log()).map(({ url }) => new URL(url).pathname);
  await expect.poll(logged).toEqual(['/doc', '/app.js']);
});

test('a message rule puts its bridge into its site’s pages and their frames, and into no other page', async ({
  open,
  site,
  load,
}) => {
  const look = '<script>isBridged = !/WebSocket/.test(Function.prototype.toString.call(WebSocket))</script>';
  site.route('/look', document(look));
  site.route('/outer', document(`${look}<iframe src=${site.at('widget.test')}/look></iframe>`));
  await load([{ id: 'drop', stage: 'message', when: is('pageSite', 'domain', 'shop.test'), do: [block] }]);
  const bridged = async (url) => Promise.all((await open(url)).frames().map((frame) => frame.evaluate('isBridged')));
  expect(await bridged(`${site.at('news.test')}/outer`)).toEqual([false, false]);
  await open(site.at('shop.test'));
  await expect.poll(() => bridged(`${site.at('shop.test')}/outer`)).toEqual([true, true]);
  expect(await bridged(`${site.at('widget.test')}/look`)).toEqual([false]);
});

test('each of many saves clears the memory cache, and the browser has no complaint', async ({
  page,
  site,
  load,
  running,
}) => {
  site.route('/doc', document('<script src=/app.js></script>'));
  site.route('/app.js', script('ran = "real"'));
  const headers = { 'Content-Type': 'text/javascript', 'Cache-Control': 'max-age=600' };
  for (let save = 0; save < 24; save++) {
    await load([onRequest('app', atPath('/app.js'), mock(`ran = ${save}`, { headers }))]);
    await page.goto(`${site.origin}/doc?${save}`);
    expect(await page.evaluate('ran')).toBe(save);
  }
  expect(
    await manage(running, async (id) => (await chrome.developerPrivate.getExtensionInfo(id)).runtimeWarnings),
  ).toEqual([]);
});

import { MOCK_API, watchPages } from '../support/reach';
import { onRequest, setHeader, under } from '../support/rules';
import { document, moved, send } from '../support/server';
import { expect, test } from './fixtures';

const seenIn = ({ headers }) => ['cookie', 'referer', 'sec-fetch-site', 'sec-fetch-user'].map((name) => headers[name]);

async function withCookies(context, ...origins) {
  const cookies = origins.flatMap((url) =>
    ['Strict', 'Lax'].map((sameSite) => ({ name: sameSite, value: '1', url, sameSite })),
  );
  await context.addCookies(cookies);
}

async function arrival(tab) {
  await expect.poll(() => tab.url()).toMatch(/\/end/);
  await tab.waitForLoadState();
  return tab.evaluate(() => [document.referrer, history.length, opener !== null]);
}

test('a server and a page get what they would with no gate, whatever the link and its page say', async ({
  open,
  secureSite: site,
  context,
  load,
  running,
}) => {
  const [shop, news, cdn] = ['shop.test', 'news.test', 'cdn.shop.test'].map(site.at);
  await withCookies(context, shop, news);
  site.route('/end', document());
  site.route('/detour', moved(`${shop}/end`));
  const links = [
    [shop, `${shop}/end`, ''],
    [cdn, `${shop}/end`, 'rel=opener'],
    [news, `${shop}/end`, 'rel=noreferrer'],
    [news, `${shop}/end`, 'referrerpolicy=unsafe-url'],
    [news, `${shop}/end`, '', { 'referrer-policy': 'no-referrer' }],
    [shop, `${shop}/end`, '', { 'referrer-policy': 'origin' }],
    [site.at('mail.test'), `${shop}/end`, 'rel=opener', { 'cross-origin-opener-policy': 'same-origin-allow-popups' }],
    [news, `${shop}/end`, '', { 'content-security-policy': "default-src 'none'; report-uri /report" }],
    [news, `${shop}/detour`, ''],
    [cdn, `${news}/detour`, ''],
  ];
  const visitAll = async () => {
    const seen = [];
    for (const [from, to, attributes, headers] of links) {
      site.route('/links', send(`<a href=${to} target=_blank ${attributes}>go</a>`, 'text/html', headers));
      const page = await open(`${from}/links?secret`);
      const [tab] = await Promise.all([context.waitForEvent('page'), page.click('a')]);
      seen.push([await arrival(tab), seenIn(site.received('/end').at(-1))]);
      await Promise.all([tab.close(), page.close()]);
    }
    return seen;
  };
  const native = await visitAll();
  await load({ sluice: 1, sites: ['shop.test'], rules: MOCK_API });
  const pages = await watchPages(running);
  expect(await visitAll()).toEqual(native);
  // Not each of them passes the gate: a tab that is attached before its request starts has no need to.
  expect((await pages()).filter((url) => url === 'about:blank').length).toBeGreaterThan(links.length / 2);
  expect(site.received().filter(({ path }) => !/^\/(links|end|detour|favicon.ico)$/.test(path))).toEqual([]);
});

test('a typed address keeps its cookies through a redirect, and Back leads to the page before', async ({
  page,
  site,
  context,
  load,
}) => {
  await withCookies(context, site.origin, site.other);
  site.route('/start', moved(`${site.other}/end`));
  site.route('/end', document());
  const type = async () => {
    await page.goto(`${site.at('news.test')}/`);
    const before = await page.evaluate(() => history.length);
    await page.goto(`${site.origin}/start`, { waitUntil: 'commit' });
    const [referrer, length] = await arrival(page);
    return [referrer, length - before, ...['/start', '/end'].map((path) => seenIn(site.received(path).at(-1)))];
  };
  const native = await type();
  await load({ sluice: 1, sites: ['localhost'], rules: MOCK_API });
  expect(await type()).toEqual(native);
  await page.goBack();
  expect(page.url()).toBe(`${site.at('news.test')}/`);
});

test('a link that turns out to be a download leaves the tab on its page', async ({ page, site, load }) => {
  site.route('/links', document(`<a href=${site.other}/file>get</a>`));
  site.route('/file', send('data', 'application/zip', { 'content-disposition': 'attachment' }));
  await load({ sluice: 1, sites: ['127.0.0.1'], rules: MOCK_API });
  await page.goto(`${site.origin}/links`);
  await Promise.all([page.waitForEvent('download'), page.click('a')]);
  await expect.poll(() => page.url()).toBe(`${site.origin}/links`);
  expect(site.received('/file')).toHaveLength(1);
});

test('passing on a switch needs no debugger, and keeps the referrer', async ({
  page,
  site,
  context,
  load,
  sluice,
  tabId,
}) => {
  site.route('/end', document());
  await load([onRequest('mark', under(site.origin), setHeader('X-On', '1'))]);
  await sluice.setTab(await tabId(page), false);
  const [tab] = await Promise.all([context.waitForEvent('page'), page.evaluate(() => void open('/end'))]);
  await arrival(tab);
  const { headers } = site.received('/end')[0];
  expect([headers['x-on'], headers.referer]).toEqual([undefined, `${site.origin}/`]);
  expect((await sluice.tabs()).filter(({ debugged }) => debugged)).toEqual([]);
});

test('no page can load a file of the extension, and so none can tell that it is there', async ({
  page,
  site,
  load,
  extensionUrl,
}) => {
  await load(MOCK_API);
  const typed = extensionUrl(`src/gate/typed.html#${site.other}/evil`);
  const isFound = (url) =>
    page.evaluate(
      (url) =>
        fetch(url).then(
          () => true,
          () => false,
        ),
      url,
    );
  expect([await isFound(typed), await isFound(extensionUrl('content/bridge.js'))]).toEqual([false, false]);
  await page.evaluate((url) => location.assign(url), typed);
  await expect.poll(() => page.url()).toMatch(/^chrome-error:/);
  expect(site.received('/evil')).toEqual([]);
});

import { FETCH_API, MOCK_API, PASS_ON, register, watchPages } from '../support/reach';
import { atPath, block, mock, onRequest, onResponse, replace } from '../support/rules';
import { document, send } from '../support/server';
import { expect, test } from './fixtures';

/** Clicks a link in a fresh page of `from`, and gives the tab that it opens, once that is at `url`. */
async function follow({ open, site, context }, from, url, attributes = 'target=_blank rel=opener') {
  site.route('/links', document(`<a href="${url}" ${attributes}>go</a>`));
  const opener = await open(`${from}/links?secret=1`);
  const [tab] = await Promise.all([context.waitForEvent('page'), opener.click('a')]);
  await expect.poll(() => tab.url()).toBe(url);
  await tab.waitForLoadState();
  return tab;
}

test.describe('a new tab', () => {
  test('gets the rules for its first document and request, each sent once, with its opener and no extra history', async ({
    open,
    site,
    context,
    load,
  }) => {
    site.route('/first', document(`<title>old</title><script>got = ${FETCH_API}</script>`));
    await load([...MOCK_API, onResponse('title', atPath('/first'), replace('old', 'new'))]);
    const tab = await follow({ open, site, context }, site.origin, `${site.origin}/first?a=1#part`);
    expect(await tab.evaluate(async () => [document.title, await got, history.length, opener !== null])).toEqual([
      'new',
      'mock',
      1,
      true,
    ]);
    expect(site.received().map(({ path }) => path)).toEqual(['/links', '/first']);
  });

  test('sends the cookies and the headers that it would with no rules', async ({ open, site, context, load }) => {
    await context.addCookies(
      ['Strict', 'Lax'].map((sameSite) => ({ name: sameSite, value: '1', url: site.origin, sameSite })),
    );
    site.route('/to', document());
    const visits = async () => {
      const seen = [];
      for (const from of [site.origin, site.other]) {
        for (const rel of ['opener', 'noreferrer']) {
          await follow({ open, site, context }, from, `${site.origin}/to`, `target=_blank rel=${rel}`);
          const { headers } = site.received('/to').at(-1);
          seen.push([headers.cookie, headers['sec-fetch-site'], headers.referer]);
        }
      }
      return seen;
    };
    const native = await visits();
    expect(native.map(([cookie]) => cookie)).toEqual(['Strict=1; Lax=1', 'Strict=1; Lax=1', 'Lax=1', 'Lax=1']);
    await load(MOCK_API);
    expect(await visits()).toEqual(native);
  });

  test('that a sandboxed frame opens gets no strict cookie, and loads even where scripts may not run', async ({
    page,
    site,
    context,
    load,
  }) => {
    await context.addCookies([{ name: 'strict', value: '1', url: site.origin, sameSite: 'Strict' }]);
    await load(MOCK_API);
    site.route('/to', document());
    site.route('/links', document('<a href=/to target=_blank>go</a>'));
    for (const sandbox of ['allow-popups allow-popups-to-escape-sandbox', 'allow-popups']) {
      site.route('/box', document(`<iframe sandbox="${sandbox}" src=/links></iframe>`));
      await page.goto(`${site.origin}/box`);
      await page.bringToFront();
      const [tab] = await Promise.all([context.waitForEvent('page'), page.frames()[1].click('a')]);
      await expect.poll(() => tab.url(), sandbox).toBe(`${site.origin}/to`);
    }
    // A page whose process Chromium loses on the way is asked for again.
    expect(new Set(site.received('/to').map(({ headers }) => headers.cookie))).toEqual(new Set([undefined]));
  });

  test('that its server sends on to another program asks only once', async ({ open, site, running, load }) => {
    await load(MOCK_API);
    site.route('/to', (_, response) => response.writeHead(302, { location: 'no-such-program://signed-in' }).end());
    site.route('/links', document('<a href=/to target=_blank>go</a>'));
    const opener = await open(`${site.origin}/links`);
    await opener.click('a');
    await expect.poll(() => site.received('/to').length).toBe(1);
    const worker = await running.worker();
    await expect.poll(() => worker.evaluate(() => chrome.storage.session.get('passages'))).toEqual({ passages: [] });
    expect(site.received('/to')).toHaveLength(1);
  });

  test('loads another route of its opener’s own page', async ({ open, site, context, load }) => {
    await load(MOCK_API);
    const tab = await follow({ open, site, context }, site.origin, `${site.origin}/links?secret=1#/other`);
    await expect(tab.getByText('go')).toBeVisible();
  });

  test('keeps an opener that has a Cross-Origin-Opener-Policy', async ({ page, site, context, load }) => {
    site.route('/isolated', send('<title>here</title>', 'text/html', { 'cross-origin-opener-policy': 'same-origin' }));
    await page.goto(`${site.origin}/isolated`);
    await load(MOCK_API);
    const [tab] = await Promise.all([
      context.waitForEvent('page'),
      page.evaluate(() => void window.open('/isolated?child')),
    ]);
    await expect(tab).toHaveTitle('here');
    expect(await tab.evaluate(() => opener !== null)).toBe(true);
  });

  test('keeps a POST a POST', async ({ open, site, context, load }) => {
    site.route(
      '/form',
      document('<form method=post action=/to target=_blank><button name=a value=1>go</button></form>'),
    );
    await load(MOCK_API);
    const page = await open('/form');
    const [tab] = await Promise.all([context.waitForEvent('page'), page.click('button')]);
    await tab.waitForURL('**/to');
    expect(site.received('/to').map(({ method, bytes }) => `${method} ${bytes}`)).toEqual(['POST a=1']);
  });

  test('is not answered by the site’s service worker on its way', async ({ page, open, site, context, load }) => {
    await register(
      page,
      site,
      `${PASS_ON}; onfetch = (event) => { if (event.request.url.includes('stand-in')) event.respondWith(fetch('/wrong')); }`,
    );
    site.route('/to', document());
    await load(MOCK_API);
    await follow({ open, site, context }, site.origin, `${site.origin}/to`);
    expect(site.received('/wrong')).toEqual([]);
  });

  test('inherits its opener’s switches before its first request', async ({
    page,
    site,
    context,
    load,
    sluice,
    tabId,
  }) => {
    site.route('/to', document());
    await load([onRequest('shut', atPath('/to'), block)]);
    await sluice.setTab(await tabId(page), false);
    const [tab] = await Promise.all([
      context.waitForEvent('page'),
      page.evaluate(() => void window.open('/to', '_blank', 'popup')),
    ]);
    await expect.poll(() => site.received('/to').length).toBe(1);
    expect((await sluice.tabStatus(await tabId(tab))).on).toBe(false);
  });

  test('gets its mocked document, though a later rule blocks every URL', async ({ page, site, context, load }) => {
    await load([onRequest('to', atPath('/to'), mock()), onRequest('rest', undefined, block)]);
    const [tab] = await Promise.all([context.waitForEvent('page'), page.evaluate(() => void window.open('/to'))]);
    await expect(tab.locator('body')).toHaveText('mock');
    expect(site.received('/to')).toEqual([]);
  });

  test('is left alone when the setting is off', async ({ open, site, context, load, sluice, running }) => {
    await sluice.setSettings({ catchNewTabs: false });
    await load(MOCK_API);
    site.route('/to', document());
    const pages = await watchPages(running);
    await follow({ open, site, context }, site.origin, `${site.origin}/to`);
    await expect.poll(pages).toEqual([`${site.origin}/links?secret=1`, `${site.origin}/to`]);
  });
});

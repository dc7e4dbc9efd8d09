import { atPath, block, is, mock, onRequest, onResponse, patch, replace, setHeader, under } from '../support/rules';
import { document, send } from '../support/server';
import { expect, fetchIn, test } from './fixtures';

const MOCK_API = [onRequest('api', atPath('/api'), mock())];
const FETCH_API = "fetch('/api').then((response) => response.text())";
const script = (source, headers) => send(source, 'text/javascript', headers);
const PASS_ON =
  'onactivate = (event) => event.waitUntil(clients.claim()); onfetch = (event) => event.respondWith(fetch(event.request))';

async function register(page, site, source = PASS_ON) {
  site.route('/sw.js', script(source));
  await page.evaluate(() => navigator.serviceWorker.register('/sw.js').then(() => {}));
  await page.waitForFunction(() => navigator.serviceWorker.controller);
}

/** Clicks a link in a fresh page of `from`, and gives the tab that it opens, once that is at `url`. */
async function follow({ open, site, context }, from, url, attributes = 'target=_blank rel=opener') {
  site.route('/links', document(`<a href="${url}" ${attributes}>go</a>`));
  const opener = await open(`${from}/links?secret=1`);
  const [tab] = await Promise.all([context.waitForEvent('page'), opener.click('a')]);
  await expect.poll(() => tab.url()).toBe(url);
  await tab.waitForLoadState();
  return tab;
}

test('cross-site frames at any depth, and their workers, from their first request', async ({ page, site, load }) => {
  const third = `http://third.test:${site.port}`;
  site.route('/worker.js', script(`${FETCH_API}.then(postMessage)`));
  site.route(
    '/inner',
    document(`<script>
    const inWorker = new Promise((done) => { new Worker('/worker.js').onmessage = ({ data }) => done(data); });
    Promise.all([${FETCH_API}, inWorker]).then((texts) => top.postMessage(texts, '*'));</script>`),
  );
  site.route('/middle', document(`<iframe src="${third}/inner"></iframe>`));
  site.route(
    '/outer',
    document(
      `<script>got = new Promise((done) => onmessage = ({ data }) => done(data))</script><iframe src="${site.other}/middle"></iframe>`,
    ),
  );
  await page.goto(`${site.origin}/outer`);
  await load(MOCK_API);
  const inner = page.frames().find((frame) => frame.url().startsWith(third));
  expect((await fetchIn(inner, '/api')).text).toBe('mock');
  await page.reload();
  expect(await page.evaluate('got')).toEqual(['mock', 'mock']);
});

test('a cached script and stylesheet get the rules, and are back once those are off', async ({
  page,
  site,
  load,
  sluice,
}) => {
  const cached = { 'cache-control': 'max-age=3600' };
  site.route('/app.js', script('word = "red"', cached));
  site.route('/app.css', send('body { --word: red }', 'text/css', cached));
  site.route('/doc', document('<link rel=stylesheet href=/app.css><script src=/app.js></script><body>'));
  const words = async (visit) => {
    await page.goto(`${site.origin}/doc?${visit}`);
    return page.evaluate(() => [word, getComputedStyle(document.body).getPropertyValue('--word')]);
  };
  expect(await words(1)).toEqual(['red', 'red']);
  const { id } = await load([onResponse('tan', under(`${site.origin}/app`), replace('red', 'tan'))]);
  expect(await words(2)).toEqual(['tan', 'tan']);
  await load([onResponse('tan', under(`${site.origin}/app`), replace('red', 'plum'))]);
  expect(await words('edited')).toEqual(['plum', 'plum']);
  await sluice.setRuleset(id, false);
  expect(await words(3)).toEqual(['red', 'red']);
});

test('a service worker gets the rules of any of its tabs once, through restarts and closed tabs', async ({
  page,
  open,
  site,
  load,
  sluice,
  tabId,
  context,
}) => {
  site.route('/list', send('[1]'));
  const other = await open('/?other');
  const { id } = await load([
    onResponse('list', atPath('/list'), patch({ op: 'add', path: '/-', value: 2 })),
    onRequest('header', under(`${site.origin}/h`), setHeader('X-On', '1')),
  ]);
  await register(page, site);
  const state = async (tab) => [(await fetchIn(tab, '/list')).text, (await fetchIn(tab, '/h')).json.headers['x-on']];
  const [ON, OFF] = [
    ['[1,2]', '1'],
    ['[1]', undefined],
  ];
  expect([await state(page), await state(other)]).toEqual([ON, ON]);

  const session = await context.newCDPSession(page);
  await session.send('ServiceWorker.enable');
  await session.send('ServiceWorker.stopAllWorkers');
  expect(await state(page)).toEqual(ON);

  await sluice.setTab(await tabId(page), false);
  expect(await state(other)).toEqual(ON);
  await sluice.setTab(await tabId(other), false);
  expect(await state(other)).toEqual(OFF);
  await sluice.setRuleset(id, false);
  await sluice.setTab(await tabId(other), true);
  await sluice.setRuleset(id, true, await tabId(other));
  expect(await state(other)).toEqual(ON);
  await other.close();
  await expect.poll(() => state(page)).toEqual(OFF);
});

test('the log says that a shared worker is out of reach', async ({ page, site, load, sluice }) => {
  site.route(
    '/shared.js',
    script(
      `onconnect = ({ ports: [port] }) => { port.onmessage = () => ${FETCH_API}.then((text) => port.postMessage(text)); }`,
    ),
  );
  await load(MOCK_API);
  const ask = () =>
    page.evaluate(
      () =>
        new Promise((done) => {
          const { port } = new SharedWorker('/shared.js');
          port.onmessage = ({ data }) => done(data);
          port.postMessage('');
        }),
    );
  expect(await ask()).toContain('/api');
  const notes = async () => (await sluice.log()).flatMap((entry) => entry.notes).join();
  await expect.poll(() => ask().then(notes)).toContain('Rule api did not run');
});

test('the initiator, the resource type and the page’s site are the same to both back ends', async ({
  page,
  open,
  site,
  load,
  sluice,
}) => {
  site.route('/doc', document(`<iframe src="${site.other}/"></iframe>`));
  await page.goto(`${site.origin}/doc`);
  const elsewhere = await open(`${site.other}/`);
  const mark = (id, when) => onRequest(id, when, setHeader(`X-${id}`, '1'));
  await load({
    sluice: 1,
    sites: ['localhost'],
    rules: [
      mark('site'),
      mark('frame', is('initiatorHost', 'domain', '127.0.0.1')),
      mark('top', is('resourceType', 'equals', 'main_frame')),
    ],
  });
  const marks = (headers) =>
    Object.keys(headers)
      .filter((name) => name.startsWith('x-'))
      .sort();
  for (const forceDebugger of [false, true]) {
    await sluice.setSettings({ forceDebugger });
    await page.goto(`${site.origin}/doc`);
    const from = async (frame) =>
      marks((await fetchIn(frame, '/echo', { referrerPolicy: 'no-referrer' })).json.headers);
    expect([await from(page), await from(page.frames()[1]), await from(elsewhere)]).toEqual([
      ['x-site'],
      ['x-frame', 'x-site'],
      [],
    ]);
    expect(marks(site.received('/doc').at(-1).headers)).toEqual(['x-site', 'x-top']);
  }
});

test('a ruleset for one site attaches only there, in time for the first request', async ({
  page,
  site,
  load,
  sluice,
  tabId,
}) => {
  site.route('/first', document(`<script>got = ${FETCH_API}</script>`));
  await load({ sluice: 1, sites: ['127.0.0.1'], rules: MOCK_API });
  const id = await tabId(page);
  expect((await sluice.tabStatus(id)).debugged).toBe(false);
  await page.evaluate((url) => location.assign(url), `${site.other}/first`);
  await expect.poll(() => page.evaluate('got').catch(String)).toBe('mock');
  await page.goto(`${site.origin}/`);
  await expect.poll(async () => (await sluice.tabStatus(id)).debugged).toBe(false);
});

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
    expect(site.received('/to').map(({ headers }) => headers.cookie)).toEqual([undefined, undefined]);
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

  test('cannot be sent anywhere by a page that opens the gate itself, nor reach the commands from there', async ({
    page,
    site,
    load,
    extensionUrl,
  }) => {
    await load(MOCK_API);
    const gate = extensionUrl(`src/gate/wait.html?url=${site.other}/evil#${site.other}/evil`);
    await page.evaluate((url) => location.assign(url), gate);
    await expect(page.getByText('no navigation to go on with')).toBeVisible();
    expect(await page.evaluate(() => chrome.runtime.sendMessage({ command: 'rulesets', args: [] }))).toBeFalsy();
    await page.goto(site.origin);
    await page.evaluate((url) => location.assign(url), extensionUrl(`src/gate/leave.html#${site.other}/evil`));
    await page.waitForURL(/^chrome-error:/).catch(() => {});
    expect(site.received('/evil')).toEqual([]);
  });

  test('is left alone when the setting is off', async ({ open, site, context, load, sluice }) => {
    await sluice.setSettings({ catchNewTabs: false });
    await load(MOCK_API);
    site.route('/to', document());
    await follow({ open, site, context }, site.origin, `${site.origin}/to`);
    expect(site.received('/to')[0].headers['sec-fetch-user']).toBe('?1');
  });
});

import { FETCH_API, MOCK_API, register, script } from '../support/reach';
import { atPath, is, onRequest, onResponse, patch, replace, setHeader, under } from '../support/rules';
import { document, send } from '../support/server';
import { expect, fetchIn, notesOf, test } from './fixtures';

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

test('the log says that an edit to a service worker’s own script lasts until its next update check', async ({
  page,
  site,
  load,
  sluice,
}) => {
  await load([onResponse('edit', atPath('/sw.js'), replace('onfetch', 'self.onfetch'))]);
  await register(page, site);
  await expect.poll(() => notesOf(sluice)).toMatch(/update checks for a service worker pass the debugger by/);
});

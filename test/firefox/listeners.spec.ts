import { gzipSync } from 'node:zlib';
import {
  atPath,
  block,
  is,
  onPagesOf,
  onRequest,
  onResponse,
  patch,
  pause,
  removeHeader,
  replace,
  setHeader,
  under,
} from '../support/rules';
import { document, moved, send } from '../support/server';
import { expect, fetchIn, fetchInWorker, test } from './fixtures';

const script = (code, headers) => send(code, 'text/javascript', headers);

test('listeners edit headers both ways, and leave the bytes of the others alone', async ({
  site,
  load,
  open,
  sluice,
}) => {
  site.route('/x', send('x', 'text/plain', { 'x-latin': 'caf\xe9', 'x-gone': '1', 'set-cookie': ['a=1', 'b=2'] }));
  await load([
    onRequest(
      'ask',
      atPath('/x'),
      setHeader('X-Name', 'é'),
      setHeader('User-Agent', 'sluice'),
      removeHeader('Accept'),
      { type: 'setCookie', name: 'c', value: '3' },
    ),
    onResponse('answer', atPath('/x'), removeHeader('X-Gone'), setHeader('Set-Cookie', '{{previous}}0')),
  ]);
  const page = await open('/');
  const { headers } = await fetchIn(page, '/x');
  expect([headers['x-latin'], headers['x-gone'], await page.evaluate(() => document.cookie)]).toEqual([
    'café',
    undefined,
    'a=10; b=20',
  ]);
  const [{ headers: sent }] = site.received('/x');
  expect([sent['x-name'], sent['user-agent'], sent.accept, sent.cookie]).toEqual(['Ã©', 'sluice', undefined, 'c=3']);
  expect(await sluice.log()).toMatchObject([
    { engine: 'listener', outcome: 'edited', status: 200, rules: ['ask', 'answer'], notes: [] },
  ]);
  expect(await page.evaluate(() => `${fetch}${WebSocket}`)).toMatch(/native code.*native code/s);
});

test('a body is edited in a document, a frame, a packed script and all three kinds of worker', async ({
  site,
  load,
  open,
}) => {
  const report =
    'fetch("/data").then((r) => r.text()).then((text) => new BroadcastChannel("c").postMessage("old " + text))';
  site.route(
    '/app',
    document(`<title>old</title><script src=/packed.js></script><iframe src="${site.other}/frame"></iframe>`),
  );
  site.route('/frame', document('<script>parent.postMessage("old", "*")</script>'));
  site.route(
    '/packed.js',
    script(
      gzipSync('var heard = ["old"]; onmessage = new BroadcastChannel("c").onmessage = (e) => heard.push(e.data)'),
      { 'content-encoding': 'gzip' },
    ),
  );
  site.route('/w.js', script(report));
  site.route('/data', send('old', 'text/plain'));
  await load([onResponse('swap', undefined, replace('old', 'newer'))]);
  const page = await open('/app');
  await page.evaluate(() => {
    window.kept = [new Worker('/w.js'), new SharedWorker('/w.js'), navigator.serviceWorker.register('/w.js')];
  });
  await expect
    .poll(() => page.evaluate(() => [document.title, ...window.heard]))
    .toEqual(['newer', 'newer', 'newer', ...Array(3).fill('newer newer')]);
});

test('a revalidation and a service worker run a rule once, and no edit outlives it in a cache', async ({
  site,
  load,
  open,
  sluice,
}) => {
  site.route('/tag', (request, response) =>
    send(
      'a',
      'text/plain',
      { etag: '"1"', 'cache-control': 'no-cache' },
      request.headers['if-none-match'] ? 304 : 200,
    )(request, response),
  );
  const kept = { 'cache-control': 'max-age=600', 'x-real': '1', 'x-frame-options': 'DENY' };
  for (const path of ['/plain', '/guarded', '/caching']) site.route(path, send('a', 'text/plain', kept));
  site.route('/s.css', send('body{--v:a}', 'text/css', kept));
  site.route('/', document('<link rel=stylesheet href=/s.css><body>'));
  site.route(
    '/sw.js',
    script(
      'onactivate = () => clients.claim(); onfetch = (e) => void (/pass/.test(e.request.url) && e.respondWith(fetch(e.request)))',
    ),
  );
  await load([
    onResponse('twice', { any: [atPath('/tag'), atPath('/s.css')] }, replace('a', 'aa')),
    onRequest('add', atPath('/tag'), { type: 'addHeader', name: 'X-N', value: '1' }),
    onResponse('plain', atPath('/plain'), removeHeader('X-Real')),
    onResponse('caching', atPath('/caching'), removeHeader('X-Real'), setHeader('Cache-Control', 'max-age=900')),
    onResponse('guarded', atPath('/guarded'), removeHeader('X-Frame-Options')),
  ]);
  const page = await open('/');
  const seen = async () => [
    (await fetchIn(page, '/plain')).headers['x-real'],
    (await fetchIn(page, '/caching')).headers['x-real'],
    (await fetchIn(page, '/guarded')).headers['x-frame-options'],
    await page.evaluate(() => getComputedStyle(document.body).getPropertyValue('--v')),
  ];
  expect(await seen()).toEqual([undefined, undefined, '', 'aa']);
  await page.evaluate(() =>
    navigator.serviceWorker
      .register('/sw.js')
      .then(() => new Promise((done) => navigator.serviceWorker.addEventListener('controllerchange', done))),
  );
  for (const url of ['/tag', '/tag', '/tag?pass', '/tag?pass']) expect((await fetchIn(page, url)).text, url).toBe('aa');
  expect(site.received('/tag').map(({ headers }) => [headers['x-n'], headers['if-none-match']])).toEqual(
    [undefined, '"1"', undefined, '"1"'].map((tag) => ['1', tag]),
  );
  expect((await fetchIn(page, '/tag', { headers: { 'if-none-match': '"1"' } })).status).toBe(304);
  await sluice.removeAll();
  await page.goto(`${site.origin}/?again`);
  expect(await seen()).toEqual(['1', '1', 'DENY', 'a']);
});

test('DNR takes the headers that listeners may not edit, on the rule’s sites and in its tabs', async ({
  site,
  load,
  open,
  sluice,
  tabId,
  notesOn,
}) => {
  site.route(
    '/strict',
    document('<script>document.title = "ran"</script>', { 'content-security-policy': "script-src 'none'" }),
  );
  site.route('/loose', document('<script>document.title = "ran"</script>', { 'content-security-policy': 'img-src *' }));
  site.route('/sly', document('', { 'x-frame-options': 'DENY' }));
  const { rules } = await load([
    onResponse('open', onPagesOf('shop.test', atPath('/strict')), removeHeader('Content-Security-Policy')),
    onResponse('close', atPath('/loose'), {
      type: 'addHeader',
      name: 'Content-Security-Policy',
      value: "script-src 'none'",
    }),
    onResponse('sly', { all: [atPath('/sly'), is('status', 'equals', 200)] }, removeHeader('X-Frame-Options')),
    onResponse('cors', atPath('/api'), setHeader('Access-Control-Allow-Origin', '*')),
    onResponse('late', { all: [atPath('/late'), is('status', 'equals', 200)] }, { type: 'allowCors' }),
  ]);
  expect(rules.map(({ warnings }) => warnings?.join())).toEqual([
    undefined,
    undefined,
    expect.stringMatching(/x-frame-options header can be changed only/),
    undefined,
    expect.stringMatching(/access-control-allow-origin header can be changed only/),
  ]);
  const page = await open('/');
  const titleOf = (url) => page.goto(url).then(() => page.title());
  expect([
    await titleOf(`${site.at('shop.test')}/strict`),
    await titleOf(`${site.origin}/strict`),
    await titleOf(`${site.origin}/loose`),
  ]).toEqual(['ran', '', '']);
  expect([await notesOn('/strict'), await notesOn('/loose')]).toEqual(['', '']);
  await titleOf(`${site.origin}/sly`);
  expect(await notesOn('/sly')).toMatch(/x-frame-options header was not changed/);
  expect([
    (await fetchInWorker(page, `${site.other}/api`)).status,
    (await fetchIn(page, `${site.other}/api`)).status,
  ]).toEqual([200, 200]);
  await sluice.setTab(await tabId(page), false);
  expect(await titleOf(`${site.at('shop.test')}/strict`)).toBe('');
});

test('header edits after a body edit still go out, and what came too late is said', async ({
  site,
  load,
  open,
  notesOn,
}) => {
  site.route('/j', send('{"a":1}'));
  await load([
    onResponse('both', atPath('/j'), patch({ op: 'replace', path: '/a', value: 2 }), setHeader('X-After', '1')),
    onResponse('late', { all: [atPath('/j'), is('responseBody', 'contains', '2')] }, setHeader('X-Late', '1'), {
      type: 'setStatus',
      status: 500,
    }),
  ]);
  const page = await open('/');
  expect(await fetchIn(page, '/j')).toMatchObject({
    status: 500,
    text: '{"a":2}',
    headers: { 'x-after': '1', 'x-late': '1' },
  });
  expect(await notesOn('/j')).toBe('');
  const { status, text, headers } = await fetchInWorker(page, '/j');
  expect([status, text, headers['x-after'], headers['x-late']]).toEqual([200, '{"a":2}', '1', undefined]);
  expect(await notesOn('/j')).toMatch(/The status stayed 200.*too late for the edit to x-late/);
});

test('a worker’s request is blocked, moved, opened and paused, and a note names what stayed', async ({
  site,
  load,
  open,
  sluice,
  notesOn,
}) => {
  site.route('/hop', moved('/ad'));
  site.route('/held', send('real', 'text/plain'));
  await load([
    onRequest('ad', atPath('/ad'), block),
    onRequest('form', { all: [atPath('/form'), is('formField', 'equals', 'a b', { key: 'q' })] }, block),
    onRequest(
      'query',
      atPath('/q'),
      { type: 'setQuery', name: 'n', value: '{{query.n}}1' },
      { type: 'addHeader', name: 'X-N', value: '1' },
    ),
    onRequest('dev', under(`${site.origin}/dev/`), {
      type: 'proxy',
      from: `${site.origin}/dev/`,
      to: `${site.at('dev.localhost')}/src/`,
    }),
    onResponse('seen', under(`${site.origin}/dev/`), replace('GET', 'GOT')),
    onRequest('cors', atPath('/foreign'), { type: 'allowCors' }),
    onRequest('body', atPath('/save'), replace('draft', 'final'), { type: 'setMethod', method: 'PUT' }),
    onResponse('held', atPath('/held'), pause),
  ]);
  const page = await open('/');
  await page.evaluate(() => cookieStore.set('own', '1'));
  const ask = (...given) => fetchInWorker(page, ...given);
  const form = (body) => ({ method: 'POST', body, headers: { 'content-type': 'application/x-www-form-urlencoded' } });
  const statuses = [
    await ask('/hop'),
    await ask('/form', form('q=a+b')),
    await ask('/form', form('q=c')),
    await ask(`${site.other}/foreign`, { credentials: 'include' }),
  ];
  expect(statuses.map(({ status }) => status)).toEqual(['failed', 'failed', 200, 200]);
  expect(JSON.parse((await ask('/q?n=0')).text)).toMatchObject({ url: '/q?n=01', headers: { 'x-n': '1' } });
  const proxied = JSON.parse((await ask('/dev/a', { headers: { accept: 'a/b' } })).text);
  expect(proxied).toMatchObject({ method: 'GOT', url: '/src/a', headers: { cookie: 'own=1', accept: 'a/b' } });
  expect(JSON.parse((await ask('/save', { method: 'POST', body: 'draft' })).text)).toMatchObject({
    method: 'POST',
    body: 'draft',
  });
  expect([await notesOn('/q'), await notesOn('/save'), await notesOn('/foreign')]).toEqual([
    expect.stringMatching(/moved by a redirect/),
    expect.stringMatching(/method was not changed.*body was not changed/),
    '',
  ]);

  const held = ask('/held');
  await expect.poll(() => sluice.paused()).toHaveLength(1);
  const [{ id, fixed }] = await sluice.paused();
  expect(fixed).toEqual(['status', 'headers']);
  await sluice.resume(id, { body: 'typed' });
  expect((await held).text).toBe('typed');
  ask('/held').catch(() => {});
  await expect.poll(() => sluice.paused()).toHaveLength(1);
  await page.close();
  await expect.poll(() => sluice.paused()).toEqual([]);
});

test('a stream is edited event by event, no body rule holds one up, and a throttle paces a body', async ({
  site,
  load,
  open,
}) => {
  const streams = {};
  for (const [path, type] of Object.entries({ '/events': 'text/event-stream', '/text': 'text/plain' }))
    site.route(path, (_, response) => {
      streams[path] = response.writeHead(200, { 'content-type': type, 'x-content-type-options': 'nosniff' });
      response.write('data: old\n\n');
    });
  site.route('/big', send('x'.repeat(40_000), 'text/plain'));
  await load([
    { id: 'event', stage: 'event', when: atPath('/events'), do: [replace('old', 'new')] },
    onResponse('json', atPath('/text'), patch({ op: 'add', path: '/a', value: 1 })),
    onRequest('slow', atPath('/big'), { type: 'throttle', kbps: 800 }),
  ]);
  const page = await open('/');
  await page.evaluate(() => {
    window.got = { '/events': [], '/text': [], '/big': [] };
    for (const [path, pieces] of Object.entries(window.got))
      fetch(path).then(async ({ body }) => {
        for await (const piece of body.pipeThrough(new TextDecoderStream())) pieces.push(piece);
        pieces.push('.');
      });
  });
  const got = (path) => page.evaluate((path) => window.got[path], path);
  await expect
    .poll(async () => [await got('/events'), await got('/text')])
    .toEqual([['data: new\n\n'], ['data: old\n\n']]);
  for (const response of Object.values(streams)) response.end('data: old too\n\n');
  await expect
    .poll(async () => [await got('/events'), await got('/text')])
    .toEqual([
      ['data: new\n\n', 'data: new too\n\n', '.'],
      ['data: old\n\n', 'data: old too\n\n', '.'],
    ]);
  await expect.poll(async () => (await got('/big')).join('').length).toBe(40_001);
  expect((await got('/big')).length).toBeGreaterThan(3);
});

test('a rule for one site is not heard on another, which is offered instead', async ({
  site,
  load,
  open,
  sluice,
  tabId,
}) => {
  site.route('/', document('<script>fetch("/first")</script>'));
  await load({
    sluice: 1,
    sites: ['shop.test'],
    rules: [onRequest('all', undefined, setHeader('X-On', '1')), onRequest('api', under(`${site.other}/api`), block)],
  });
  const [shop, other] = [await open(site.at('shop.test')), await open(site.at('other.test'))];
  await expect.poll(() => site.received('/first').map(({ headers }) => headers['x-on'])).toEqual(['1', undefined]);
  for (const page of [shop, other]) await fetchIn(page, `${site.other}/api`);
  expect(site.received('/api')).toHaveLength(1);
  expect((await sluice.tabStatus(await tabId(other))).missed).toMatchObject([{ rule: 'api' }]);
});

test('a recording has every request with its body, and changes nothing', async ({ site, open, sluice, tabId }) => {
  site.route('/app', document('<title>app</title><script src=/a.js></script>'));
  site.route('/a.js', script('fetch("/post", { method: "POST", body: "sent" })'));
  const page = await open('/');
  await sluice.setRecording(await tabId(page), true);
  await page.goto(`${site.origin}/app`);
  const details = async () => sluice.logDetails((await sluice.log()).map(({ id }) => id));
  await expect
    .poll(async () =>
      (await details()).map(({ outcome, before }) => [outcome, before.request.body, before.response?.body.slice(0, 5)]),
    )
    .toEqual([
      ['pass', '', '<!doc'],
      ['pass', '', 'fetch'],
      ['pass', 'sent', '{"met'],
    ]);
});

test('what a rule opens for one request stays shut for the next, and its redirect keeps the fragment', async ({
  site,
  load,
  open,
}) => {
  const strict = document('<script>document.title = "ran"</script>', {
    'content-security-policy': "script-src 'none'",
  });
  for (const path of ['/app', '/app-admin']) site.route(path, strict);
  site.route('/sw.js', script('onactivate = () => clients.claim(); onfetch = (e) => e.respondWith(fetch(e.request))'));
  await load({
    sluice: 1,
    sites: ['localhost'],
    rules: [
      onResponse('policy', atPath('/app'), removeHeader('Content-Security-Policy')),
      onRequest('cors', atPath('/pub'), { type: 'allowCors' }),
    ],
  });
  const page = await open('/');
  expect([
    (await fetchInWorker(page, `${site.other}/pub`)).status,
    (await fetchIn(page, `${site.other}/pub-private`)).status,
  ]).toEqual([200, 'failed']);
  const visit = (path) =>
    page.goto(site.origin + path).then(() => page.evaluate(() => document.title + location.search + location.hash));
  expect([await visit('/app#/route'), await visit('/app-admin')]).toEqual(['ran#/route', '']);
  await page.goto(site.origin);
  await page.evaluate(() =>
    navigator.serviceWorker
      .register('/sw.js')
      .then(() => navigator.serviceWorker.ready)
      .then(() => {}),
  );
  expect(await visit('/app')).toBe('ran');
});

test('a tab that is off passes that on, and the log owns up to a download and a body that was cut', async ({
  site,
  load,
  open,
  sluice,
  tabId,
  notesOn,
  firefox,
}) => {
  site.route('/file', send('old', 'text/csv', { 'content-disposition': 'attachment' }));
  site.route('/cut.js', (_, response) =>
    response
      .writeHead(200, { 'content-type': 'text/javascript', 'content-length': 99 })
      .write('window.half = 1', () => response.destroy()),
  );
  site.route('/', document('<script src=/cut.js></script>'));
  await load([
    onResponse('swap', is('path', 'in', ['/file', '/cut.js']), replace('old', 'new')),
    onRequest('mark', atPath('/opened'), setHeader('X-On', '1')),
  ]);
  const page = await open('/');
  expect([await page.evaluate(() => window.half), await notesOn('/cut.js')]).toEqual([
    undefined,
    expect.stringMatching(/cut the body short/),
  ]);
  await page.evaluate(() => location.assign('/file'));
  await expect.poll(() => notesOn('/file')).toMatch(/Firefox keeps a download/);
  await sluice.setTab(await tabId(page), false);
  await page.evaluate(() => void window.open('/opened'));
  await expect.poll(() => site.received('/opened').map(({ headers }) => headers['x-on'])).toEqual([undefined]);
  await firefox.inBrowser(() => gBrowser.removeCurrentTab());
});

test('JSON that comes in pieces is read whole, whatever length its server states', async ({ site, load, open }) => {
  const stated = {
    '/true': { 'content-length': 9 },
    '/false': { 'content-length': 5, 'transfer-encoding': 'chunked' },
    '/unchanged': { 'content-length': 9 },
  };
  for (const [path, headers] of Object.entries(stated))
    site.route(path, (_, response) => {
      response.writeHead(200, { 'content-type': 'application/json', ...headers }).write('{"n":');
      setTimeout(() => response.end(path === '/unchanged' ? '222}' : '111}'), 200);
    });
  const edit = patch({ op: 'test', path: '/n', value: 111 }, { op: 'replace', path: '/n', value: 12345 });
  await load([onResponse('edit', is('path', 'in', Object.keys(stated)), edit)]);
  const page = await open('/');
  const texts = await Promise.all(Object.keys(stated).map(async (path) => (await fetchIn(page, path)).text));
  expect(texts).toEqual(['{"n":12345}', '{"n":12345}', '{"n":222}']);
});

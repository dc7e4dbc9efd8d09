import { WebSocketServer } from 'ws';
import { atPath, block, is, mock, onRequest, onResponse, proxy, replace, setHeader, under } from '../support/rules';
import { document, moved, send, startSite } from '../support/server';
import { expect, fetchIn, fetchInWorker, test } from './fixtures';

const typed = (type, body, more) => mock(body, { headers: { 'Content-Type': type }, ...more });
const code = (name) => typed('text/javascript', `(window.ran ??= []).push('${name}')`);
const SVG = typed('image/svg+xml', '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>');
const missing = send('gone', 'text/plain', {}, 404);

test('a page’s calls get every action, once, and listeners take the hop after a server’s redirect', async ({
  site,
  load,
  open,
  sluice,
}) => {
  site.route('/hop', moved('/landed'));
  site.route('/real', send('a'.repeat(100_000), 'text/plain', { 'x-secret': '1' }));
  const add = { type: 'addHeader', name: 'X-N', value: '1' };
  await load([
    onRequest('mock', atPath('/mock'), mock('é', { status: 418 })),
    onRequest('all', { not: atPath('/') }, add),
    onRequest(
      'edit',
      atPath('/edit'),
      replace('a', 'aa'),
      { type: 'setMethod', method: 'PATCH' },
      { type: 'rewrite', url: `${site.origin}/edited` },
    ),
    onRequest('hop', atPath('/hop'), { type: 'setQuery', name: 'q', value: '1' }),
    onResponse('landed', atPath('/landed'), replace('GET', 'GET!')),
    onRequest('proxy', under(`${site.origin}/api/`), proxy(`${site.origin}/api/`, `${site.other}/`)),
    onRequest('spare', atPath('/down'), { type: 'respondIfFailed', body: 'spare' }),
    onRequest('stream', atPath('/stream'), { type: 'stream', events: [{ data: 'one' }, { data: 'two' }] }),
  ]);
  const page = await open('/');
  expect(await fetchIn(page, `${site.other}/mock`, { method: 'DELETE', credentials: 'include' })).toMatchObject({
    status: 418,
    text: 'é',
  });
  const edited = await page.evaluate(() =>
    fetch(new Request('/edit', { method: 'POST', body: new Uint8Array([97]) })).then(async (one) => [
      one.url,
      one.redirected,
      await one.json(),
    ]),
  );
  expect(edited).toMatchObject([
    `${site.origin}/edit`,
    false,
    { method: 'PATCH', url: '/edited', body: 'aa', headers: { 'x-n': '1' } },
  ]);
  expect((await fetchIn(page, '/hop')).json).toMatchObject({ method: 'GET!', url: '/landed' });
  expect(await fetchIn(page, '/api/real')).toMatchObject({
    url: `${site.origin}/api/real`,
    text: 'a'.repeat(100_000),
    headers: { 'x-secret': '1' },
  });
  const closed = await startSite();
  closed.close();
  expect((await fetchIn(page, `${closed.origin}/down`)).text).toBe('spare');
  const others = await page.evaluate(async () => {
    const xhr = Object.assign(new XMLHttpRequest(), { responseType: 'arraybuffer' });
    xhr.open('POST', '/mock');
    xhr.send('x');
    await new Promise((done) => xhr.addEventListener('loadend', done));
    const [source, events] = [new EventSource('/stream'), []];
    await new Promise((done) => source.addEventListener('message', ({ data }) => events.push(data) === 2 && done()));
    source.close();
    return [xhr.status, xhr.response.byteLength, events];
  });
  expect(others).toEqual([418, 2, ['one', 'two']]);
  expect(site.received('/mock')).toEqual([]);
  expect((await sluice.log()).filter(({ rules }) => rules.includes('edit'))).toMatchObject([
    { engine: 'page', notes: [] },
  ]);
});

test('scripts, styles and images are mocked without the server, where the page allows that', async ({
  site,
  load,
  open,
  notesOn,
}) => {
  const closed = await startSite();
  closed.close();
  site.route(
    '/',
    document(
      `<body><script src=/own.js></script><script src="${closed.origin}/far.js"></script><script src=/bad.js></script><link rel=stylesheet href=/s.css><img src=/i.svg>`,
    ),
  );
  await load([
    ...['own', 'far'].map((name) => onRequest(name, atPath(`/${name}.js`), code(name))),
    onRequest('bad', atPath('/bad.js'), { ...code('bad'), status: 500 }),
    onRequest('style', atPath('/s.css'), typed('text/css', 'body{--v:mock}')),
    onRequest('image', atPath('/i.svg'), SVG),
  ]);
  const page = await open('/');
  expect(
    await page.evaluate(() => [
      window.ran,
      getComputedStyle(document.body).getPropertyValue('--v'),
      document.images[0].naturalWidth,
    ]),
  ).toEqual([['own', 'far'], 'mock', 7]);
  expect(site.received().map(({ path }) => path)).toEqual(['/']);
  expect(await notesOn('/own.js')).toMatch(/from a data: address/);
});

test('a mock takes the place of the server’s response under a policy, for CORS, and for code that needs its address', async ({
  site,
  load,
  open,
  notesOn,
}) => {
  const tags = `<script src=/a.js></script><script src="${site.other}/b.js"></script><script type=module src="${site.other}/m.js"></script><img src=/i.svg>`;
  const policy = `default-src 'self' ${site.other}`;
  site.route('/', document(tags, { 'content-security-policy': policy }));
  site.route('/tag', document(`<meta http-equiv=Content-Security-Policy content="${policy}">${tags}`));
  site.route('/free', document('<script src=/gone.js></script><script type=module src=/m.js></script>'));
  site.route('/gone.js', missing);
  await load([
    ...['a', 'b', 'dep'].map((name) => onRequest(name, atPath(`/${name}.js`), code(name))),
    onResponse('gone', atPath('/gone.js'), code('gone')),
    onRequest('module', atPath('/m.js'), typed('text/javascript', 'import "./dep.js"')),
    onRequest('worker', atPath('/w.js'), typed('text/javascript', 'postMessage("mock")')),
    onRequest('image', atPath('/i.svg'), SVG),
  ]);
  const page = await open('/');
  const result = () => page.evaluate(() => [window.ran, document.images[0]?.naturalWidth]);
  expect(await result()).toEqual([['a', 'b', 'dep'], 7]);
  expect(await notesOn('/a.js')).toMatch(/the server was asked/);
  await page.goto(`${site.origin}/tag`);
  expect(await result()).toEqual([['a', 'b', 'dep'], 7]);
  await page.goto(`${site.origin}/free`);
  expect((await result())[0]).toEqual(['gone', 'dep']);
  expect(
    await page.evaluate(
      () => new Promise((done) => new Worker('/w.js').addEventListener('message', ({ data }) => done(data))),
    ),
  ).toBe('mock');
});

test('a mocked document keeps its address whatever the server says, and a mock never sends a POST', async ({
  site,
  load,
  open,
  notesOn,
}) => {
  site.route('/strict', document('', { 'content-security-policy': "default-src 'none'" }));
  site.route('/gone', missing);
  site.route('/away', moved('/'));
  const closed = await startSite();
  closed.close();
  await load([
    onRequest(
      'page',
      is('path', 'in', ['/strict', '/gone', '/away', '/json', '/down']),
      typed('text/html', '<script>document.title = location.pathname</script>'),
    ),
    onRequest('call', atPath('/pay'), mock('paid', { status: 201 })),
  ]);
  const page = await open('/');
  for (const path of ['/strict', '/gone', '/away', '/json'])
    expect(await page.goto(site.origin + path).then(() => page.title())).toBe(path);
  expect(await notesOn('/gone')).toMatch(/The status stayed 404/);
  expect(await fetchInWorker(page, '/pay', { method: 'POST' })).toMatchObject({ status: 200, text: 'paid' });
  expect((await fetchInWorker(page, `${site.other}/pay`, { method: 'POST' })).status).toBe('failed');
  expect(site.received('/pay')).toEqual([]);
  expect(await fetchInWorker(page, `${site.other}/pay`)).toMatchObject({ status: 200, text: 'paid' });
  expect(await notesOn('/pay')).toMatch(/200 in place of 201.*blocked instead/);
  await page.goto(`${closed.origin}/down`).catch(() => {});
  await expect.poll(() => notesOn('/down')).toMatch(/got none \(NS_ERROR_CONNECTION_REFUSED/);
});

test('a WebSocket’s handshake is edited, blocked and proxied, and its binary messages are edited', async ({
  site,
  load,
  open,
  sluice,
}) => {
  new WebSocketServer({ server: site.http }).on('connection', (socket, { url, headers }) =>
    socket.on('message', (data) => socket.send(Buffer.from(`${data} ${url} ${headers['x-n']}`))),
  );
  await load([
    onRequest('add', undefined, { type: 'addHeader', name: 'X-N', value: '1' }),
    onRequest('no', atPath('/no'), block),
    onRequest('dev', undefined, proxy(`${site.origin}/dev`, `${site.other}/src`), setHeader('X-Dev', '1')),
    {
      id: 'swap',
      stage: 'message',
      when: is('direction', 'equals', 'outgoing'),
      do: [{ type: 'setBody', base64: btoa('new') }],
    },
  ]);
  const page = await open('/');
  const echo = (path, asBlob) =>
    page.evaluate(
      (path, asBlob) =>
        new Promise((done) => {
          const socket = new WebSocket(`ws://${location.host}${path}`);
          socket.onopen = () => socket.send(asBlob ? new Blob(['old']) : new Uint8Array([1, 2, 3]).subarray(1));
          socket.onmessage = ({ data }) => done(data.text());
          socket.onerror = () => done('failed');
        }),
      path,
      asBlob,
    );
  expect(await echo('/blob', true)).toBe('new /blob 1');
  expect([await echo('/a'), await echo('/dev'), await echo('/no')]).toEqual(['new /a 1', 'new /src 1', 'failed']);
  expect((await sluice.log()).filter(({ url, rules }) => url.endsWith('/src') && rules.includes('add'))).toEqual([]);
});

test('a call to another origin passes CORS only if the server or a rule allows it', async ({ site, load, open }) => {
  const { other } = site;
  site.route('/open', send('open', 'text/plain', { 'access-control-allow-origin': '*' }));
  const allow = (name, value) => setHeader(`Access-Control-Allow-${name}`, value);
  const elsewhere = (path) => ({ type: 'rewrite', url: `${site.at('api.test')}${path}` });
  await load([
    onResponse('part', atPath('/part'), allow('Methods', '{{method}}')),
    onResponse('echo', atPath('/echo'), allow('Origin', '{{requestHeader.Origin}}'), allow('Methods', 'PUT')),
    onResponse('add', atPath('/add'), { type: 'addHeader', name: 'Access-Control-Allow-Origin', value: '*' }),
    onRequest('held', atPath('/add'), { type: 'setQuery', name: 'a', value: '1' }),
    onRequest('all', atPath('/all'), { type: 'allowCors' }),
    onResponse('late', atPath('/late'), { type: 'allowCors' }),
    onRequest('to-opened', atPath('/d'), { type: 'allowCors' }, elsewhere('/closed')),
    onRequest('to-closed', atPath('/a'), elsewhere('/closed')),
    onRequest('to-open', atPath('/b'), elsewhere('/open')),
    onRequest('to-echo', atPath('/c'), elsewhere('/echo')),
  ]);
  const page = await open('/');
  const statuses = {};
  for (const path of ['/part', '/echo', '/add', '/all', '/late', '/a', '/b', '/c'])
    statuses[path] = (await fetchIn(page, other + path)).status;
  expect(statuses).toEqual({
    '/part': 'failed',
    '/echo': 200,
    '/add': 200,
    '/all': 200,
    '/late': 200,
    '/a': 'failed',
    '/b': 200,
    '/c': 200,
  });
  const puts = [
    await fetchIn(page, `${other}/echo`, { method: 'PUT' }),
    await fetchIn(page, `${other}/all`, { method: 'PUT', credentials: 'include' }),
  ];
  expect([...puts, await fetchInWorker(page, `${other}/echo`)].map(({ status }) => status)).toEqual([200, 200, 200]);
  for (const path of ['/late', '/d']) expect((await fetchInWorker(page, other + path)).status, path).toBe(200);
  expect(Object.keys((await fetchIn(page, '/a')).headers).filter((name) => name.startsWith('access-'))).toEqual([]);
});

test('allowCors follows a server’s redirect between origins, and stays shut behind a stop', async ({
  site,
  load,
  open,
}) => {
  const cdn = site.at('cdn.test');
  site.route('/away', send('', 'text/plain', { location: `${cdn}/file`, 'access-control-allow-origin': '*' }, 302));
  await load([
    {
      ...onResponse('stop', { all: [atPath('/stop'), is('status', 'equals', 200)] }, setHeader('X-A', '1')),
      stop: true,
    },
    onResponse('cors', under(cdn), { type: 'allowCors' }),
  ]);
  const page = await open('/');
  for (const call of [fetchIn, fetchInWorker])
    expect([(await call(page, `${site.other}/away`)).status, (await call(page, `${cdn}/stop`)).status]).toEqual([
      200,
      'failed',
    ]);
});

test('a script that a rule has redirected is mocked at its new address', async ({ site, load, open }) => {
  site.route('/', document('<script src=/old.js></script>'));
  await load([
    onRequest('move', atPath('/old.js'), { type: 'redirect', url: `${site.origin}/new.js` }),
    onRequest('mock', atPath('/new.js'), code('new')),
  ]);
  expect(await (await open('/')).evaluate(() => window.ran)).toEqual(['new']);
});

test('a mocked sign-in sets its cookie and leads on with a GET, and the server never gets the form', async ({
  site,
  load,
  open,
  notesOn,
}) => {
  const leadOn = (status, cookie) => mock('', { status, headers: { Location: '/done', 'Set-Cookie': cookie } });
  site.route('/', document('<form method=post action=/login><input name=pw value=secret></form>'));
  site.route('/done', document('done'));
  await load([
    onRequest('login', atPath('/login'), leadOn(303, 'session=1; HttpOnly')),
    onRequest('link', atPath('/link'), leadOn(302, 'link=1')),
  ]);
  const page = await open('/');
  const asked = () => site.received('/done').map(({ method, headers }) => `${method} ${headers.cookie}`);
  await page.evaluate(() => document.forms[0].submit());
  await expect.poll(() => page.evaluate(() => document.body.textContent).catch(() => '')).toBe('done');
  const other = await open('/link');
  expect((await fetchInWorker(other, '/login', { method: 'POST', body: 'pw=secret' })).status).toBe('failed');
  expect(asked()).toEqual(['GET session=1', 'GET session=1; link=1']);
  expect(site.received('/login')).toEqual([]);
  expect(await notesOn('/login')).toMatch(/tab was sent to the mock’s Location.*blocked instead/);
});

test('a mocked form that leads back to a part of its own page loads that page anew', async ({ site, load, open }) => {
  site.route('/post', document('<form method=post action=/comment></form>'));
  await load([onRequest('comment', atPath('/comment'), mock('', { status: 303, headers: { Location: '/post#new' } }))]);
  const page = await open('/post');
  await page.evaluate(() => Object.assign(window, { isOld: true }).document.forms[0].submit());
  await expect.poll(() => page.evaluate(() => `${location.hash} ${window.isOld}`).catch(String)).toBe('#new undefined');
});

test('the log owns up to a mock that a policy may refuse, and to cookies of another site', async ({
  site,
  load,
  open,
  notesOn,
}) => {
  site.route('/new.js', missing);
  const markup = `<script src=/new.js></script><img src=${site.other}/pixel>`;
  site.route('/', document(markup, { 'content-security-policy': "script-src 'self'" }));
  await load([
    onRequest('new', atPath('/new.js'), code('new')),
    onRequest('pixel', atPath('/pixel'), mock('', { status: 302, headers: { Location: '/on', 'Set-Cookie': 'a=1' } })),
  ]);
  await open('/');
  expect(await notesOn('/new.js')).toMatch(/status 404 left no other way.*forbids data: gets nothing/);
  expect(await notesOn('/pixel')).toMatch(/cookies were not set/);
});

import { createServer } from 'vite';
import { WebSocketServer } from 'ws';
import { makeFolder } from '../support/folder';
import { atPath, is, onRequest, onResponse, proxy, setHeader, under } from '../support/rules';
import { document, moved, send, startSite } from '../support/server';
import { connect, converse, echoOn, onMessage } from '../support/sockets';
import { test as base, expect, fetchIn } from './fixtures';

/** `site` is the dev server, and `live` an https site under a name of its own. */
const test = base.extend({
  live: ({ secureSite }, use) => use({ ...secureSite, origin: secureSite.at('shop.test') }),
});

const notesOf = async (sluice) => (await sluice.log()).map(({ outcome, notes }) => [outcome, notes.join(' ')]);

test('a Vite dev server runs an https site: a saved module hot-reloads, and the session reaches the local API', async ({
  site,
  live,
  load,
  open,
}) => {
  const folder = makeFolder();
  const module = (text) => `document.querySelector('h1').textContent = '${text}'; import.meta.hot.accept();`;
  folder.write('index.html', '<!doctype html><h1></h1><script type="module" src="/main.js"></script>');
  folder.write('main.js', module('first'));
  const vite = await createServer({
    root: folder.root,
    configFile: false,
    logLevel: 'silent',
    // With a port of its own, the client has no way round the site's address.
    server: { host: '127.0.0.1', port: 0, hmr: { clientPort: live.port } },
  });
  try {
    await vite.listen();
    live.route('/login', document('', { 'set-cookie': 'session=live; Secure; HttpOnly; SameSite=Strict' }));
    const page = await open(`${live.origin}/login`);
    await load([
      onRequest('api', undefined, proxy(`${live.origin}/api`, `${site.origin}/api`)),
      onRequest('app', undefined, proxy(live.origin, `http://127.0.0.1:${vite.httpServer.address().port}`)),
    ]);
    const connected = page.waitForEvent('console', (message) => message.text() === '[vite] connected.');
    await page.goto(live.origin);
    await expect(page.locator('h1')).toHaveText('first');
    await connected;
    await page.evaluate(() => Object.assign(window, { isSamePage: true }));
    folder.write('main.js', module('second'));
    await expect(page.locator('h1')).toHaveText('second');
    expect(await page.evaluate(() => window.isSamePage)).toBe(true);
    await fetchIn(page, '/api/me');
    expect(site.received('/api/me').map(({ headers }) => headers.cookie)).toEqual(['session=live']);
    expect(live.received().map(({ path }) => path)).toEqual(['/login']);
  } finally {
    await vite.close();
    folder.remove();
  }
});

test('the dev server sets and clears the site’s cookies, through its redirects, and never gets its own', async ({
  site,
  live,
  load,
  open,
  context,
}) => {
  await context.addCookies([
    { name: 'own', value: '1', domain: 'localhost', path: '/', sameSite: 'None', secure: true },
  ]);
  const cookies = ['sid=a%20b; Path=/; Domain=localhost; HttpOnly', 'deep=1'];
  site.route('/login', send('', 'text/plain', { 'set-cookie': cookies, location: `${site.origin}/home` }, 303));
  site.route('/logout', send('', 'text/plain', { 'set-cookie': 'sid=; Path=/; Max-Age=0' }));
  await load([onRequest('api', undefined, proxy(`${live.origin}/api/`, site.origin))]);
  const page = await open(live.origin);
  const sent = async (path) => (await fetchIn(page, path)).json.headers.cookie;
  expect(await sent('/api/me')).toBeFalsy();
  const { url, json } = await fetchIn(page, '/api/login', { method: 'POST' });
  expect([url, json.headers.cookie]).toEqual([`${live.origin}/api/home`, 'deep=1; sid=a%20b']);
  expect(await sent('/elsewhere')).toBe('sid=a%20b');
  site.route('/leave', moved(`${live.origin}/elsewhere`));
  expect(await sent('/api/leave')).toBe('sid=a%20b');
  site.route('/again', moved('/me', 307));
  expect((await fetchIn(page, '/api/again', { method: 'POST', body: 'a' })).json.headers.origin).toBe(live.origin);
  await fetchIn(page, '/api/logout');
  expect(await sent('/api/me')).toBe('deep=1');
  expect((await context.cookies(site.origin)).map(({ name }) => name)).toEqual(['own']);
});

for (const hasWorker of [false, true]) {
  test(`a cross-origin sign-in keeps its cookies and its Origin through a redirect${hasWorker ? ', under a service worker' : ''}`, async ({
    site,
    live,
    load,
    open,
    context,
  }) => {
    const api = live.at('api.shop.test');
    await context.addCookies([
      { name: 'own', value: '1', domain: 'localhost', path: '/', sameSite: 'None', secure: true },
    ]);
    const cors = {
      'access-control-allow-origin': live.origin,
      'access-control-allow-credentials': 'true',
      'access-control-allow-headers': 'content-type',
    };
    site.route('/login', (request, response) =>
      send(
        '',
        'text/plain',
        { ...cors, 'set-cookie': 'sid=1', location: '/me' },
        request.method === 'OPTIONS' ? 204 : 302,
      )(request, response),
    );
    site.route('/me', send('{}', undefined, cors));
    live.route(
      '/sw.js',
      send(
        'onactivate = () => clients.claim(); onfetch = (event) => event.respondWith(fetch(event.request));',
        'text/javascript',
      ),
    );
    await load([onRequest('api', undefined, proxy(api, site.origin))]);
    const page = await open(live.origin);
    if (hasWorker)
      await page.evaluate(() =>
        new Promise((oncontrollerchange) =>
          Object.assign(navigator.serviceWorker, { oncontrollerchange }).register('/sw.js'),
        ).then(() => {}),
      );
    const init = {
      method: 'POST',
      body: '{}',
      headers: { 'content-type': 'application/json' },
      credentials: 'include',
    };
    expect((await fetchIn(page, `${api}/login`, init)).status).toBe(200);
    expect(site.received('/me').at(-1).headers).toMatchObject({ cookie: 'sid=1', origin: live.origin });
  });
}

test('a form that signs in at the dev server lands on the site, signed in', async ({ site, live, load, open }) => {
  const cookie = 'sid=dev; Path=/; SameSite=Strict';
  site.route('/login', send('', 'text/plain', { 'set-cookie': cookie, location: '/home' }, 302));
  site.route('/home', document('<img src="/pixel">'));
  site.route('/', document('<form method="post" action="/login"><button>Sign in</button></form>'));
  await load([onRequest('dev', undefined, proxy(live.origin, site.origin))]);
  const page = await open(`${live.origin}/`);
  await page.click('button');
  await page.waitForURL(`${live.origin}/home`);
  expect(['/home', '/pixel'].map((path) => site.received(path)[0]?.headers.cookie)).toEqual(['sid=dev', 'sid=dev']);
});

test('the site’s cookies go no further than the dev server, and not even there if the rule says so', async ({
  site,
  live,
  load,
  open,
  context,
}) => {
  await context.addCookies([{ name: 'sid', value: 'live', url: live.origin }]);
  await context.addCookies([
    { name: 'own', value: '1', domain: 'localhost', path: '/', sameSite: 'None', secure: true },
  ]);
  site.route('/away', moved(`${live.at('idp.test')}/authorize`));
  await load([
    onRequest('with', undefined, proxy(`${live.origin}/with`, site.origin)),
    onRequest('without', undefined, proxy(`${live.origin}/without`, site.origin, { cookies: false })),
  ]);
  const page = await open(live.origin);
  expect((await fetchIn(page, '/without/me')).json.headers.cookie).toBeFalsy();
  await page.goto(`${live.origin}/with/away`);
  const cookiesAt = (server, path) => server.received(path).map(({ headers }) => headers.cookie);
  expect([cookiesAt(site, '/away'), cookiesAt(live, '/authorize')]).toEqual([['sid=live'], [undefined]]);
});

test('a preflight follows the proxy, and later rules see the page’s URL at both stages', async ({
  site,
  live,
  load,
  open,
}) => {
  const api = live.at('api.test');
  const cors = { 'access-control-allow-origin': '*', 'access-control-allow-headers': '*' };
  site.route('/v2/me', send('{"plan":"free"}', undefined, cors));
  await load([
    onRequest('dev', undefined, proxy(`${api}/v1`, `${site.origin}/v2`)),
    onRequest('token', under(`${api}/v1`), { type: 'setQuery', name: 'as', value: 'admin' }),
    onResponse('plan', under(`${api}/v1/me`), { type: 'setJson', path: '/plan', value: 'pro' }),
  ]);
  const { json } = await fetchIn(await open(live.origin), `${api}/v1/me`, { headers: { 'x-app': '1' } });
  expect([json, site.received('/v2/me').map(({ method, url }) => `${method} ${url}`)]).toEqual([
    { plan: 'pro' },
    ['OPTIONS /v2/me?as=admin', 'GET /v2/me?as=admin'],
  ]);
});

test('the log says that the dev server is down, for a proxy and for a rewrite', async ({
  live,
  load,
  open,
  sluice,
}) => {
  const gone = await startSite();
  gone.close();
  await load([
    onRequest('proxy', undefined, proxy(`${live.origin}/a`, gone.origin)),
    onRequest('rewrite', atPath('/b'), { type: 'rewrite', url: gone.origin }),
  ]);
  const page = await open(live.origin);
  for (const path of ['/a', '/b']) expect((await fetchIn(page, path)).status).toBe('failed');
  const told = ['fail', expect.stringMatching(/No server answered at .*CONNECTION_REFUSED.*Start your dev server/)];
  await expect.poll(() => notesOf(sluice)).toEqual([told, told]);
});

test('the log says that the dev server allows no CORS', async ({ site, page, load, sluice }) => {
  await load([onRequest('dev', undefined, proxy(`${site.other}/cdn`, site.origin))]);
  expect((await fetchIn(page, `${site.other}/cdn/a`)).status).toBe('failed');
  await expect.poll(() => notesOf(sluice)).toEqual([['fail', expect.stringMatching(/failed the CORS check/)]]);
});

test('the log says that a public page lacks the local network permission', async ({
  site,
  live,
  load,
  open,
  sluice,
}) => {
  live.route('/', document('', { 'content-security-policy': 'treat-as-public-address' }));
  await load([onRequest('dev', undefined, proxy(`${live.origin}/api`, site.origin))]);
  expect((await fetchIn(await open(live.origin), '/api/me')).status).toBe('failed');
  await expect
    .poll(() => notesOf(sluice))
    .toEqual([['fail', expect.stringMatching(/local network permission\. Allow/)]]);
});

test('a rewrite sends a Cookie header that a rule has set, even to what it was', async ({
  site,
  live,
  load,
  open,
  context,
}) => {
  await context.addCookies([{ name: 'sid', value: 'live', url: live.origin }]);
  const rewrite = { type: 'rewrite', url: site.origin, keepMissing: true };
  await load([
    onRequest('kept', under(`${live.origin}/kept`), rewrite, setHeader('Cookie', '{{previous}}')),
    onRequest('plain', under(`${live.origin}/plain`), rewrite),
  ]);
  const page = await open(live.origin);
  const sent = async (path) => (await fetchIn(page, path)).json.headers.cookie;
  expect([await sent('/kept'), await sent('/plain')]).toEqual(['sid=live', undefined]);
});

test.describe('a WebSocket', () => {
  test('follows the proxy from the page’s first script, with cookies, headers, protocol and message rules', async ({
    site,
    live,
    load,
    open,
    context,
    sluice,
  }) => {
    const handshakes = [];
    new WebSocketServer({ server: site.http }).on('connection', (socket, { url, headers }) => {
      handshakes.push([url, headers.cookie, headers['x-token']]);
      socket.on('message', (bytes) => socket.close(4000, String(bytes)));
      socket.send('old');
    });
    await context.addCookies([{ name: 'sid', value: 'live', url: live.origin }]);
    const url = `${live.origin.replace('https', 'wss')}/live/feed?a=1`;
    const script = `class Own extends WebSocket { send(text) { super.send(text + '!') } }
      const socket = new Own('/live/feed?a=1', 'chat');
      seen = [socket.readyState, socket instanceof WebSocket];
      socket.onmessage = ({ data, target }) => (seen.push(data, target.url, socket.protocol), socket.send('bye'));
      closed_ = new Promise((done) => socket.addEventListener('close', ({ code, reason }) => done([...seen, code, reason])));`;
    live.route('/app', document(`<script>${script}</script>`));
    await load([
      onRequest('dev', undefined, proxy(`${live.origin}/live`, site.origin)),
      onRequest('token', under(url), setHeader('X-Token', 't')),
      onMessage('incoming', 'old', { type: 'setBody', body: '{{path}}' }),
    ]);
    const page = await open(`${live.origin}/app`);
    await page.waitForLoadState();
    expect(await page.evaluate(() => window.closed_)).toEqual([0, true, '/live/feed', url, 'chat', 4000, 'bye!']);
    expect(handshakes).toEqual([['/feed?a=1', 'sid=live', 't']]);
    expect(await sluice.log()).toMatchObject([{ url, rules: ['dev', 'token'], outcome: 'edited', notes: [] }, { url }]);
  });

  test('is rewritten in a page that was open before, with no debugger, and others stay native', async ({
    site,
    page,
    load,
    sluice,
    tabId,
  }) => {
    const dev = await startSite();
    const [heardByDev, heardBySite] = [echoOn(dev), echoOn(site)];
    const from = is('url', 'regex', `^ws://localhost:${site.port}/old/(\\w+)`);
    await load([onRequest('move', from, { type: 'rewrite', url: `ws://localhost:${dev.port}/{{1}}` })]);
    const isNative = () => page.evaluate(() => !Object.hasOwn(window.socket, 'url'));
    await connect(page, '/old/chat');
    expect([await converse(page, 'a', [1, 2]), await isNative()]).toEqual([['a', [1, 2]], false]);
    await connect(page, '/other');
    expect([await converse(page, 'b'), await isNative()]).toEqual([['b'], true]);
    expect([heardByDev, heardBySite]).toEqual([
      ['a', [1, 2], 'end'],
      ['b', 'end'],
    ]);
    expect((await sluice.tabStatus(await tabId(page))).debugged).toBe(false);
    dev.close();
  });

  test('fails as a native one does when the dev server is down, and the log says so', async ({
    site,
    page,
    load,
    sluice,
  }) => {
    const gone = await startSite();
    gone.close();
    await load([onRequest('dev', undefined, proxy(`${site.origin}/live`, gone.origin))]);
    const events = await page.evaluate(() => {
      const [socket, seen] = [new WebSocket('/live'), []];
      socket.onerror = () => seen.push('error');
      return new Promise((done) =>
        socket.addEventListener('close', ({ code }) => done([...seen, code, socket.readyState])),
      );
    });
    expect(events).toEqual(['error', 1006, 3]);
    await expect.poll(() => notesOf(sluice)).toEqual([['fail', expect.stringMatching(/did not open/)]]);
  });
});

import { script } from '../support/reach';
import {
  atPath,
  block,
  mock,
  onPagesOf,
  onRequest,
  onResponse,
  proxy,
  removeHeader,
  replace,
  setHeader,
  under,
} from '../support/rules';
import { document, moved, send, startSite } from '../support/server';
import { test as base, expect, fetchIn, notesOf } from './fixtures';

const test = base.extend({
  page: async ({ sluice, open }, use) => {
    await sluice.setSettings({ useDebugger: false });
    await use(await open('/'));
  },
});

const post = (body, more = {}) => ({ method: 'POST', body, ...more });

const there = { type: 'setHeader', name: 'X-Passing', value: '{{method}}' };

test('every action gives the page and the server what it does through the debugger', async ({
  page,
  site,
  load,
  context,
  sluice,
}) => {
  const { origin, other } = site;
  const dev = await startSite();
  const set = (name, value) => ({ type: 'setCookie', name, value });
  const cases = {
    mock: [[mock('é', { status: 799, statusText: 'Odd', headers: { 'X-A': ['1', 'é'], 'Set-Cookie': 'mocked=1' } })]],
    head: [[mock()], { method: 'HEAD' }],
    foreignMock: [[mock('', { status: 204 })], { method: 'PUT', credentials: 'include' }, other],
    closedMock: [[mock('secret', { cors: false })], {}, other],
    opaqueMock: [[mock('secret')], { mode: 'no-cors' }, other],
    template: [
      [mock('{{cookie.id}} {{requestHeader.Referer}} {{requestHeader.Origin}} {{requestJson./a}} {{initiator}}')],
      post('{"a":1}'),
    ],
    block: [[block]],
    redirect: [[{ type: 'redirect', url: `${origin}/to/mock`, status: 302 }], post('a')],
    keep: [[{ type: 'redirect', url: `${other}/open?{{method}}` }], post('a')],
    manual: [[{ type: 'redirect', url: '/x', status: 301 }], { redirect: 'manual' }],
    rewrite: [
      [{ type: 'rewrite', url: `${dev.other}/elsewhere` }],
      post('a', { headers: { Authorization: 'own', 'Content-Type': 'a/b' } }),
    ],
    noReferrer: [[{ type: 'rewrite', url: `${dev.other}/elsewhere` }], { referrerPolicy: 'no-referrer' }],
    emptyReferrer: [[{ type: 'allowCors' }], { referrer: '' }, other],
    query: [
      [
        { type: 'setQuery', name: 'a', value: '1' },
        { type: 'setMethod', method: 'PUT' },
      ],
      post('a'),
    ],
    headers: [
      [there, setHeader('Referer', 'https://from.test/'), set('id', '2'), removeHeader('X-Own')],
      { headers: { 'X-Own': '1' } },
    ],
    foreignHeader: [[there], {}, other, '/open'],
    body: [[{ type: 'setJson', path: '/a', value: 2 }], post('{"a":1}')],
    form: [
      [{ type: 'setFormField', name: 'a', value: '2' }],
      post('a=1', { headers: { 'Content-Type': 'application/x-www-form-urlencoded' } }),
    ],
    cors: [
      [{ type: 'allowCors' }],
      post('{}', { credentials: 'include', headers: { 'Content-Type': 'application/json' } }),
      other,
    ],
    down: [
      [
        { type: 'rewrite', url: 'http://localhost:9/' },
        { type: 'respondIfFailed', body: 'spare' },
      ],
    ],
    script: [
      [
        {
          type: 'script',
          source: 'function onRequest(_, flow) { flow.layer.data.request.headers.push(["X-Own", "script"]) }',
        },
      ],
    ],
  };
  const atResponse = {
    status: [
      [
        { type: 'setStatus', status: 503 },
        setHeader('X-A', '{{status}}'),
        { type: 'addHeader', name: 'Set-Cookie', value: 'added={{status}}' },
      ],
    ],
    patch: [[{ type: 'setJson', path: '/method', value: 'patched' }]],
    late: [[mock('{{responseHeader.X-Hidden}}')], {}, other, '/open'],
    repaired: [[setHeader('Access-Control-Allow-Origin', '{{initiator}}')], {}, other],
    away: [[{ type: 'redirect', url: `${origin}/to/mock` }]],
  };
  const echo = (headers) => (request, response, bytes) => {
    const names = ['cookie', 'referer', 'origin', 'authorization', 'content-type', 'x-own', 'x-passing'];
    send(
      JSON.stringify({
        method: request.method,
        url: request.url,
        sent: names.map((name) => request.headers[name]),
        body: `${bytes}`,
      }),
      'application/json',
      headers,
    )(request, response);
  };
  const all = Object.entries({ ...cases, ...atResponse }).map(
    ([id, [actions, init, host = origin, path = `/to/${id}`]]) => {
      if (path !== '/open') site.route(path, echo());
      const url = `${host}${path}?${id}`;
      return {
        id,
        url,
        init,
        rule: (id in cases ? onRequest : onResponse)(id, under(path === '/open' ? url : host + path), ...actions),
      };
    },
  );
  site.route('/open', echo({ 'access-control-allow-origin': '*', 'x-hidden': 'h' }));
  dev.route('/elsewhere', echo());
  dev.route('/dev/echo', echo({ 'set-cookie': 'dev=1; Path=/' }));
  dev.route('/dev/moved', moved(`${dev.origin}/dev/echo`));
  all.push(
    ...['echo', 'moved'].map((name) => ({ id: `proxy ${name}`, url: `${origin}/api/${name}`, init: post('a') })),
  );
  await load([
    ...all.flatMap(({ rule }) => rule ?? []),
    { id: 'proxy', do: [proxy(`${origin}/api/`, `${dev.origin}/dev/`)] },
  ]);
  const run = async () => {
    const seen = {};
    for (const { id, url, init } of all) {
      await context.clearCookies();
      await context.addCookies([{ name: 'id', value: '1', url: origin, httpOnly: true }]);
      const { headers: { date: _, ...headers } = {}, ...result } = await fetchIn(page, url, init);
      const rules = (await sluice.log()).flatMap((entry) => (entry.method === 'OPTIONS' ? [] : entry.rules));
      await sluice.clearLog();
      seen[id] = { ...result, headers, rules, cookies: await page.evaluate(() => document.cookie) };
    }
    return seen;
  };
  const alone = await run();
  expect(Object.values(alone).filter(({ status }) => status === 'failed')).toHaveLength(2);
  await sluice.setSettings({ useDebugger: true });
  expect(alone).toEqual(await run());
  dev.close();
});

test('the log has the hops of a call that rules redirect in their order', async ({ page, load, sluice }) => {
  const to = (url) => ({ type: 'redirect', url });
  const withCookie = mock('', { status: 302, headers: { Location: '/three', 'Set-Cookie': 'hop=2' } });
  await load([
    onRequest('one', atPath('/one'), to('/two')),
    onRequest('two', atPath('/two'), withCookie),
    onRequest('three', atPath('/three'), to('/four')),
    onRequest('four', atPath('/four'), mock('there')),
  ]);
  expect((await fetchIn(page, '/one')).text).toBe('there');
  expect((await sluice.log()).flatMap(({ rules }) => rules)).toEqual(['one', 'two', 'three', 'four']);
});

test('a proxy works under the page’s CSP, and the log says when its server is down', async ({
  page: _,
  site,
  load,
  open,
  sluice,
}) => {
  const dev = await startSite();
  site.route('/strict', document('', { 'content-security-policy': "default-src 'self'" }));
  await load([{ id: 'dev', do: [proxy(`${site.origin}/api/`, `${dev.other}/`)] }]);
  const page = await open('/strict');
  expect(await fetchIn(page, '/api/x', { method: 'PUT', body: 'a' })).toMatchObject({
    url: `${site.origin}/api/x`,
    json: { method: 'PUT', url: '/x', body: 'a' },
  });
  dev.close();
  expect((await fetchIn(page, '/api/x')).status).toBe('failed');
  await expect.poll(() => notesOf(sluice)).toMatch(/No server answered at .*Start your dev server/);
});

test('what no rule claims goes to the native call, with its arguments and in its task', async ({ page, load }) => {
  // A bridge that comes late takes whatever is there for the native call.
  await page.evaluate(() => {
    window.calls = [];
    window.fetch = (...values) => calls.push(values) && 'own promise';
    XMLHttpRequest.prototype.send = (...values) => void calls.push(values);
  });
  await load([onRequest('mock', atPath('/mock'), mock())]);
  const seen = await page.evaluate(async () => {
    const [input, init, xhr] = [new URL('/other', location), { method: 'POST' }, new XMLHttpRequest()];
    const result = fetch(input, init);
    xhr.open('POST', '/other');
    xhr.send(init);
    const same = [result, calls[0]?.[0] === input, calls[0]?.[1] === init, calls[1]?.[0] === init];
    return [...same, Object.hasOwn(new EventSource('/other'), 'url'), await (await fetch('/mock')).text()];
  });
  expect(seen).toEqual(['own promise', true, true, true, false, 'mock']);
});

test('the first calls of a page meet their rules, and the others go their way', async ({
  page: _,
  site,
  load,
  open,
}) => {
  site.route('/events', send('event: price\ndata: real\n\n', 'text/event-stream'));
  const start = () => {
    const viaXhr = (url) =>
      new Promise((resolve) => {
        const [xhr, body] = [new XMLHttpRequest(), Uint8Array.of(97)];
        xhr.onload = () => resolve(xhr.response);
        xhr.open('POST', url);
        xhr.send(body);
        body[0] = 98;
      });
    const viaSource = (url) =>
      new Promise((resolve) => new EventSource(url).addEventListener('price', ({ data }) => resolve(data)));
    const viaFetch = (url) => fetch(url, { method: 'POST', body: 'a' }).then((response) => response.text());
    window.first = Promise.all([
      ...['/mock', '/size'].flatMap((url) => [viaFetch(url), viaXhr(url)]),
      viaSource('/feed'),
      viaSource('/events'),
    ]);
  };
  site.route('/size', (request, response, bytes) => send(bytes)(request, response));
  site.route('/early', document(`<script>(${start})()</script>`));
  await load([
    onRequest('mock', atPath('/mock'), mock()),
    onRequest('feed', atPath('/feed'), { type: 'stream', events: [{ event: 'price', data: 'mock' }] }),
  ]);
  const page = await open('/early');
  expect(await page.evaluate(() => first)).toEqual(['mock', 'mock', 'a', 'a', 'mock', 'real']);
});

test('a page learns nothing of the rules but what they do to its responses', async ({ page: _, site, load, open }) => {
  const snoop = () => {
    const { stringify } = JSON;
    const { apply } = Reflect;
    window.overheard = '';
    let isBusy = false;
    const hear = (...values) => {
      if (isBusy) return;
      isBusy = true;
      try {
        overheard += stringify([
          values,
          values[1]?.detail,
          values[0]?.url,
          values[0] instanceof Request && [...values[0].headers],
        ]);
      } catch {}
      isBusy = false;
    };
    const holders = [EventTarget, Array, Map, WeakMap, Headers, Request, Promise, String, RegExp, XMLHttpRequest].map(
      ({ prototype }) => prototype,
    );
    for (const holder of [...holders, JSON, Object, Reflect]) {
      for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
        if (typeof value !== 'function' || name === 'constructor') continue;
        holder[name] = function (...values) {
          hear(this, ...values);
          return apply(value, this, values);
        };
      }
    }
    for (const name of ['then', 'data', 'changes', 'detour', 'head', 'toJSON'])
      Object.defineProperty(Object.prototype, name, {
        get() {
          hear(this);
        },
        set(value) {
          Object.defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true });
        },
      });
    window.done = (async () => {
      await (await fetch('/quiet', { method: 'POST', body: 'token' })).text();
      const forged = await fetch('/whose', { headers: { Origin: 'https://bank.test', Referer: 'https://bank.test/' } });
      const unknown = fetch('/limited');
      return [
        await forged.text(),
        (await unknown).status,
        overheard + stringify(performance.getEntriesByType('resource')),
      ];
    })();
    done.then((result) => document.write(stringify(result)));
  };
  site.route('/nosy', document(`<script>(${snoop})()</script>`));
  site.route('/quiet', send('', 'text/plain'));
  await load([
    onRequest('secret', atPath('/quiet'), setHeader('Authorization', 'SECRET {{method}}'), replace('token', 'SECRET')),
    onRequest('whose', atPath('/whose'), mock('{{initiator}} {{requestHeader.Origin}}')),
    onRequest('unused', atPath('/SECRET'), mock('SECRET')),
    onRequest('limited', onPagesOf('bank.test', atPath('/limited')), mock('SECRET', { status: 201 })),
  ]);
  const page = await open('/nosy');
  const [whose, status, heard] = JSON.parse(await page.getByText('http').textContent());
  const [{ headers, bytes }] = site.received('/quiet');
  expect([headers.authorization, `${bytes}`, whose, status]).toEqual(['SECRET POST', 'SECRET', `${site.origin} `, 200]);
  expect([heard.includes('/quiet'), /SECRET|U0VDUkVU|83,69,67|"0":83/.test(heard)]).toEqual([true, false]);
});

test('rules say what they cannot reach, and the log notes each load that they miss', async ({
  page,
  site,
  load,
  sluice,
  tabId,
}) => {
  site.route('/app.js', script('window.ran = "real"'));
  site.route('/worker.js', script('fetch("/api").then((response) => response.json()).then(postMessage)'));
  site.route('/detour', moved('/api'));
  const { rules } = await load([
    onRequest('header', under(`${site.origin}/api`), setHeader('X-Dnr', '1')),
    onRequest('api', atPath('/api'), mock()),
    onRequest('js', atPath('/app.js'), mock('window.ran = "mock"')),
  ]);
  expect(rules).toMatchObject([
    { engine: 'dnr' },
    { engine: 'page', reason: expect.stringMatching(/only the page’s own fetch/) },
    { engine: 'page', warnings: [expect.stringMatching(/out of reach while the debugger is off/)] },
  ]);
  await page.addScriptTag({ url: '/app.js' });
  const fromWorker = await page.evaluate(
    () => new Promise((resolve) => new Worker('/worker.js').addEventListener('message', ({ data }) => resolve(data))),
  );
  expect([
    fromWorker.headers['x-dnr'],
    (await fetchIn(page, '/detour')).redirected,
    (await fetchIn(page, '/api')).text,
  ]).toEqual(['1', true, 'mock']);
  const missed = (id) => [expect.stringMatching(new RegExp(`^Rule ${id} did not run, because the debugger is off`))];
  await expect
    .poll(async () => (await sluice.log()).map(({ notes }) => notes))
    .toEqual([missed('js'), missed('api'), missed('api'), []]);
  expect(await sluice.tabStatus(await tabId(page))).toMatchObject({
    debugged: false,
    withoutDebugger: true,
    fault: undefined,
  });
});

test('a CORS rule for another site spares no call its preflight, and a header that the browser adds can be removed', async ({
  page,
  site,
  load,
}) => {
  await load([
    onResponse('open', onPagesOf('dev.test', atPath('/api')), setHeader('Access-Control-Allow-Origin', '*')),
    onRequest('claim', atPath('/api'), there),
    onRequest('hint', atPath('/api'), removeHeader('Sec-CH-UA')),
  ]);
  expect((await fetchIn(page, `${site.other}/api`, { method: 'DELETE' })).status).toBe('failed');
  expect(site.received('/api').map(({ method }) => method)).toEqual(['OPTIONS']);
  const { headers } = (await fetchIn(page, '/api')).json;
  expect([headers['sec-ch-ua'], headers['sec-ch-ua-mobile']]).toEqual([undefined, '?0']);
});

test('a proxied call that outlives its page goes to the dev server alone', async ({ page, site, load }) => {
  const dev = await startSite();
  dev.route('/bye', () => {});
  await load([{ id: 'dev', do: [proxy(`${site.origin}/api/`, `${dev.origin}/`)] }]);
  await page.evaluate(() => void fetch('/api/bye', { method: 'POST', body: 'a', keepalive: true }));
  await expect.poll(() => dev.received('/bye')).toHaveLength(1);
  await page.goto(site.other);
  await fetchIn(page, '/later');
  expect(site.received('/api/bye')).toEqual([]);
  dev.close();
});

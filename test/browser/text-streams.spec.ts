// A body rule and a chat server that streams under text/plain.
import { atPath, is, mock, onRequest, onResponse, proxy, removeHeader, setHeader } from '../support/rules';
import { send, startSite } from '../support/server';
import { beginRead, liveRoute, readSoFar } from '../support/streams';
import { expect, fetchIn, test } from './fixtures';

const FLAG = onResponse('flag', is('path', 'contains', '/chat'), { type: 'setJson', path: '/flag', value: true });
const POST = { method: 'POST', body: 'hi' };

/** Text must come as it is written, and JSON must be edited. */
async function converse(page, url, live) {
  await beginRead(page, url, POST);
  await expect.poll(() => live.count).toBe(1);
  live.write('Hello');
  await expect.poll(() => readSoFar(page), { timeout: 5000 }).toEqual(['Hello', 'open']);
  await beginRead(page, url, POST);
  await expect.poll(() => live.count).toBe(2);
  live.end('{"a":1}');
  await expect.poll(() => readSoFar(page)).toEqual(['{"a":1,"flag":true}', 'closed']);
}

for (const useDebugger of [true, false]) {
  test.describe(useDebugger ? 'with the debugger' : 'with no debugger', () => {
    test.beforeEach(({ sluice }) => sluice.setSettings({ useDebugger }));

    test('text flows through a proxy, which still sets the site’s cookies', async ({
      site,
      secureSite,
      load,
      open,
      sluice,
    }) => {
      const shop = secureSite.at('shop.test');
      const live = liveRoute(site, '/chat', 'text/plain', { 'set-cookie': 'sid=1; Path=/' });
      await load([onRequest('api', undefined, proxy(`${shop}/api/`, site.origin)), FLAG]);
      const page = await open(shop);
      await converse(page, '/api/chat', live);
      expect(site.received('/chat').map(({ headers }) => headers.cookie || '')).toEqual(['', 'sid=1']);
      expect((await sluice.log()).map(({ hits }) => hits.map(({ id }) => id))).toEqual(Array(2).fill(['api', 'flag']));
    });

    test('text flows from a server whose CORS a rule repairs', async ({ page, secureSite, load }) => {
      const live = liveRoute(secureSite, '/chat', 'text/plain', { 'x-model': 'small' });
      await load([onRequest('cors', atPath('/chat'), { type: 'allowCors' }), FLAG]);
      await converse(page, `${secureSite.at('api.test')}/chat`, live);
      const names = await page.evaluate(() => read.headers);
      expect(names.filter((name) => name.startsWith('x-'))).toEqual(['x-content-type-options', 'x-model']);
    });

    test('text flows from another origin through a proxy', async ({ page, site, secureSite, load }) => {
      const api = secureSite.at('api.test');
      const live = liveRoute(site, '/chat', 'text/plain', { 'access-control-allow-origin': site.origin });
      await load([onRequest('api', undefined, proxy(api, site.origin)), FLAG]);
      await converse(page, `${api}/chat`, live);
    });

    test('a response rule repairs the CORS of a body that might have been a stream', async ({
      page,
      secureSite,
      load,
    }) => {
      const live = liveRoute(secureSite, '/chat', 'application/json');
      await load([FLAG, onResponse('cors', is('status', 'equals', 200), { type: 'allowCors' })]);
      await beginRead(page, `${secureSite.at('api.test')}/chat`, POST);
      await expect.poll(() => live.count).toBe(1);
      live.end('{}');
      await expect.poll(() => readSoFar(page)).toEqual(['{"flag":true}', 'closed']);
    });

    test('text flows under a response rule that allows CORS', async ({ page, site, load }) => {
      const live = liveRoute(site, '/chat', 'text/plain');
      await load([FLAG, onResponse('cors', atPath('/chat'), { type: 'allowCors' })]);
      await converse(page, `${site.other}/chat`, live);
    });

    test('a response rule still redirects a proxied call, or answers one that fails CORS', async ({
      page,
      site,
      load,
    }) => {
      const dev = await startSite();
      dev.routeUnder('/chat/', send('{}'));
      site.route('/login', send('login', 'text/plain'));
      await load([
        ...[site.origin, site.other].map((from, at) =>
          onRequest(`api${at}`, undefined, proxy(`${from}/api/`, dev.origin)),
        ),
        FLAG,
        onResponse(
          'status',
          atPath('/api/chat/status'),
          { type: 'setStatus', status: 302 },
          setHeader('Location', '/login'),
        ),
        onResponse('moved', atPath('/api/chat/moved'), mock('', { status: 302, headers: { Location: '/login' } })),
        onResponse('shut', atPath('/api/chat/shut'), mock('spare')),
      ]);
      const texts = [];
      for (const url of ['/api/chat/status', '/api/chat/moved', `${site.other}/api/chat/shut`])
        texts.push((await fetchIn(page, url, POST)).text);
      dev.close();
      expect(texts).toEqual(['login', 'login', 'spare']);
    });

    test('a rule still keeps a proxied cookie from the site', async ({ site, secureSite, load, open, context }) => {
      const shop = secureSite.at('shop.test');
      const live = liveRoute(site, '/chat', 'text/plain', { 'set-cookie': 'sid=1; Path=/' });
      const without = onResponse('without', atPath('/api/chat'), removeHeader('Set-Cookie'));
      await load([onRequest('api', undefined, proxy(`${shop}/api/`, site.origin)), FLAG, without]);
      const page = await open(shop);
      await beginRead(page, '/api/chat', POST);
      await expect.poll(() => live.count).toBe(1);
      live.end('{}');
      await expect.poll(() => readSoFar(page)).toEqual(['{"flag":true}', 'closed']);
      expect(await context.cookies(shop)).toEqual([]);
    });
  });
}

test('a proxied cookie is stored once, and so does not replace a newer one', async ({
  site,
  secureSite,
  load,
  open,
  context,
}) => {
  const shop = secureSite.at('shop.test');
  const live = liveRoute(site, '/chat', 'text/plain', { 'set-cookie': 'sid=1; Path=/' });
  await load([onRequest('api', undefined, proxy(`${shop}/api/`, site.origin)), FLAG]);
  const page = await open(shop);
  const values = async () => (await context.cookies(shop)).map(({ value }) => value);
  await beginRead(page, '/api/chat', POST);
  await expect.poll(() => live.count).toBe(1);
  live.write('{');
  await expect.poll(values, { timeout: 5000 }).toEqual(['1']);
  await context.addCookies([{ name: 'sid', value: '2', url: shop, secure: false }]);
  live.end('}');
  await expect.poll(() => readSoFar(page)).toEqual(['{"flag":true}', 'closed']);
  expect(await values()).toEqual(['2']);
});

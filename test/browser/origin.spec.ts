import { mock, onRequest, under } from '../support/rules';
import { send } from '../support/server';
import { expect, fetchIn, test } from './fixtures';

const ELSEWHERE = [onRequest('elsewhere', under('https://elsewhere.test/'), mock())];

/** Lets any origin in that says who it is, as object stores do, and redirects where the query says. */
const store = (request, response) => {
  const { to, status } = Object.fromEntries(new URL(request.url, 'http://x').searchParams);
  const { origin } = request.headers;
  const cors = origin && {
    'access-control-allow-origin': origin,
    'access-control-allow-methods': 'PUT',
    'access-control-allow-headers': 'x-a',
    'access-control-max-age': '0',
  };
  const isMoved = to && request.method !== 'OPTIONS';
  send(
    '',
    'text/javascript',
    { ...cors, 'cache-control': 'no-store', ...(isMoved && { location: to }) },
    isMoved ? Number(status) : 200,
  )(request, response);
};

test('a redirected request has the Origin and the site that it has with no debugger, inside and outside claims', async ({
  page,
  site,
  load,
}) => {
  for (const path of ['/hop', '/end']) site.route(path, store);
  const [a, b, c] = [site.origin, site.other, site.at('third.test')];
  const inits = [
    {},
    { method: 'POST', body: 'x' },
    { method: 'PUT', body: 'x', headers: { 'x-a': '1' } },
    { mode: 'no-cors' },
  ];
  const callAll = async () => {
    const seen = [];
    for (const [from, to] of [
      [a, b],
      [a, a],
      [b, a],
      [b, b],
      [b, c],
    ]) {
      const url = `${from}/hop?status=307&to=${to}/end`;
      const asModule = () =>
        page.evaluate(
          (url) =>
            import(`${url}?${Math.random()}`).then(
              () => 200,
              () => 'failed',
            ),
          url,
        );
      for (const call of [asModule, ...inits.map((init) => async () => (await fetchIn(page, url, init)).status)]) {
        const status = await call();
        const { method, headers, bytes } = site.received('/end').at(-1);
        seen.push([from, to, status, method, headers.origin, headers['sec-fetch-site'], bytes.length].join(' '));
        // An announced upload leaves hops alone for a moment.
        if (method === 'PUT') await page.waitForTimeout(300);
      }
    }
    return seen;
  };
  const native = await callAll();
  expect(native[0]).toBe(`${a} ${b} 200 GET ${a} cross-site 0`);
  await load(ELSEWHERE);
  expect(await callAll()).toEqual(native);
  await load([onRequest('all', undefined, { type: 'delay', ms: 1 })]);
  expect(await callAll()).toEqual(native);
});

test('an upload that no rule claims is not paused, so the browser does not read it', async ({
  page,
  site,
  load,
  running,
}) => {
  site.route('/bucket', store);
  await load(ELSEWHERE);
  const worker = await running.worker();
  await worker.evaluate(() => {
    globalThis.methods = [];
    chrome.debugger.onEvent.addListener(
      (_source, _name, { request }) => void (request?.url.includes('bucket') && methods.push(request.method)),
    );
  });
  for (const origin of [site.origin, site.other])
    expect((await fetchIn(page, `${origin}/bucket`, { method: 'PUT', body: 'x' })).status).toBe(200);
  expect(await worker.evaluate(() => methods)).toEqual(['OPTIONS', 'OPTIONS']);
});

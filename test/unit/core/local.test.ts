import { describe, expect, test, vi } from 'vitest';
import { fileUrlOf } from '../../../src/background/state/folders/by-path';
import { effectsOf } from '../../../src/background/state/rulesets/rule-effects';
import { cookiesFrom } from '../../../src/engine/proxy';
import { checkRule } from '../../../src/rules/check';
import { run } from '../../support/engine';
import { headerOf } from '../../support/formats';
import { inject, is, onPage, onRequest, proxy, serve, setHeader, under } from '../../support/rules';

vi.mock('webextension-polyfill', () => ({ default: {} }));

const LIVE = 'https://shop.test';
const DEV = 'http://localhost:3000';

describe('proxy', () => {
  const rules = [onRequest('dev', undefined, proxy(`${LIVE}/api`, `${DEV}/v2`))];
  const returned = async (response) => (await run(rules, { url: `${LIVE}/api/a/b`, response })).after.response;

  test.each([
    [`${LIVE}/api`, `${DEV}/v2`],
    [`${LIVE}/api?x=1`, `${DEV}/v2?x=1`],
    [`${LIVE}/api/cart/`, `${DEV}/v2/cart/`],
    [`${LIVE}/apiary`, `${LIVE}/apiary`],
    ['wss://shop.test/api/live', 'ws://localhost:3000/v2/live'],
  ])('sends %s to %s', async (url, target) => expect((await run(rules, { url })).url).toBe(target));

  test('hides nothing from later rules, and a wider proxy leaves it alone, in either order', async () => {
    const later = [onRequest('token', under(LIVE), setHeader('A', '1')), onRequest('all', undefined, proxy(LIVE, DEV))];
    const { matched, url, notes } = await run([...rules, ...later], { url: `${LIVE}/api/me` });
    expect([matched, url]).toEqual([['dev', 'token', 'all'], `${DEV}/v2/me`]);
    expect([notes, (await run([...later, ...rules], { url: `${LIVE}/api/me` })).url]).toEqual([[], url]);
  });

  test('keeps its requests from a wider folder', async () => {
    const app = onRequest('app', undefined, serve(LIVE, 'dist', { fallback: 'index.html' }));
    const readFolder = async () => new Uint8Array(1);
    expect((await run([...rules, app], { url: `${LIVE}/api/me` }, { readFolder })).url).toBe(`${DEV}/v2/me`);
  });

  test.each([
    [`${DEV}/v2/home?x`, `${LIVE}/api/home?x`],
    ['/v2/home', `${LIVE}/api/home`],
    ['c', `${LIVE}/api/a/c`],
    ['/outside', `${LIVE}/outside`],
    ['https://idp.test/', 'https://idp.test/'],
  ])('maps a redirect to %s back to %s', async (location, mapped) =>
    expect(headerOf(await returned({ status: 302, headers: { location } }), 'location')).toBe(mapped),
  );

  test('points DevTools at the dev server’s source map', async () => {
    const script = (body) => returned({ headers: { 'content-type': 'text/javascript' }, body });
    expect(headerOf(await script('a()\n//# sourceMappingURL=b.map\n'), 'sourcemap')).toBe(`${DEV}/v2/a/b.map`);
    expect(headerOf(await script('a()\n//# sourceMappingURL=data:,{}'), 'sourcemap')).toBeUndefined();
  });

  test.each([
    ['a=1', { path: '/api/a', domain: undefined, expires: undefined }],
    ['a=1; Path=/v2/cart; Domain=localhost', { path: '/api/cart', domain: undefined }],
    ['a=1; Path=/; Domain=.shop.test; samesite=lax', { path: '/', domain: '.shop.test', sameSite: 'Lax' }],
    ['a=1; Domain=other.test; Max-Age=60', { domain: undefined, expires: 65 }],
    ['a=; Max-Age=0', { expires: 1 }],
  ])('stores %s for the site', (line, cookie) => {
    const route = { from: `${LIVE}/api`, to: `${DEV}/v2`, cookies: true };
    expect(cookiesFrom([line], `${LIVE}/api/a/b`, route, 5000)).toMatchObject([{ name: 'a', ...cookie }]);
  });
});

describe('serve', () => {
  const files = { 'index.html': '<p>', 'a b.css': 'p{}', 'docs/index.html': 'docs', '.env': 'secret' };
  const readFolder = async (_, parts) => {
    const path = parts.join('/');
    if (Object.hasOwn(files, path)) return new TextEncoder().encode(files[path]);
    return path === '' || path === 'docs' ? 'folder' : undefined;
  };
  const get = (path, question = {}, more = {}) =>
    run(
      [onRequest('s', undefined, serve(`${LIVE}/app/`, 'dist', more))],
      { url: LIVE + path, ...question },
      { readFolder },
    );

  test('answers by the decoded path, with its type, whatever the query', async () => {
    const { response } = (await get('/app/a%20b.css?v=2')).after;
    expect([response.body, headerOf(response, 'content-type')]).toEqual(['p{}', 'text/css']);
  });

  test('gives a folder’s index, after the slash that a document’s links need', async () => {
    expect((await get('/app/docs')).after.response.body).toBe('docs');
    expect(await get('/app/docs', { resourceType: 'main_frame' })).toMatchObject({ url: `${LIVE}/app/docs/` });
  });

  test('gives the fallback for a missing file, or else names the file and lets the request go', async () => {
    expect((await get('/app/cart', {}, { fallback: 'index.html' })).after.response.body).toBe('<p>');
    expect(await get('/app/cart')).toMatchObject({ outcome: 'pass', notes: [expect.stringMatching(/no file cart/)] });
  });

  test.each(['/app/.env', '/app/%2Eenv', '/app/docs%2F..%2F.env', '/app/docs%5C..%5C.env', '/app/ENV~1'])(
    'never reads %s',
    async (path) => expect((await get(path)).notes.join()).toMatch(/dot file/),
  );

  test.each([
    ['bytes=1-2', 206, 'bytes 1-2/4', 'oc'],
    ['bytes=2-', 206, 'bytes 2-3/4', 'cs'],
    ['bytes=-9', 206, 'bytes 0-3/4', 'docs'],
    ['bytes=4-', 416, 'bytes */4', ''],
    ['bytes=0-1,3-3', 200, undefined, 'docs'],
  ])('answers the range %s', async (range, ...expected) => {
    const { response } = (await get('/app/docs/', { headers: { range } })).after;
    expect([response.status, headerOf(response, 'content-range'), response.body ?? '']).toEqual(expected);
  });
});

test.each([
  [onPage('a', is('method', 'equals', 'GET'), inject('a()')), /cannot use the field "method"/],
  [onPage('a', undefined, inject('a(')), /Unexpected/],
  [onRequest('a', undefined, inject('a()')), /page/],
  [onRequest('a', undefined, serve(LIVE, 'dist', { fallback: '../index.html' })), /inside the folder/],
])('%j is refused', (rule, reason) => expect(JSON.stringify(checkRule(rule)).replaceAll('\\', '')).toMatch(reason));

test.each([
  [' "/home/ada/my site#1/" ', 'file:///home/ada/my%20site%231'],
  ['C:\\Users\\ada\\', 'file:///C:/Users/ada'],
  ['file:///srv/a%20b', 'file:///srv/a%20b'],
  ['dist', undefined],
  ['//server/share', undefined],
])('the typed path %s is %s', (typed, url) => expect(fileUrlOf(typed)).toBe(url));

test('a preview learns where requests and cookies go', () => {
  const actions = [
    proxy(LIVE, DEV),
    proxy(LIVE, 'https://plain.test', { cookies: false }),
    { type: 'redirect', url: '/same-host' },
    { type: 'rewrite', url: '{{query.to}}' },
  ];
  expect(effectsOf(actions.map((action) => onRequest('a', undefined, action)))).toEqual({
    hasScript: false,
    injects: false,
    sendsTo: ['localhost:3000', 'plain.test', '*'],
    sendsCookiesTo: ['localhost:3000'],
  });
});

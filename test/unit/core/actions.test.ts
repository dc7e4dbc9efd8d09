import { expect, test } from 'vitest';
import { dryHost } from '../../../src/engine/dry-host';
import { runStage } from '../../../src/engine/run';
import { Body } from '../../../src/http/body';
import { createExchange } from '../../../src/rules/exchange';
import { programOf, run, world } from '../../support/engine';
import { onRequest, onResponse, patch, setHeader } from '../../support/rules';

const URL = 'https://a.test/p?z=%7E&a=1&a=2';
const FORM = { 'Content-Type': 'application/x-www-form-urlencoded' };
const act = (question, ...actions) => run([onRequest('r', undefined, ...actions)], { url: URL, ...question });

test.each([
  [{ type: 'setQuery', name: 'a', value: 'x y' }, 'https://a.test/p?z=%7E&a=x%20y'],
  [{ type: 'removeQuery', name: 'a' }, 'https://a.test/p?z=%7E'],
  [{ type: 'rewrite', url: '/q#x' }, 'https://a.test/q'],
  [{ type: 'rewrite', url: 'http://localhost:3000', keepMissing: true }, 'http://localhost:3000/p?z=%7E&a=1&a=2'],
  [{ type: 'rewrite', host: '::1', port: 8 }, 'https://[::1]:8/p?z=%7E&a=1&a=2'],
  [{ type: 'redirect', url: 'https://b.test{{path}}' }, 'https://b.test/p'],
  [{ type: 'redirect', url: 'player://open' }, 'player://open'],
])('%j leads to %s', async (action, url) => expect((await act({}, action)).url).toBe(url));

test('a redirect never leads to the same URL, or to a script', async () => {
  for (const url of ['{{url}}', '{{query.to}}']) {
    expect(await act({ url: 'https://a.test/?to=javascript:1' }, { type: 'redirect', url })).toMatchObject({
      outcome: 'pass',
      notes: [expect.any(String)],
    });
  }
});

test('headers, cookies and form fields change without disturbing their neighbours', async () => {
  const { after } = await act(
    {
      method: 'POST',
      body: 'k=%7e&a=1&b=2',
      headers: { ...FORM, cookie: 'a=1; b="2"; c=3', 'x-a': ['1', '2'], Accept: 'a' },
    },
    setHeader('X-A', '[{{previous}}]'),
    { type: 'setHeader', name: 'X-None', value: '1', ifPresent: true },
    { type: 'addHeader', name: 'accept', value: 'b' },
    { type: 'setCookie', name: 'a', value: 'x;y' },
    { type: 'removeCookie', name: 'c' },
    { type: 'setFormField', name: 'a', value: 'é' },
    { type: 'removeFormField', name: 'b' },
    { type: 'setMethod', method: 'put' },
  );
  expect(after.request).toMatchObject({
    method: 'PUT',
    body: 'k=%7e&a=%C3%A9',
    headers: [...Object.entries(FORM), ['Cookie', 'a=x%3By; b="2"'], ['X-A', '[1, 2]'], ['accept', 'a, b']],
  });
});

test('a patch is all or nothing, and keeps the rest of the text', async () => {
  const body = '{\n  "2": 1.10,\n  "1": [1e3],\n  "gone": 0\n}';
  const result = (action) => run([onResponse('r', undefined, action)], { response: { body } });
  const moves = [
    { op: 'remove', path: '/gone' },
    { op: 'copy', from: '/2', path: '/1/-' },
    { op: 'test', path: '/1/0', value: 1000 },
  ];
  expect((await result(patch(...moves))).after.response.body).toBe('{\n  "2": 1.10,\n  "1": [1e3,1.10]\n}');
  const deep = patch(moves[0], { op: 'add', path: '/a/b', value: 1 });
  expect(await result(deep)).toMatchObject({
    after: { response: { body } },
    notes: [expect.stringContaining('"add" at "/a/b" failed')],
  });
  expect(JSON.parse((await result({ ...deep, createParents: true })).after.response.body).a).toEqual({ b: 1 });
});

test('a replacement is literal after "text", and a slot’s value always is', async () => {
  const body = async (action) =>
    (await act({ url: 'https://a.test/?q=$1', body: 'a.a.' }, { type: 'replaceText', ...action })).after.request.body;
  expect(await body({ text: '.', with: '$&', all: false })).toBe('a$&a.');
  expect(await body({ regex: '(A)\\.', ignoreCase: true, with: '$1{{query.q}}' })).toBe('a$1a$1');
});

test('replaceText says so when its text may lie in a part of the body that is not shown', async () => {
  const request = { url: URL, method: 'POST', headers: [], body: Body.of('name=a.txt', { gap: 'it holds a file' }) };
  const exchange = createExchange('', 0, { resourceType: 'xmlhttprequest' }, { request });
  const program = programOf([onRequest('r', undefined, { type: 'replaceText', text: 'draft', with: 'final' })]);
  await runStage([program], 'request', exchange, dryHost(world));
  expect(exchange.notes).toEqual(['Rule r: replaceText was skipped, because it holds a file.']);
});

test('a mock gets a fitting type, and an overlay keeps the real body', async () => {
  const typeOf = async (content) => (await act({}, { type: 'respond', ...content })).after.response.headers[0]?.[1];
  expect(await Promise.all([{ json: 1 }, { body: '[1]' }, { body: 'é' }, { base64: 'AA==' }].map(typeOf))).toEqual([
    'application/json',
    'application/json',
    'text/plain; charset=utf-8',
    undefined,
  ]);
  const { after } = await run([onResponse('r', undefined, { type: 'respond', status: 500, overlay: true })], {
    response: { body: 'real' },
  });
  expect(after.response).toMatchObject({ status: 500, body: 'real' });
});

async function send(actions, host) {
  const request = { url: URL, method: 'GET', headers: [], body: Body.NONE };
  const exchange = createExchange('trace', 0, { resourceType: 'other', clientAddress: '::1' }, { request });
  await runStage([programOf([onRequest('r', undefined, ...actions)])], 'request', exchange, host);
  return exchange;
}

test('a rate limit counts in a fixed window, and a replay keeps its last answer', async () => {
  let time = 0;
  const host = dryHost({ ...world, now: () => time });
  const actions = [
    { type: 'rateLimit', limit: 2, windowMs: 5000 },
    { type: 'replay', responses: [{ status: 201 }, { error: 'TimedOut' }, { status: 202 }] },
  ];
  const results = [];
  for (time of [0, 1, 1500, 5000, 5001]) {
    const { ending } = await send(actions, host);
    results.push(
      ending.error ?? `${ending.response.status} ${new Map(ending.response.headers).get('Retry-After') ?? ''}`.trim(),
    );
  }
  expect(results).toEqual(['201', 'TimedOut', '429 4', '202', '202']);
});

test.each([
  ['continue', { request: { headers: [['X', '1']] } }],
  ['original', { request: { headers: [] } }],
  ['respond', { ending: { response: { status: 504 } } }],
  ['fail', { ending: { error: 'TimedOut' } }],
])('a pause that times out can %s', async (onTimeout, expected) => {
  const pause = { type: 'pause', timeoutMs: 1, onTimeout, response: { status: 504 }, error: 'TimedOut' };
  expect(
    await send([setHeader('X', '1'), pause], { ...dryHost(world), pause: async () => ({ kind: 'timeout' }) }),
  ).toMatchObject(expected);
});

test('if the engine throws, the stage’s edits are dropped and a note says so', async () => {
  const host = { ...dryHost(world), delay: () => Promise.reject(new Error('boom')) };
  const { request, notes } = await send([setHeader('X', '1'), { type: 'delay', ms: 1 }], host);
  expect([request.headers, notes]).toEqual([[], ['Rule r: boom. The request went on unchanged.']]);
});

test('variables and tags reach the response, and an alert keeps its record', async () => {
  const { after, alerts, notes, delayMs } = await run(
    [
      onRequest(
        'a',
        undefined,
        { type: 'setVariable', name: 'v', value: '{{method}}' },
        { type: 'tag', name: 't' },
        { type: 'delay', ms: 10, jitterMs: 10 },
      ),
      onResponse(
        'b',
        { field: 'tag', key: 't', op: 'exists' },
        setHeader('X', '{{v}}'),
        { type: 'note', text: 'seen' },
        { type: 'alert', message: '{{status}}' },
      ),
    ],
    { response: { status: 404 } },
  );
  expect([after.response.headers, notes, delayMs]).toEqual([[['X', 'GET']], ['Rule b: seen'], 15]);
  expect(alerts).toMatchObject([
    { event: 'b', level: 'HIGH', message: '404', address: '127.0.0.1', url: 'https://a.test/' },
  ]);
});

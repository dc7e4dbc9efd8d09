import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { utf8Bytes } from '../../../src/http/charset';
import { expectSwitchedOff } from '../../support/exports';
import { errorsOf, headerOf, load, loadValid, post, run, SITE, tester, warningsOf } from '../../support/formats';

const entry = (path, text, request = {}, content = {}, headers = []) => ({
  request: { method: 'GET', url: SITE + path, ...request },
  response: { status: 200, headers, content: { mimeType: 'text/plain', text, ...content } },
});
const har = (...entries) => ({ log: { entries } });
const [ONE, OTHER] = ['11111111-2222-4333-8444-555555555555', 'aaaaaaaa-bbbb-4ccc-8ddd-eeeeeeeeeeee'];

test.each([
  ['/a?id=7&_=1700000000000', '/a?id=7&_=1800000000000', '_'],
  ['/a?id=7', '/a?nocache=x&id=7', 'nocache'],
  ['/a?0.123456789', '/a?0.987654321', 'cache-buster'],
  ['/a?since=2030-01-01T10:00:00Z', '/a?since=2030-01-02T11:00:00.5Z', 'since'],
  [`/a?session=${ONE}&nonce=a`, `/a?session=${OTHER}&nonce=b`, 'session, nonce'],
])('a recording of %s answers %s, and the log says what was ignored', async (recorded, asked, names) => {
  const source = har(entry(recorded, 'recorded'));
  expect(await run(source, asked)).toMatchObject({
    outcome: 'respond',
    notes: [`Rule 1: it ignored the volatile ${names}.`],
  });
  expect((await run(source, recorded)).notes).toEqual([]);
});

test.each([
  ['/a?id=7&_=1', '/a?id=8&_=1'],
  ['/a?userId=1700000001', '/a?userId=1700000002'],
  ['/a?lon=0.1275862123', '/a?lon=0.9876543212'],
  ['/a?day=2030-01-01', '/a?day=2030-01-02'],
  [`/a?user=${ONE}`, '/a'],
])('a recording of %s does not answer %s, and is named as the nearest', async (recorded, asked) => {
  const { outcome, notes } = await run(har(entry('/a?zzz', 'far'), entry(recorded, 'near')), asked);
  expect([outcome, notes]).toEqual(['pass', [expect.stringContaining(asked === '/a' ? 'nearest' : recorded)]]);
});

test('a path is never volatile, and a body is judged as a query is', async () => {
  const body = (id, sentAt) => JSON.stringify({ id, sentAt, trace: sentAt % 2 ? ONE : OTHER });
  const source = har(
    entry(`/orders/${ONE}`, 'a'),
    entry('/b', 'b', { method: 'POST', postData: { text: body(7, 1700000000001) } }),
  );
  const outcomes = [
    run(source, `/orders/${OTHER}`),
    ...[7, 8].map((id) => run(source, '/b', post(body(id, 1800000000000)))),
  ];
  expect((await Promise.all(outcomes)).map(({ outcome }) => outcome)).toEqual(['pass', 'respond', 'pass']);
});

test('recordings that are alike answer their own requests, and the others in turn', async () => {
  const loaded = loadValid(har(entry('/job?_=1', 'running'), entry('/job?_=2', 'done')));
  const ask = async (path, count) =>
    (await tester(loaded, { counters: { get: () => ({ count }) } })(path)).after.response.body;
  expect(await Promise.all([ask('/job?_=2', 0), ask('/job?_=9', 0), ask('/job?_=9', 1)])).toEqual([
    'done',
    'running',
    'done',
  ]);
});

test.each([
  (id, tick) => `/a?id=${id ? ONE : OTHER}&_=${tick}`,
  (id, tick) => `/a?from=2030-01-0${id + 1}T00%3A00%3A00Z&_=${tick}`,
  (id, tick) => `/a?id=${id ? ONE : OTHER}&sent=170000000000${tick}`,
])('of recordings that are alike, the one with the request’s own UUID or time answers: %#', async (path) => {
  const source = har(entry(path(0, 1), 'first'), entry(path(1, 2), 'second'));
  expect((await run(source, path(1, 9))).after.response.body).toBe('second');
});

test('an attachment is sent in the charset that its response declares', async () => {
  const source = har(entry('/', undefined, {}, { mimeType: 'text/html; charset=gbk', _file: 'a.html' }));
  expect((await run(source, '/', {}, { 'a.html': '你好' })).after.response).toMatchObject({ body: '你好', size: 4 });
});

test('a recorded Access-Control-Allow-Origin is left for the page that asks', async () => {
  const { after } = await run(
    har(entry('/', 'a', {}, {}, [{ name: 'Access-Control-Allow-Origin', value: 'https://old.test' }])),
  );
  expect(headerOf(after.response, 'access-control-allow-origin')).toBeUndefined();
});

test('Playwright’s attachments tell POSTs apart, beside the file and in its zip', async () => {
  const posted = (name) =>
    entry('/', undefined, { method: 'POST', postData: { text: '', _file: `${name}.json` } }, { _file: `${name}.txt` });
  const files = { 'a.json': '{"n":1}', 'b.json': '{"n":2}', 'a.txt': 'one', 'b.txt': 'two' };
  const source = har(posted('a'), posted('b'));
  const zip = zipSync(
    Object.fromEntries(
      Object.entries({ ...files, 'har.har': JSON.stringify(source) }).map(([name, text]) => [name, utf8Bytes(text)]),
    ),
  );
  for (const loaded of [loadValid(source, files), loadValid(zip)])
    expect([loaded.problems, (await tester(loaded)('/', post({ n: 2 }))).after.response.body]).toEqual([[], 'two']);
  expect(errorsOf(load(zipSync({ 'a.txt': utf8Bytes('a') })))[0].message).toMatch(/no \.har file/);
});

test.each(['../secret.txt', 'a/../../secret.txt', '/secret.txt', '..\\secret.txt', '.env'])(
  'an attachment cannot be %s',
  (_file) => {
    const loaded = loadValid(har(entry('/', undefined, {}, { _file })), { 'secret.txt': 'secret', '.env': 'secret' });
    expect([loaded.ruleset.rules[0].enabled, loaded.dependencies, warningsOf(loaded)[0].message]).toEqual([
      false,
      ['rules.js'],
      expect.stringMatching(/outside the recording/),
    ]);
  },
);

test('a body that was cut off is not replayed, and one that was edited by hand is', async () => {
  expectSwitchedOff(har(entry('/', '{"a":', {}, { size: 5000 })), '1', /only 5 of the response’s 5000 bytes/);
  expect((await run(har(entry('/', '{"a":1}', {}, { size: 5000 })))).outcome).toBe('respond');
});

test('a method with spaces is trimmed, or named', async () => {
  expect((await run(har(entry('/', 'a', { method: ' get ' })))).outcome).toBe('respond');
  expectSwitchedOff(har(entry('/', 'a', { method: 'GET POST' })), '1', /not an HTTP method/);
});

import { expect, test } from 'vitest';
import { harOf } from '../../../options/traffic/har';
import { expectSwitchedOff } from '../../support/exports';
import { headerOf, loadValid, post, run, SITE, tester, warningsOf } from '../../support/formats';

const listOf = (headers) => headers.map(([name, value]) => ({ name, value }));
const entry = (path, text = '', response = {}, request = {}) => ({
  request: { method: 'GET', url: path.includes(':') ? path : SITE + path, headers: [], ...request },
  response: { status: 200, headers: [], content: { mimeType: 'text/plain', text }, ...response },
});
const posted = (text, postData, more = {}) => entry('/', text, {}, { method: 'POST', postData, ...more });
const har = (...entries) => ({ log: { version: '1.2', entries } });
const textOf = async (source, ...question) => (await run(source, ...question)).after.response?.body;
const turnsOf = (source) => loadValid(source).ruleset.rules[0].do.flatMap((action) => action.responses ?? action);

test('a request is matched by method, URL and body', async () => {
  const source = har(entry('/?é#top', '{{url}}'), posted('for a', { text: 'a' }), posted('for none'));
  expect(await textOf(source, '/?é')).toBe('{{url}}');
  expect([await textOf(source, '/', post('a')), await textOf(source, '/', { method: 'POST' })]).toEqual([
    'for a',
    'for none',
  ]);
  expect([await textOf(source, '/', post('b')), await textOf(source, '/')]).toEqual([undefined, undefined]);
});

test('repeats are served in the order in which they started, and the last is kept', async () => {
  const at = (second, text) => ({ ...entry('/', text), startedDateTime: `2030-01-01T00:00:0${second}Z` });
  const loaded = loadValid(har(at(2, 'b'), at(1, 'a'), at(3, 'c'), at(4, 'c')));
  const turn = async (count) => (await tester(loaded, { counters: { get: () => ({ count }) } })()).after.response.body;
  expect(await Promise.all([0, 1, 2, 3, 9].map(turn))).toEqual(['a', 'b', 'c', 'c', 'c']);
});

test('unrecorded requests fail if the user says so', async () => {
  const ask = tester(loadValid(har(entry('/a')), {}, { unrecorded: 'fail' }));
  expect([(await ask('/a')).outcome, (await ask('/b')).outcome]).toEqual(['respond', 'fail']);
});

test('headers that no longer describe the bytes go, and repeated ones stay', async () => {
  const headers = listOf([
    [':status', '200'],
    ['Content-Encoding', 'br'],
    ['content-length', '1'],
    ['Transfer-Encoding', 'chunked'],
    ['Set-Cookie', 'a=1\nb=2'],
    ['set-cookie', 'c=3'],
    ['X-A', '{{url}}'],
    ['bad name', '1'],
  ]);
  const { response } = (await run(har(entry('/', 'abc', { headers })))).after;
  expect(response.headers).toEqual([
    ['Set-Cookie', 'a=1'],
    ['Set-Cookie', 'b=2'],
    ['Set-Cookie', 'c=3'],
    ['X-A', '{{url}}'],
    ['Content-Type', 'text/plain'],
  ]);
});

test('text is sent in its declared charset, and Base64 as its bytes', async () => {
  const latin = entry('/a', 'é', { headers: listOf([['Content-Type', 'text/html; charset=iso-8859-1']]) });
  const source = har(latin, entry('/b', '', { content: { text: btoa('\xff\0\xfe'), encoding: 'base64' } }));
  expect((await run(source, '/a')).after.response).toMatchObject({ body: 'é', size: 1 });
  expect((await run(source, '/b')).after.response.size).toBe(3);
});

test('UTF-8 that was recorded as Windows-1252 gets its bytes back', async () => {
  const source = har(entry('/a', 'Ã‰ â€\u009d'), entry('/b', 'É ”'));
  expect([await textOf(source, '/a'), await textOf(source, '/b')]).toEqual(['É ”', 'É ”']);
});

test('a body in a file beside the recording is read in', async () => {
  const source = har(entry('/', '', { content: { size: 2, _file: 'a1.txt' } }));
  expect(await textOf(source, '/', {}, { 'a1.txt': 'hi' })).toBe('hi');
  expectSwitchedOff(source, '1', /a1\.txt/);
});

test('a redirect needs no body', async () => {
  const { response } = (await run(har(entry('/', '', { status: 302, redirectURL: '/b', content: { size: -1 } }))))
    .after;
  expect([response.status, headerOf(response, 'location')]).toEqual([302, '/b']);
});

test('a failure is replayed, but an abort only if nothing else was recorded', async () => {
  const refused = entry('/', '', { status: 0, _error: 'net::ERR_CONNECTION_REFUSED' });
  const aborted = entry('/', '', { status: -1, _failureText: 'net::ERR_ABORTED' });
  expect(turnsOf(har(aborted, refused, entry('/', 'a')))).toMatchObject([
    { error: 'ConnectionRefused' },
    { body: 'a' },
  ]);
  expect((await run(har(aborted))).error).toBe('Aborted');
  expect((await run(har(entry('/', '', { status: 0 })))).error).toBe('Failed');
});

test('a 304 stands for the full response', async () => {
  const unchanged = entry('/', '', { status: 304 });
  expect(turnsOf(har(unchanged, entry('/', 'a'), unchanged, entry('/', 'b'))).map(({ body }) => body)).toEqual([
    'a',
    'a',
    'a',
    'b',
  ]);
  expect((await run(har(entry('/', 'cached', { status: 304 })))).after.response).toMatchObject({
    status: 200,
    body: 'cached',
  });
  expectSwitchedOff(har(unchanged), '1', /only a 304/);
});

test.each([
  [entry('/', '', { content: { size: 9 } }), /lacks the body/],
  [entry('/', '', { content: { size: -1 } }), /lacks the body/],
  [entry('/', '', { content: { size: 0, comment: 'Not kept.' } }), /lacks the body/],
  [entry('/', '', { content: { text: '*', encoding: 'base64' } }), /Base64/],
  [entry('/', '', { status: 103 }), /status 103/],
])('%j is switched off, unless the request was recorded again', async (broken, reason) => {
  expectSwitchedOff(har(broken), '1', reason);
  expect(await textOf(har(broken, entry('/', 'a')))).toBe('a');
});

test('a broken entry does not sink the file', async () => {
  const source = har(null, { request: { url: 'nowhere' } }, entry('/', 'a'));
  expectSwitchedOff(source, '2', /Not a URL/);
  expect(await textOf(source)).toBe('a');
});

test('preflights and what is not HTTP make no rules', () => {
  const options = (headers) => entry('/', '', { status: 204 }, { method: 'OPTIONS', headers: listOf(headers) });
  const loaded = loadValid(
    har(entry('data:,a'), entry('wss://shop.test/'), options([['access-control-request-method', 'PUT']]), options([])),
  );
  expect(loaded.ruleset.rules.map(({ id }) => id)).toEqual(['4', 'nearest']);
  expect(warningsOf(loaded)).toMatchObject([{ pointer: '/log/entries/1' }]);
});

test('a form that was recorded only as fields', async () => {
  const type = 'application/x-www-form-urlencoded';
  const source = har(
    posted('ok', {
      mimeType: type,
      params: listOf([
        ['a', 'x+y'],
        ['b', 'é'],
      ]),
    }),
  );
  const ask = (body) => textOf(source, '/', post(body, type));
  expect([await ask('a=x+y&b=%C3%A9'), await ask('a=x&b=%C3%A9'), await ask('a=x+y&b=%C3%A9&c')]).toEqual([
    'ok',
    undefined,
    undefined,
  ]);
});

const typeOf = (boundary) => `multipart/form-data; boundary=${boundary}`;
const multipart = (boundary, value, file) =>
  [
    `--${boundary}`,
    'Content-Disposition: form-data; name="f"; filename="f.txt"',
    '',
    file,
    `--${boundary}`,
    'Content-Disposition: form-data; name="a"',
    '',
    value,
    `--${boundary}--`,
    '',
  ].join('\r\n');

test.each([
  ['whole', { text: multipart('old', '1', 'x') }, undefined],
  ['without its file', { text: multipart('old', '1', '') }, 'ok'],
  [
    'as fields',
    {
      params: [
        { name: 'f', fileName: 'f.txt' },
        { name: 'a', value: '1' },
      ],
    },
    'ok',
  ],
])('a multipart body that was recorded %s matches under another boundary', async (_, data, forOtherFile) => {
  const source = har(posted('ok', { mimeType: typeOf('old'), ...data }));
  const ask = (value, file) => textOf(source, '/', post(multipart('----new', value, file), typeOf('----new')));
  expect([await ask('1', 'x'), await ask('12', 'x'), await ask('1', 'y')]).toEqual(['ok', undefined, forOtherFile]);
});

test('a request whose body was not recorded answers what the others do not', async () => {
  const source = har(
    posted('any', undefined, { bodySize: 4 }),
    posted('for a', { text: btoa('a'), encoding: 'base64' }),
  );
  expect([await textOf(source, '/', post('a')), await textOf(source, '/', post('b'))]).toEqual(['for a', 'any']);
  expect(warningsOf(loadValid(source))).toMatchObject([{ rule: '1' }]);
});

test('what Sluice exports, it replays', async () => {
  const detail = (path, outcome, more) => ({
    url: SITE + path,
    method: 'GET',
    time: 0,
    rules: [],
    outcome,
    before: {},
    after: {},
    ...more,
  });
  const response = { status: 201, headers: [['X-A', '1']], base64: 'AP8=', size: 2 };
  const details = [
    detail('/a', 'pass', { after: { response } }),
    detail('/b', 'fail', { error: 'TimedOut' }),
    detail('/c', 'pass', { status: 200 }),
  ];
  const source = harOf(details, '1');
  expect((await run(source, '/a')).after.response).toMatchObject(response);
  expect((await run(source, '/b')).error).toBe('TimedOut');
  expectSwitchedOff(source, '3', /lacks the body/);
});

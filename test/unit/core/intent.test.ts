// A rule does what its author plainly meant, or says why not.
import { describe, expect, test } from 'vitest';
import { acceptLanguageOf, declaredLength } from '../../../src/http/headers';
import { plan } from '../../../src/plan/plan';
import { programOf, run } from '../../support/engine';
import { answer, headerOf, post } from '../../support/formats';
import {
  atPath,
  block,
  is,
  mock,
  onRequest,
  onResponse,
  patch,
  proxy,
  removeHeader,
  serve,
  setHeader,
  under,
} from '../../support/rules';

const PAY = 'https://api.example.com/pay';

function warningsIn(...rulesets) {
  const given = rulesets.map((one, at) => ({
    program: programOf(one.rules ?? one, one.more, `p${at}`),
    perTab: Boolean(one.perTab),
  }));
  const placements = [...plan({ rulesets: given }).values()].flatMap((one) => one.placements);
  return placements.flatMap(({ id, warnings = [] }) => warnings.map((warning) => `${id}: ${warning}`));
}

describe('an address as typed', () => {
  const blocks = async (when, url) => (await run([onRequest('a', when, block)], { url })).outcome === 'fail';

  test.each([
    ['url', 'prefix', ` ${PAY} `],
    ['url', 'prefix', `"${PAY}"`],
    ['url', 'equals', `“${PAY}”`],
    ['url', 'prefix', 'HTTPS://API.Example.com/pay'],
    ['url', 'glob', 'https://API.example.com/p*'],
    ['url', 'contains', 'API.Example.com/pay'],
    ['url', 'prefix', 'api.example.com/pay'],
    ['url', 'equals', '//api.example.com/pay'],
    ['url', 'in', ['https://other.test/', 'api.example.com/pay']],
    ['url', 'prefix', 'https://api.example.com:443/pay'],
    ['url', 'prefix', 'https：／／api。example。com／pay'],
    ['url', 'equals', 'https://api.example.com', 'https://api.example.com/'],
    ['url', 'equals', 'https://api.example.com?a=1', 'https://api.example.com/?a=1'],
    ['url', 'prefix', 'bücher.example/neu', 'https://bücher.example/neu'],
    ['url', 'contains', 'bücher.example/neu', 'https://bücher.example/neu'],
    ['url', 'prefix', 'localhost:3000/pay', 'http://localhost:3000/pay'],
    ['url', 'prefix', 'http://localhost:80', 'http://localhost:8080/'],
    ['host', 'equals', 'https://api.example.com/'],
    ['host', 'equals', 'api.example.com:443'],
    ['host', 'equals', '*.example.com'],
    ['host', 'domain', '.example.com'],
    ['host', 'cidr', '10.0.0.0/8', 'http://10.1.1.1/'],
    ['url', 'domain', 'example.com'],
    ['url', 'glob', 'https://ap?.example.com/*'],
    ['url', 'glob', 'api.example.com/*'],
    ['url', 'suffix', 'https://evil.test', 'https://a.test/?next=https://evil.test'],
    ['initiator', 'equals', 'https://api.example.com/'],
    ['path', 'prefix', 'pay'],
    ['path', 'equals', PAY, `${PAY}?id=7`],
    ['path', 'equals', './pay'],
    ['url', 'glob', 'https://*.example.com', 'https://api.example.com/'],
    ['url', 'glob', '*://api.example.com:443/*'],
    ['url', 'contains', 'example.com:443/pay'],
    ['url', 'suffix', 'pay '],
    ['url', 'regex', '^(https|wss)://API\\.|^\\w+://api'],
    ['host', 'suffix', '*.example.com'],
    ['scheme', 'equals', 'https://'],
    ['port', 'equals', ':443'],
    ['queryString', 'prefix', '?id', `${PAY}?id=7`],
    ['method', 'equals', 'POST, GET '],
  ])('%s %s %j matches, with no warning', async (field, op, value, url = PAY) => {
    expect([
      await blocks(is(field, op, value), url),
      warningsIn([onRequest('a', is(field, op, value), block)]),
    ]).toEqual([true, []]);
  });

  test.each([
    ['host', 'equals', 'api.example.com:8443'],
    ['url', 'contains', ' pay'],
    ['url', 'prefix', 'https://api.example.com/PAY'],
    ['url', 'prefix', 'example.com/pay'],
  ])('%s %s %j is not widened', async (field, op, value) =>
    expect(await blocks(is(field, op, value), PAY)).toBe(false),
  );

  test.each([
    ['url', 'prefix', `${PAY}#top`, `Write "${PAY}"`],
    ['url', 'prefix', `${PAY}？id＝1`, `Write "${PAY}?id=1"`],
    ['url', 'prefix', 'https://api.example.com/*', '"glob"'],
    ['url', 'prefix', '/pay', 'Compare the path'],
    ['url', 'prefix', 'htps://api.example.com/', '"https://"'],
    ['url', 'equals', 'api/pay', '"contains"'],
    ['url', 'regex', '^https://API\\.example\\.com/', 'lower case'],
    ['url', 'regex', '^https://api\\.example\\.com:443/', 'default port'],
    ['host', 'equals', 'api.example.com/pay', 'Write "api.example.com"'],
    ['pageSite', 'domain', 'localhost:3000', 'Write "localhost"'],
    ['url', 'regex', '^api\\.example', 'starts with'],
    ['url', 'regex', '^https://api\\.example\\.com$', 'slash after'],
    ['url', 'suffix', 'id=7#top', 'Write "id=7"'],
    ['path', 'regex', '^v1/', 'a slash'],
    ['path', 'regex', 'users\\?id', 'no query'],
    ['path', 'equals', 'api.example.com/pay', 'Write "/pay"'],
    ['path', 'equals', '/pay?id=1', 'Write "/pay"'],
  ])('%s %s %j is warned of', (field, op, value, advice) =>
    expect(warningsIn([onRequest('a', is(field, op, value), block)])).toEqual([expect.stringContaining(advice)]),
  );
});

describe('what is dead', () => {
  const delay = { type: 'delay', ms: 5 };
  const [wide, narrow] = [under('https://api.example.com/'), under(PAY)];
  const token = (id, when) => onRequest(id, when, setHeader('Token', id));

  test.each([
    [/^a: Its "delay" never runs/, [onRequest('a', narrow, mock(), delay)]],
    [/never sent/, [onRequest('a', narrow, setHeader('Retry-After', '1'), mock())]],
    [/twice/, [onRequest('a', narrow, setHeader('A', '1'), setHeader('a', '2'))]],
    [/stage "response"/, [onRequest('a', narrow, setHeader('Access-Control-Allow-Origin', '*'))]],
    [/rule each other out/, [onRequest('a', { all: ['GET', 'PUT'].map((one) => is('method', 'equals', one)) }, block)]],
    [/^b: It never runs: rule a ends/, [onRequest('a', wide, mock()), onRequest('b', narrow, delay)]],
    [/^a: It never runs: rule b ends/, [onResponse('a', narrow, setHeader('A', '1')), onRequest('b', narrow, mock())]],
    [/^b: .* skips later rules/, [{ ...onRequest('a', undefined, delay), stop: true }, onRequest('b', narrow, delay)]],
    [/^a: .* overwritten by rule b/, [token('a', narrow)], [token('b', wide)]],
    [
      /^b: Rule a answers its GET/,
      [
        onRequest('a', undefined, serve(PAY, 'dist', { fallback: 'a' })),
        onRequest('b', undefined, proxy(`${PAY}/api`, PAY)),
      ],
    ],
  ])('is warned of: %s', (warning, ...rulesets) =>
    expect(warningsIn(...rulesets)).toEqual([expect.stringMatching(warning)]),
  );

  test.each([
    [[onRequest('a', narrow, mock()), onRequest('b', wide, delay)]],
    [[onRequest('a', { all: [wide, is('method', 'equals', 'GET')] }, mock()), onRequest('b', narrow, delay)]],
    [[onRequest('a', wide, delay), onRequest('b', narrow, mock())]],
    [
      [
        onRequest('a', narrow, mock()),
        onRequest('m', undefined, { type: 'rewrite', url: PAY }),
        onRequest('b', narrow, delay),
      ],
    ],
    [[onRequest('a', wide, { type: 'redirect', url: PAY }), onRequest('b', narrow, mock())]],
    [[token('a', narrow), onRequest('m', narrow, setHeader('B', '{{requestHeader.Token}}')), token('b', wide)]],
    [[token('a', wide), token('b', narrow)]],
    [[token('a', narrow)], { rules: [token('b', wide)], perTab: true }],
    [[token('a', narrow)], { rules: [token('b', wide)], more: { sites: ['shop.test'] } }],
  ])('is not what can run: %#', (...rulesets) => expect(warningsIn(...rulesets)).toEqual([]));

  test('the tester says who overwrote a header, unless the edit built on it', async () => {
    const notesAfter = async (action) => (await run([token('a'), onRequest('b', undefined, action)])).notes;
    const told = ['Rule a: its edit of the header token was overwritten by rule b.'];
    expect(await notesAfter(setHeader('token', 'b'))).toEqual(told);
    expect(await notesAfter(removeHeader('token'))).toEqual(told);
    expect([await notesAfter(setHeader('token', 'a')), await notesAfter(setHeader('token', '{{previous}}!'))]).toEqual([
      [],
      [],
    ]);
  });
});

test('a header that the browser adds late is warned of, and the tester does not see it either', async () => {
  const rules = [onRequest('a', is('requestHeader', 'equals', 'cors', { key: 'Sec-Fetch-Mode' }), mock())];
  expect(warningsIn(rules)).toEqual([expect.stringContaining('Sec-Fetch-Mode')]);
  expect((await run(rules, { headers: { 'sec-fetch-mode': 'cors' } })).matched).toEqual([]);
});

test.each([
  [['en-US'], 'en-US,en;q=0.9'],
  [['de-CH', 'de-DE', 'en'], 'de-CH,de-DE;q=0.9,de;q=0.8,en;q=0.7'],
])('the languages %j are sent as %s', (languages, header) => expect(acceptLanguageOf(languages)).toBe(header));

test.each([
  [{ 'Content-Length': '0' }, 0],
  [{ 'Content-Length': '' }, undefined],
  [{ 'Content-Length': '-1' }, undefined],
  [{ 'Content-Length': '5', 'Transfer-Encoding': 'gzip, Chunked' }, undefined],
  [{ 'Content-Length': '5', 'Transfer-Encoding': 'identity' }, 5],
])('the headers %j declare the length %s', (headers, length) =>
  expect(declaredLength(Object.entries(headers))).toBe(length),
);

test.each([
  ['/a', 'p {}', { resourceType: 'stylesheet' }, 'text/css'],
  ['/a', '', { resourceType: 'script' }, 'text/javascript'],
  ['/a.json', '{}', { resourceType: 'script' }, 'application/json'],
  ['/a.png', '<?xml version="1.0"?><svg/>', { resourceType: 'image' }, 'image/svg+xml'],
  ['/', 'Down for <b>now</b>', { resourceType: 'main_frame' }, 'text/html'],
  ['/', 'Down', { resourceType: 'main_frame', headers: { accept: 'text/html' } }, 'text/plain'],
  ['/worker.js?v=1', 'go()', { resourceType: 'other' }, 'text/javascript'],
  ['/a', 'data: 1', { headers: { accept: 'text/event-stream' } }, 'text/event-stream'],
  ['/a', 'data: 1\n\n', {}, 'text/event-stream'],
  ['/a.html', '{"a":1}', {}, 'application/json'],
  ['/a', 'words', { headers: { accept: 'application/json, text/plain' } }, 'text/plain'],
])('a mock at %s of %j for %j is %s', async (path, body, question, type) => {
  const { after } = await run([onRequest('a', undefined, mock(body))], { url: `https://a.test${path}`, ...question });
  expect(headerOf(after.response, 'content-type')).toBe(type);
});

test('a range is cut from a mock, and from the recorded range that holds it', async () => {
  const piece = (span, body) => ({ status: 206, headers: { 'Content-Range': `bytes ${span}/10` }, body });
  const ask = async (action, range) => {
    const { outcome, after } = await run([onRequest('a', undefined, action)], { headers: { range } });
    return outcome === 'pass'
      ? outcome
      : [after.response.status, headerOf(after.response, 'content-range'), after.response.body];
  };
  const pieces = { type: 'replay', responses: [piece('0-2', '012'), piece('6-9', '6789')] };
  expect(await ask(mock('0123456789'), 'bytes=8-')).toEqual([206, 'bytes 8-9/10', '89']);
  expect(await ask(mock('gone', { status: 404 }), 'bytes=1-')).toEqual([404, undefined, 'gone']);
  expect(await ask(pieces, 'bytes=1-')).toEqual([206, 'bytes 1-2/10', '12']);
  expect([await ask(pieces, 'bytes=7-8'), await ask(pieces, 'bytes=4-')]).toEqual([
    [206, 'bytes 7-8/10', '78'],
    'pass',
  ]);
});

test('no-store on a response sends its request past the cache, whatever the response turns out to be', async () => {
  const when = { all: [atPath('/a'), { not: is('status', 'equals', 404) }] };
  const rules = [onResponse('a', when, setHeader('Cache-Control', 'no-store'))];
  const sent = async (url) => headerOf((await run(rules, { url })).after.request, 'cache-control');
  expect([await sent('https://a.test/a'), await sent('https://a.test/b')]).toEqual(['no-cache', undefined]);
});

describe('a multipart form', () => {
  const part = (name, value, more = '') =>
    `--x\r\nContent-Disposition: form-data; name="${name}"${more}\r\n\r\n${value}\r\n`;
  const form = (...parts) => `${parts.join('')}--x--\r\n`;
  const file = part('photo', 'a\r\n--y\r\n', '; filename="a.png"\r\nContent-Type: image/png');
  const send = (rule, ...parts) => run([rule], post(form(...parts), 'multipart/form-data; boundary=x'));

  test.each([
    [{ type: 'setFormField', name: 'state', value: 'final' }, [part('state', 'final'), file]],
    [{ type: 'setFormField', name: 'new', value: 'é' }, [part('state', 'draft'), file, part('new', 'é')]],
    [{ type: 'removeFormField', name: 'state' }, [file]],
  ])('takes %j', async (action, parts) => {
    const rule = onRequest('a', is('formField', 'equals', 'draft', { key: 'state' }), action);
    expect((await send(rule, part('state', 'draft'), file)).after.request.body).toBe(form(...parts));
  });

  test('gives the operation of a GraphQL upload', async () => {
    const rule = onRequest('a', is('graphqlOperation', 'equals', 'Upload'), mock());
    expect((await send(rule, part('operations', '{"query":"mutation Upload { a }"}'), file)).outcome).toBe('respond');
  });
});

describe('a GraphQL batch', () => {
  const calls = ['Me', 'Cart', 'News'].map((operationName) => ({ operationName }));
  const about = (name) => is('graphqlOperation', 'equals', name);
  const mocked = (name, json = { data: name }) => onRequest(name, about(name), { type: 'respond', json });
  const ask = async (rules, real) => {
    const { after } = await run(rules, { ...post(calls), ...answer(JSON.stringify(real)) });
    return [JSON.parse(after.request.body).map(({ operationName }) => operationName), JSON.parse(after.response.body)];
  };

  test('goes to the server without its mocked operations, and comes back whole', async () =>
    expect(await ask([mocked('Cart'), mocked('Me')], [3])).toEqual([['News'], [{ data: 'Me' }, { data: 'Cart' }, 3]]));

  test('keeps its positions for the response’s rules', async () => {
    const edit = onResponse('edit', about('News'), { type: 'setJson', path: '/n', value: 0 });
    expect((await ask([mocked('Me', { n: 1 }), edit], [{ n: 2 }, { n: 3 }]))[1]).toEqual([
      { n: 1 },
      { n: 2 },
      { n: 0 },
    ]);
  });

  test('gives each call to a rule as if it were alone, and a mock’s stop spares the others', async () => {
    const batch = [1, 2, 3].map((v) => ({ operationName: v < 3 ? 'User' : 'Cart', variables: { v } }));
    const when = {
      all: [is('graphqlOperation', 'regex', '^(User)$'), is('requestJson', 'lt', 3, { key: '/variables/v' })],
    };
    const user = {
      ...onRequest('user', when, { type: 'respond', json: '{{1}} {{requestJson./variables/v}}' }),
      stop: true,
    };
    const { after } = await run([user, mocked('Cart', '{{graphqlOperation}}')], post(batch));
    expect(JSON.parse(after.response.body)).toEqual(['User 1', 'User 2', 'Cart']);
  });

  test('is not sent if all are mocked, or the mock is a list', async () => {
    expect((await ask([mocked('Me', 1), mocked('Cart', 2), mocked('News', 3)], []))[1]).toEqual([1, 2, 3]);
    expect((await ask([mocked('Cart', [7, 8, 9])], []))[1]).toEqual([7, 8, 9]);
  });

  test.each([
    [{ type: 'respond', json: { n: 0 } }, [1, 0, 3]],
    [{ type: 'setBody', json: { n: 0 } }, [1, 0, 3]],
    [{ type: 'replaceText', regex: '\\d', with: '0' }, [1, 0, 3]],
    [{ type: 'setJson', path: '/n', value: 0 }, [1, 0, 3]],
    [patch({ op: 'replace', path: '/0/n', value: 0 }), [0, 2, 3]],
  ])('has its response edited by %j', async (action, numbers) => {
    const [, got] = await ask(
      [onResponse('a', about('Cart'), action)],
      [1, 2, 3].map((n) => ({ n })),
    );
    expect(got.map(({ n }) => n)).toEqual(numbers);
  });
});

import { expect, test } from 'vitest';
import { expectSwitchedOff, received, sent } from '../../support/exports';
import { answer, headerOf, loadValid, post, run, SITE, warningsOf } from '../../support/formats';

const file = (...rules) => ({ version: 1, rules });
const rule = (action, filter = {}, id = 'r') => ({
  id,
  filter: { url: '', methods: [], resourceTypes: [], ...filter },
  action,
});
const mutation = (request = {}, response = {}) => ({ type: 'Mutation', request, response });
const header = (name, value) => ({ setHeaders: [{ name, value }] });
const FAIL = { type: 'Failure', reason: 'ConnectionReset' };

test.each([
  [{ url: `${SITE}/a?/*` }, ['/ab/c'], ['/abc/c']],
  [{ url: '*/[a].js' }, ['/[a].js'], ['/a.js']],
  [{ url: '/a.*' }, ['/a.js?b'], ['/b/a.js']],
  [{ url: '/a' }, ['/a', { pageUrl: `${SITE}/page` }], ['/a', { pageUrl: `${SITE}:8443/` }]],
  [{ methods: ['PUT'] }, ['/', { method: 'PUT' }], ['/']],
  [{ methods: [' put '] }, ['/', { method: 'PUT' }], ['/']],
  [{ resourceTypes: ['Document'] }, ['/', { resourceType: 'sub_frame' }], ['/']],
  [{ resourceTypes: ['XHR', 'Fetch'] }, ['/'], ['/', { resourceType: 'image' }]],
])('the filter %j', async (filter, hit, miss) => {
  const source = file(rule(FAIL, filter));
  expect((await run(source, ...hit)).error).toBe('ConnectionReset');
  expect((await run(source, ...miss)).outcome).toBe('pass');
});

test('XHR without Fetch is a warning, and an inactive rule does not run', async () => {
  const source = file({ ...rule(FAIL, { resourceTypes: ['XHR'] }), active: false });
  expect(warningsOf(loadValid(source))).toMatchObject([{ rule: 'r', message: expect.stringMatching(/both/) }]);
  expect((await run(source)).outcome).toBe('pass');
});

test('the first matching rule takes both stages', async () => {
  const onRequest = rule(mutation(header('X-A', '1')), { url: '*/a' }, 'a');
  const onResponse = rule(mutation({}, header('X-B', '1')), { url: '*/b' }, 'b');
  const source = file(onRequest, onResponse, rule(mutation(header('X-C', '1'), header('X-C', '1'))));
  const seen = async (path) => [await sent(source, 'x-c', path), await received(source, 'x-c', path)];
  expect([await seen('/a'), await seen('/b'), await seen('/c')]).toEqual([
    [undefined, undefined],
    [undefined, undefined],
    ['1', '1'],
  ]);
  expect([await sent(source, 'x-a', '/a'), await received(source, 'x-b', '/b')]).toEqual(['1', '1']);
});

test.each([
  ['[protocol]//[host]/v2[path][query]', 'http://a.test:81/b?c=1', 'http://a.test:81/v2/b?c=1'],
  ['http://new.[hostname]:9[port]/[other][query]', 'http://a.test:81/b', 'http://new.a.test:981/[other]'],
  ['https://b.test/[port]', 'https://a.test/', 'https://b.test/'],
])('the endpoint %s is an invisible rewrite', async (endpoint, from, url) => {
  expect(await run(file(rule(mutation({ endpoint }))), from)).toMatchObject({ outcome: 'pass', url });
});

test('a rerouted request still gets its rule’s response edits', async () => {
  const action = mutation(
    { endpoint: `${SITE}/b`, method: 'PUT' },
    { statusCode: 201, delay: 50, dropHeaders: ['Content-Type'] },
  );
  const source = file(rule(action, { url: '*/a', methods: ['GET'] }));
  const { after, delayMs } = await run(source, '/a', answer('x'));
  expect([after.request.method, after.response.status, after.response.headers, delayMs]).toEqual(['PUT', 201, [], 50]);
  expect((await run(source, '/b', answer('x'))).after.response.status).toBe(200);
});

const FIELDS = [
  { key: 'a b', value: 'é&{{1}}' },
  { key: 'c', value: '------SluiceFormBoundary' },
];

test.each(['UrlEncodedForm', 'MultipartFromData'])('a %s body is a form that a server can read', async (type) => {
  const { request } = (await run(file(rule(mutation({ body: { type, value: FIELDS } }))), '/', post('old'))).after;
  const form = await new Response(request.body, { headers: request.headers }).formData();
  expect([...form]).toEqual(FIELDS.map(({ key, value }) => [key, value]));
});

test.each([
  [{ type: 'Text', value: '{{url}}' }, '{{url}}', 'text/plain'],
  [{ type: 'JSON', value: '1' }, '1', 'application/json'],
  [{ type: 'Base64', value: btoa('ab') }, 'ab', undefined],
  [
    { type: 'File', value: { name: 'a.svg', content: `data:image/svg+xml;base64,${btoa('<svg/>')}` } },
    '<svg/>',
    'image/svg+xml',
  ],
])('a local response with the body %j', async (body, text, type) => {
  const headers = [
    { name: 'Set-Cookie', value: 'a=1' },
    { name: 'set-cookie', value: 'b=2' },
  ];
  const { after, delayMs } = await run(
    file(rule({ type: 'LocalResponse', statusCode: 202, delay: 20, headers, body })),
  );
  const { response } = after;
  expect([response.status, response.body, headerOf(response, 'content-type'), delayMs]).toEqual([202, text, type, 20]);
  expect(headerOf(response, 'set-cookie')).toBe('a=1|b=2');
});

test('a breakpoint pauses at its stages', async () => {
  const source = file(rule({ type: 'Breakpoint', request: false, response: true }));
  expect([(await run(source)).outcome, (await run(source, '/', answer(''))).outcome]).toEqual(['pass', 'pause']);
});

test('a script is switched off, and keeps its code', () => {
  const source = file(rule({ type: 'Script', request: 'one()', response: 'two()' }));
  expect(expectSwitchedOff(source, 'r', /script for Netify/).description).toMatch(/one\(\)\s+two\(\)/);
});

test.each([
  [rule({ type: 'Failure', reason: 'Gone' }), /Gone/],
  [rule(FAIL, { resourceTypes: ['Manifest'] }), /Manifest/],
  [rule(mutation({}, { statusCode: 101 })), /at least 200/],
  [rule(mutation({ endpoint: 'nowhere' })), /Expected a URL/],
  [rule(mutation({}, { body: { type: 'Base64', value: '*' } })), /Base64/],
])('%j is switched off', (one, reason) => expectSwitchedOff(file(one), 'r', reason));

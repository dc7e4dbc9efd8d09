import { expect, test } from 'vitest';
import { Program } from '../../../src/engine/program';
import { plan } from '../../../src/plan/plan';
import { expectSwitchedOff, inDnr, received, redirected, sent } from '../../support/exports';
import { answer, headerOf, loadValid, post, run, SITE } from '../../support/formats';

const source = (value = '', operator = 'Contains', key = 'Url', filters = undefined) => ({
  key,
  operator,
  value,
  filters,
});
const filtered = (filters) => source('', 'Contains', 'Url', filters);
const rule = (ruleType, pairs, more = {}) => ({
  id: 'r',
  objectType: 'rule',
  status: 'Active',
  ruleType,
  groupId: '',
  pairs: [pairs].flat().map((pair) => ({ source: source(), ...pair })),
  ...more,
});
const mock = (value, more = {}) => ({
  response: { type: 'static', value, statusCode: '', serveWithoutRequest: true, ...more },
});

test.each([
  [source(`${SITE}/a`, 'Equals'), ['/a'], ['/ab']],
  [source('/a', 'Contains', 'URL'), ['/b/a'], ['/A']],
  [source('/\\/a\\d/', 'Matches'), ['/b/a1/c'], ['/A1']],
  [source('/a\\d$/gi', 'Matches'), ['/A1'], ['/a1/']],
  [source('a\\d', 'Matches'), ['/a1'], ['/a']],
  [source('*/a?b=*', 'Wildcard_Matches'), ['/a?b=1'], ['/axb=1']],
  [source('*/(a|b)+', 'Wildcard_Matches'), ['/abba'], ['/abc']],
  [source('shop.test', 'Equals', 'host'), ['/a'], [`${SITE}:8443/`]],
  [source('test:84', 'Contains', 'Host'), [`${SITE}:8443/`], ['/test:84']],
  [source('/^shop.*:8443$/', 'Matches', 'host'), [`${SITE}:8443/`], ['/:8443']],
  [source('*.test', 'Wildcard_Matches', 'host'), ['/'], ['https://a.example/b.test/']],
  [source('/a', 'Equals', 'path'), ['/a?b'], ['/b/a']],
  [filtered({ requestMethod: ['PUT'], resourceType: [] }), ['/', { method: 'PUT' }], ['/']],
  [filtered([{ resourceType: ['image'] }]), ['/', { resourceType: 'image' }], ['/']],
  [
    filtered([{ pageDomains: ['a.test'] }]),
    ['/', { initiator: 'https://www.a.test' }],
    ['/', { initiator: 'https://ba.test' }],
  ],
  [filtered({ pageUrl: { operator: 'Contains', value: '/admin' } }), ['/', { pageUrl: `${SITE}/admin` }], ['/']],
  [
    filtered([{ requestPayload: { key: 'a.0.b', value: '1' } }]),
    ['/', post({ a: [{ b: 1 }] })],
    ['/', post({ a: [{ b: 12 }] })],
  ],
  [
    filtered([{ requestPayload: { key: 'a', operator: 'Contains', value: 'x' } }]),
    ['/', post({ a: '[x]' })],
    ['/', post({ a: ['x'] })],
  ],
])('the source %j', async (own, hit, miss) => {
  const file = [rule('Cancel', { source: own })];
  expect([(await run(file, ...hit)).outcome, (await run(file, ...miss)).outcome]).toEqual(['fail', 'pass']);
});

test('a rule runs only if it and its group are active', async () => {
  const outcome = async (status, group) =>
    (await run([rule('Cancel', {}, { status, groupId: 'g' }), { id: 'g', objectType: 'group', status: group }]))
      .outcome;
  expect([
    await outcome('Active', 'Active'),
    await outcome('Inactive', 'Active'),
    await outcome('Active', 'Inactive'),
  ]).toEqual(['fail', 'pass', 'pass']);
});

test('account ids and precompiled rules are left behind', () => {
  const file = [
    rule('Cancel', {}, { name: 'n', createdBy: 'account', extensionRules: [{}], groupId: 'g' }),
    { id: 'g', name: 'G', objectType: 'group' },
  ];
  expect(loadValid(file).ruleset.rules).toEqual([
    { id: 'r', name: 'G › n', tags: ['G'], priority: 1, do: [{ type: 'block' }] },
  ]);
});

test.each([
  [source(`${SITE}/*/*`, 'Wildcard_Matches'), '/a/b/c', '/c-a/b'],
  [
    source('/test\\/(a)(x)?/', 'Matches', 'Url', { pageUrl: { operator: 'Matches', value: '/(s)(h)/' } }),
    '/a/b',
    '/-a',
  ],
  [source('/a'), '/a/b', '/$2-$1'],
])('a redirect from %j', async (own, path, target) => {
  expect(await redirected([rule('Redirect', { source: own, destination: `${SITE}/$2-$1` })], path)).toBe(target);
});

test.each([
  ['a.b', 'c$', '/axb/a.b/a.b?d', '/axb/c$/c$?d'],
  ['/V(\\d)/i', 'version$1', '/v1/v2', '/version1/version2'],
  ['é', 'e', '/café', '/cafe'],
  ['x', 'y', '/a', undefined],
])('with no source, Replace turns every %s into %s, whatever the pair’s own status', async (from, to, path, target) => {
  expect(await redirected([rule('Replace', { from, to, status: 'Inactive' })], path)).toBe(target);
});

test.each([
  [source('/v1/users'), 'v1', '/v1/x/v1/users/v1', '/v1/x/v2/users/v1'],
  [source('/users'), 'v1', '/v1/users/v1', '/v2/users/v1'],
  [source('/x/*/users'), '/v\\d/', '/v1/x/v1/users', '/v1/x/v2/users'],
  [source('/users.*/', 'Matches'), 'v1', '/v1/users', '/v2/users'],
])('Replace works inside what %j matched, and else at the first match', async (given, from, path, target) => {
  expect(await redirected([rule('Replace', { source: given, from, to: 'v2' })], path)).toBe(target);
});

test('a star in Contains is a wildcard, and a Request rule skips GET and HEAD', async () => {
  const cancel = [rule('Cancel', { source: source('/ads/*/x.js') })];
  expect([(await run(cancel, '/ads/1/x.js')).outcome, (await run(cancel, '/ads/x.js')).outcome]).toEqual([
    'fail',
    'pass',
  ]);
  const edit = [rule('Request', { request: { type: 'static', value: 'new' } })];
  const matched = (method) => run(edit, '/', { method }).then(({ matched }) => matched.length);
  expect(await Promise.all(['GET', 'HEAD', 'DELETE'].map(matched))).toEqual([0, 0, 1]);
});

const add = (param, value) => ({ type: 'Add', param, value });

test.each([
  [[add('a', 'x y')], '/p', '/p?a=x%20y'],
  [[add('a', '2')], '/p?ab=0&a=1&c', '/p?ab=0&a=2&c'],
  [[add('a', '2')], '/p?a=2', undefined],
  [[{ type: 'Remove', param: 'a' }], '/p?a=1&a&ab=2&a=3', '/p?ab=2'],
  [[{ type: 'Remove', param: 'a[]' }], '/p?a%5B%5D=1', '/p'],
  [[add('b', '1'), { type: 'Remove', param: 'a' }], '/p?a=1', '/p?b=1'],
  [[add('b', '1'), { type: 'Remove All' }], '/p?a=1', '/p'],
])('QueryParam %j on %s', async (modifications, path, target) => {
  expect(await redirected([rule('QueryParam', { modifications })], path)).toBe(target);
});

test('Headers: Add appends only where the browser may', async () => {
  const edit = (type, header, value = 'new') => ({ type, header, value });
  const modifications = {
    Request: [edit('Add', 'Accept'), edit('Add', 'X-A'), edit('Remove', 'X-B'), edit('Modify', 'X-C', '{{url}}')],
    Response: [edit('Add', 'X-A'), edit('Modify', 'X-O', 'rq_request_initiator_origin()')],
  };
  const headers = { Accept: 'old', 'X-A': 'old', 'X-B': 'old' };
  const { after } = await run([rule('Headers', { modifications })], '/', {
    headers,
    initiator: 'https://a.test',
    response: { headers },
  });
  expect(['accept', 'x-a', 'x-b', 'x-c'].map((name) => headerOf(after.request, name))).toEqual([
    'old, new',
    'new',
    undefined,
    '{{url}}',
  ]);
  expect(['x-a', 'x-o'].map((name) => headerOf(after.response, name))).toEqual(['old|new', 'https://a.test']);
});

test('old shapes: one header change on each pair, and no pairs at all', async () => {
  const pairs = ['Request', 'Response'].map((target) => ({
    source: undefined,
    type: 'Add',
    target,
    header: 'X-A',
    value: target,
  }));
  const headers = [rule('Headers', pairs)];
  expect([await sent(headers, 'x-a'), await received(headers, 'x-a')]).toEqual(['Request', 'Response']);
  const oldest = [
    {
      ruleType: 'Redirect',
      status: 'Active',
      source: { key: 'Url', operator: 'Contains', values: ['/a', '/b'] },
      destination: `${SITE}/c`,
    },
  ];
  expect([await redirected(oldest, '/b'), await redirected(oldest, '/d')]).toEqual(['/c', undefined]);
});

test('UserAgent sets its header, and one delay applies, before a mock', async () => {
  expect(await sent([rule('UserAgent', { userAgent: 'Toaster/1', env: 'x' })], 'user-agent')).toBe('Toaster/1');
  const file = [rule('Response', mock('a'), { id: 'm' }), rule('Delay', [{ delay: '300' }, { delay: '50' }])];
  expect(await run(file)).toMatchObject({ outcome: 'respond', delayMs: 300 });
});

test('a body comes from the first pair, and reaches only fetch and XHR', async () => {
  const pairs = ['a', 'b'].map((value) => ({ source: source(`/${value}`), request: { type: 'static', value } }));
  const body = async (more) =>
    (await run([rule('Request', pairs)], '/b', { ...post('old'), ...more })).after.request.body;
  expect([await body({}), await body({ resourceType: 'main_frame' })]).toEqual(['a', 'old']);
});

test('a response that is not a pure mock calls the server, and keeps its status unless one is given', async () => {
  const result = async (more) => {
    const { outcome, after } = await run(
      [rule('Response', mock('{{1}}', { serveWithoutRequest: false, ...more }))],
      '/',
      answer('x', 'text/plain', 404),
    );
    return [outcome, after.response.status, after.response.body];
  };
  expect([await result({}), await result({ statusCode: '503' })]).toEqual([
    ['pass', 404, '{{1}}'],
    ['pass', 503, '{{1}}'],
  ]);
});

test.each([
  [true, true],
  [true, false],
  [false, true],
  [false, false],
])('of two Response rules the last wins (pure mocks: %s, %s)', async (...pure) => {
  const file = pure.map((serveWithoutRequest, at) =>
    rule('Response', mock(`body ${at}`, { serveWithoutRequest, statusCode: at ? '' : '500' }), { id: `r${at}` }),
  );
  expect((await run(file, '/', answer('x'))).after.response).toMatchObject({ status: 200, body: 'body 1' });
});

test('plain rules need no debugger', () => {
  const modifications = { Request: [{ type: 'Modify', header: 'X-A', value: '1' }] };
  const file = [
    rule(
      'Cancel',
      { source: source('ads.test', 'Equals', 'host', [{ pageDomains: ['a.test'], requestMethod: ['GET'] }]) },
      { id: 'a' },
    ),
    rule('Headers', { source: source('/api'), modifications }, { id: 'b' }),
    rule('Redirect', { source: source(`${SITE}/*`, 'Wildcard_Matches'), destination: 'http://localhost/$1' }),
  ];
  expect(inDnr(file)).toEqual([true, true, true]);
});

test('a plain redirect needs no debugger, even if its target has the text that it looks for', () => {
  const to = (id, given, destination) => rule('Redirect', { source: given, destination }, { id });
  const engines = (...file) => {
    const program = Program.compile('p', loadValid(file).ruleset);
    return plan({ rulesets: [{ program, perTab: false }] })
      .get('p')
      .placements.map(({ engine }) => engine);
  };
  const local = to('a', source('main.js'), 'http://localhost/main.js');
  expect(engines(local, to('b', source('old', 'Contains', 'host'), 'https://new.test/old/'))).toEqual(['dnr', 'dnr']);
  expect(engines(local, to('b', source('localhost'), 'https://new.test/main.js'))).toEqual(['debugger', 'debugger']);
});

test('a Script rule injects its code and its style, out of the elements that the editor wraps them in', () => {
  const scripts = [
    { codeType: 'js', type: 'code', loadTime: 'beforePageLoad', value: '<script type="text/javascript">a()</script>' },
    { codeType: 'js', type: 'code', value: 'b()' },
    { codeType: 'css', type: 'code', value: '<style>p {}</style>' },
  ];
  const [only] = loadValid([rule('Script', { scripts })]).ruleset.rules;
  expect([only.enabled, only.stage, only.do]).toEqual([
    undefined,
    'page',
    [
      { type: 'injectScript', source: 'a()' },
      { type: 'injectScript', source: 'b()', waitForDom: true },
      { type: 'injectStyle', source: 'p {}' },
    ],
  ]);
});

test.each([
  [rule('Script', { scripts: [{ codeType: 'js', type: 'code', value: 'mine() }' }] }), /Unexpected/],
  [rule('Response', mock('mine()', { type: 'code' })), /JavaScript function/],
  [rule('Request', { request: { type: 'code', value: 'mine()' } }), /JavaScript function/],
])('code is switched off and kept: %#', (one, reason) => {
  expect(expectSwitchedOff([one], 'r', reason).description).toContain('mine()');
});

test.each([
  [rule('Redirect', { destination: 'file:///a.js', destinationType: 'map_local' }), /file: URL/],
  [rule('Cancel', [{ source: source('/a') }, { source: source('/(/', 'Matches') }]), /regular expression/],
  [rule('Cancel', { source: undefined }), /no URL/],
  [rule('Cancel', { source: filtered([{ tabId: [3] }]) }), /filter "tabId"/],
  [rule('Delay', { delay: 'long' }), /a number/],
  [rule('Teleport', {}), /Teleport/],
])('%j is switched off', (one, reason) => expectSwitchedOff([one], 'r', reason));

test('a status that is neither Active nor Inactive is a reason, on a rule or on its group', () => {
  const cancel = { id: 'c', ruleType: 'Cancel', groupId: 'g', pairs: [{ source: { value: '' } }] };
  expectSwitchedOff([{ ...cancel, status: 'On' }], 'c', /Active, Inactive/);
  expectSwitchedOff([cancel, { id: 'g', objectType: 'group', status: 'On' }], 'c', /Active, Inactive/);
  expect(loadValid([{ ...cancel, status: ' active' }]).ruleset.rules[0].enabled).toBeUndefined();
});

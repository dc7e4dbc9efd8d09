import { describe, expect, test } from 'vitest';
import {
  answer,
  errorsOf,
  headerOf,
  load,
  loadValid,
  post,
  run,
  SITE,
  tester,
  warningsOf,
} from '../../support/formats';

const rule = (conditions, action, more = {}) => ({ id: 'r', match: { allOf: [conditions].flat() }, action, ...more });
const only = (source) => loadValid(source).ruleset.rules[0];
const FAIL = { fail: {} };
const header = (name, value) => ({ headers: { [name]: value } });

describe('conditions', () => {
  test.each([
    [{ type: 'url', mode: 'prefix', pattern: `${SITE}/a` }, ['/ab'], ['/b/a']],
    [{ type: 'url', mode: 'exact', pattern: `${SITE}/a` }, ['/a'], ['/ab']],
    [{ type: 'url', mode: 'REGEX', pattern: '(?i)/A\\d\\z' }, ['/a1'], ['/a1x']],
    [{ type: 'url', pattern: '*.png' }, ['/a.png'], ['/a.pngx']],
    [{ type: 'url', pattern: `${SITE}/a*` }, ['/ab'], ['/b']],
    [{ type: 'method', values: ['put', 'POST'] }, ['/', { method: 'PUT' }], ['/']],
    [{ type: 'header', key: 'X-A', op: 'equals', value: 'b' }, ['/', header('x-a', 'b')], ['/', header('x-a', 'B')]],
    [{ type: 'header', key: 'X-A' }, ['/', header('x-a', 'b')], ['/']],
    [{ type: 'query', key: 'q', op: 'contains', value: 'a b' }, ['/?q=xa+b'], ['/?q=x&q=a+b']],
    [
      { type: 'cookie', key: 's', op: 'regex', value: '^p' },
      ['/', header('Cookie', 'a=1; s=prod')],
      ['/', header('Cookie', 'a=p')],
    ],
    [{ type: 'text', op: 'contains', value: 'x' }, ['/', answer('axb')], ['/', post('ab')]],
    [
      { type: 'mime', mode: 'exact', pattern: 'text/plain' },
      ['/', answer('', 'text/plain; charset=gbk')],
      ['/', answer('')],
    ],
    [{ type: 'mime', pattern: 'Text/' }, ['/', answer('', 'text/css')], ['/', answer('')]],
    [{ type: 'size', op: 'lt', value: '3' }, ['/', post('ab')], ['/']],
    [{ type: 'size', op: 'between', value: '5:3' }, ['/', post('abcde')], ['/', post('abcdef')]],
    [
      { type: 'json_pointer', pointer: '/a/0', op: 'equals', value: '12' },
      ['/', post({ a: [12] })],
      ['/', post({ a: [1] })],
    ],
  ])('%j', async (condition, met, unmet) => {
    const ask = tester(loadValid(rule(condition, FAIL)));
    expect([(await ask(...met)).outcome, (await ask(...unmet)).outcome]).toEqual(['fail', 'pass']);
  });

  test.each([
    [{ type: 'probability', value: '0.6' }, 'fail'],
    [{ type: 'probability', value: '0.4' }, 'pass'],
    [{ type: 'time_window', value: '9:00-12:00' }, 'fail'],
    [{ type: 'time_window', value: '22:00-11:59' }, 'pass'],
  ])('%j at noon, with 0.5 drawn: %s', async (condition, outcome) => {
    expect((await run(rule(condition, FAIL))).outcome).toBe(outcome);
  });

  test('anyOf and noneOf', async () => {
    const ends = (end) => ({ type: 'url', mode: 'regex', pattern: `${end}$` });
    const ask = tester(
      loadValid({ id: 'r', match: { anyOf: [ends('/a.*'), ends('/b')], noneOf: [ends('z')] }, action: FAIL }),
    );
    const outcomes = await Promise.all(['/a', '/b', '/c', '/az'].map(async (path) => (await ask(path)).outcome));
    expect(outcomes).toEqual(['fail', 'fail', 'pass', 'pass']);
  });

  test('at the response, a header of either message counts', async () => {
    const ask = tester(
      loadValid(
        rule(
          [
            { type: 'stage', value: 'Response' },
            { type: 'header', key: 'A' },
          ],
          FAIL,
        ),
      ),
    );
    expect((await ask('/', { ...header('A', '1'), response: {} })).outcome).toBe('fail');
    expect((await ask('/', { response: header('A', '1') })).outcome).toBe('fail');
    expect((await ask('/', { response: {} })).outcome).toBe('pass');
  });
});

const MIME = { type: 'mime', pattern: 'a' };
const BODY = { body: { base64: { value: '' } } };
test.each([
  ['a stage condition', rule([{ type: 'stage', value: 'request' }, MIME], { rewrite: BODY }), undefined],
  ['pause.stage', rule([], { pause: { stage: 'response' } }), 'response'],
  ['a request edit', rule(MIME, { rewrite: { method: 'PUT' } }), undefined],
  ['a mime condition', rule([MIME, { type: 'text' }], FAIL), 'response'],
  ['a body condition', rule({ type: 'text' }, { rewrite: BODY }), 'either'],
  ['a body edit', rule([], { rewrite: BODY }), 'response'],
  ['a response header', rule([], { rewrite: header('access-control-allow-origin', '*') }), 'response'],
  ['any other header', rule([], { rewrite: header('X-A', '1') }), undefined],
])('the stage follows from %s', (_, source, stage) => {
  expect(only(source).stage).toBe(stage);
});

describe('actions', () => {
  test('rewrite edits the request, and keeps its text literal', async () => {
    const rewrite = {
      url: 'https://b.test/n?x=1&y=2',
      method: 'put',
      headers: { A: '{{url}}', B: null },
      query: { x: null, z: '3' },
      cookies: { c: '1', d: null },
    };
    const { request } = (await run(rule([], { rewrite }), '/', { headers: { B: '1', Cookie: 'd=1' } })).after;
    expect([request.url, request.method]).toEqual(['https://b.test/n?y=2&z=3', 'PUT']);
    expect(['A', 'B', 'Cookie'].map((name) => headerOf(request, name))).toEqual(['{{url}}', undefined, 'c=1']);
  });

  test.each([
    ['{"jsonPatch": [{"op": "add", "path": "/b/c", "value": 1.50}]}', '{"a":7,"b":{"c":1.50}}'],
    ['{"jsonPatch": [{"op": "remove", "path": "/a"}, {"op": "test", "path": "/a", "value": null}]}', '{"a":7}'],
    ['{"textRegex": {"pattern": "(?P<n>\\\\d)", "replace": "${n}$1$&"}}', '{"a":77$&}'],
    ['{"base64": {"value": "aGk="}}', 'hi'],
  ])('body %s', async (body, expected) => {
    const source = `{"id": "r", "action": {"rewrite": {"body": ${body}}}}`;
    expect((await run(source, '/', answer('{"a":7}'))).after.response.body).toBe(expected);
  });

  test('respond, as text and as Base64', async () => {
    const sent = async (respond) => (await run(rule([], { respond }))).after.response;
    expect(await sent({ status: 201, body: 'aGk=' })).toMatchObject({ status: 201, body: 'aGk=' });
    expect(await sent({ body: 'aGk=', base64: true })).toMatchObject({ status: 200, body: 'hi' });
  });

  test('dropRate and delayMS come before the one main action', () => {
    const loaded = loadValid(rule([], { respond: {}, fail: { reason: 'timedout' }, delayMS: 5, dropRate: 0.1 }));
    expect(loaded.ruleset.rules[0].do).toEqual([
      { type: 'drop', rate: 0.1 },
      { type: 'delay', ms: 5 },
      { type: 'block', error: 'TimedOut' },
    ]);
    expect(warningsOf(loaded)).toMatchObject([{ pointer: '/action/respond', rule: 'r' }]);
  });

  test.each([
    [{ type: 'continue_original' }, { onTimeout: 'original' }],
    [{ type: 'continue_mutated' }, { onTimeout: 'continue' }],
    [
      { type: 'fulfill', status: 504 },
      { onTimeout: 'respond', response: { status: 504 } },
    ],
    [
      { type: 'fail', reason: 'Aborted' },
      { onTimeout: 'fail', error: 'Aborted' },
    ],
  ])('a pause with the default action %j', (defaultAction, expected) => {
    const actions = only(rule([], { rewrite: header('A', '1'), pause: { timeoutMS: 9, defaultAction } })).do;
    expect(actions).toEqual([
      { type: 'setHeader', name: 'A', value: '1' },
      { type: 'pause', timeoutMs: 9, ...expected },
    ]);
  });

  test('priority orders the rules, and only aggregate goes on', async () => {
    const rules = [{ priority: 1 }, { priority: 2 }, { priority: 3, mode: 'aggregate' }].map((more) =>
      rule([], {}, { id: `p${more.priority}`, ...more }),
    );
    expect((await run({ version: '1.0', rules })).matched).toEqual(['p3', 'p2']);
  });
});

test('every mistake is reported at once, each at its place', () => {
  const rules = [
    rule([{ type: 'colour' }, { type: 'url', mode: 'regex', pattern: '(' }], { dropRate: 2 }),
    rule([], { rewrite: header('A B', '1') }),
  ];
  expect(
    errorsOf(load({ rules }))
      .map(({ pointer }) => pointer)
      .sort(),
  ).toEqual([
    '/rules/0/action/dropRate',
    '/rules/0/match/allOf/0/type',
    '/rules/0/match/allOf/1/pattern',
    '/rules/1',
    '/rules/1/action/rewrite/headers/A B',
  ]);
});

describe('the later config format', () => {
  const later = (allOf, actions, more = {}) => ({
    id: 'r',
    enabled: true,
    stage: 'request',
    match: { allOf, anyOf: null },
    actions,
    ...more,
  });
  const REQUEST = {
    ...post({ a: { 'b.c': [5, 6] } }, 'application/json', { H: 'head', Empty: '', Cookie: 'c=crumb' }),
    resourceType: 'sub_frame',
  };

  test.each([
    ['urlEquals', { value: `${SITE}/p?q=query` }, { value: SITE }],
    ['urlPrefix', { value: SITE }, { value: '/p' }],
    ['urlSuffix', { value: 'query' }, { value: '/p' }],
    ['urlContains', { value: '/p' }, { value: '/x' }],
    ['urlRegex', { pattern: 'q=\\w+$' }, { pattern: '^q' }],
    ['method', { values: ['post'] }, { values: ['GET'] }],
    ['resourceType', { values: ['Document'] }, { values: ['other'] }],
    ['bodyContains', { value: '5,6' }, { value: '7' }],
    ['bodyRegex', { pattern: '\\d]' }, { pattern: '^a' }],
    ['bodyJsonPath', { path: '$.a.b\\.c.1', value: '6' }, { path: 'a.b', value: '6' }],
    ['bodyJsonPath', { path: 'a.b\\.c.#', value: '2' }, { path: 'a.b\\.c.#', value: '1' }],
    ['headerExists', { name: 'h' }, { name: 'Empty' }],
    ...[
      ['header', 'H', 'head'],
      ['query', 'q', 'query'],
      ['cookie', 'c', 'crumb'],
    ].flatMap(([subject, name, value]) => [
      [`${subject}Exists`, { name }, { name: 'x' }],
      [`${subject}NotExists`, { name: 'x' }, { name }],
      [`${subject}Equals`, { name, value }, { name, value: value.slice(1) }],
      [`${subject}Contains`, { name, value: value.slice(1) }, { name, value: 'z' }],
      [`${subject}Regex`, { name, pattern: '^\\w+$' }, { name, pattern: '\\d' }],
    ]),
  ])('%s %j', async (type, met, unmet) => {
    const matched = async (fields) => (await run(later([{ type, ...fields }], []), '/p?q=query', REQUEST)).matched;
    expect([await matched(met), await matched(unmet)]).toEqual([['r'], []]);
  });

  test('request actions', async () => {
    const actions = [
      { type: 'setUrl', value: 'https://b.test/' },
      { type: 'setMethod', value: 'PUT' },
      ...['QueryParam', 'Cookie', 'FormField', 'Header'].flatMap((kind) => [
        { type: `set${kind}`, name: 'n', value: '1' },
        { type: `remove${kind}`, name: 'o' },
      ]),
    ];
    const { request } = (
      await run(
        later([], actions),
        '/p?k=1&o=1',
        post('o=1', 'application/x-www-form-urlencoded', { Cookie: 'o=1', o: '1' }),
      )
    ).after;
    expect(request).toMatchObject({ url: 'https://b.test/?k=1&n=1', method: 'PUT', body: 'n=1' });
    expect(['Cookie', 'n', 'o'].map((name) => headerOf(request, name))).toEqual(['n=1', '1', undefined]);
  });

  test.each([
    [{ type: 'setBody', value: 'aGk=', encoding: 'base64' }, { body: 'hi' }],
    [{ type: 'appendBody', value: '!' }, { body: '{"a":[1,1]}!' }],
    [{ type: 'replaceBodyText', search: '1', replace: '$1' }, { body: '{"a":[$1,1]}' }],
    [{ type: 'replaceBodyText', search: '1', replace: '2', replaceAll: true }, { body: '{"a":[2,2]}' }],
    [
      {
        type: 'patchBodyJson',
        patches: [
          { op: 'add', path: '/a/0', value: 3 },
          { op: 'remove', path: '/x' },
          { op: 'replace', path: '/b/c', value: 4 },
        ],
      },
      { body: '{"a":[3,1],"b":{"c":4}}' },
    ],
    [{ type: 'setStatus', value: 418 }, { status: 418 }],
    [
      { type: 'block', statusCode: 451, body: 'no' },
      { status: 451, body: 'no' },
    ],
  ])('%j', async (action, expected) => {
    expect(
      (await run(later([], [action], { stage: 'response' }), '/', answer('{"a":[1,1]}'))).after.response,
    ).toMatchObject(expected);
  });

  test('all rules match before any edits, and a rule without "enabled" is off', async () => {
    const rules = [
      later([], [{ type: 'setHeader', name: 'A', value: '1' }], { id: 'sets', priority: 1 }),
      later([{ type: 'headerNotExists', name: 'A' }], [], { id: 'sees' }),
      later([], [], { id: 'off', enabled: undefined }),
    ];
    expect((await run({ id: 'cfg', version: '1.0', settings: {}, rules })).matched).toEqual(['sets', 'sees']);
  });

  test('a gjson query switches its rule off, with a warning', () => {
    const loaded = loadValid(later([{ type: 'bodyJsonPath', path: 'a.#(b==1).c', value: '1' }], []));
    expect([loaded.ruleset.rules[0].enabled, warningsOf(loaded)[0].rule]).toEqual([false, 'r']);
  });
});

test.each([
  ['image', '/a.PNG?v=1', 'xmlhttprequest', 'respond'],
  ['image', '/a', 'image', 'respond'],
  ['image', '/a.js', 'image', 'pass'],
  ['document', '/a.css', 'main_frame', 'pass'],
])('in the later config, the type %s on %s, sent as %s, gives %s', async (type, path, resourceType, outcome) => {
  const match = { allOf: [{ type: 'resourceType', values: [type] }] };
  const source = { id: 'a', enabled: true, stage: 'request', match, actions: [{ type: 'block' }] };
  expect((await run(source, path, { resourceType })).outcome).toBe(outcome);
});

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

const typed = (type, config?) => ({ type, config });
const ALL = typed('All');
const is = (mode, value) => ({ mode, value });
const rule = (stage, actions, more = {}) => ({ id: 'r', stage, filter: ALL, actions: [actions].flat(), ...more });
const path = (value) => typed('Path', is('Exact', value));
const EXCHANGE = { headers: { A: ['1', '2'], 'X-Forwarded-For': '10.1.2.3' }, ...answer('{"a":[1,2],"b":1}') };

test.each([
  ['SrcIp', '10.0.0.0/8', '10.2.0.0/16'],
  ['DstPort', 443, 80],
  ['Protocol', 'tcp', 'UDP'],
  ['TransparentMode', false, true],
  ['Url', is('Prefix', `${SITE}/api`), is('Prefix', '/api')],
  ['Url', is('Suffix', '?q=1'), is('Suffix', '/v1')],
  ['Host', is('Exact', 'shop.test'), is('Exact', 'shop')],
  ['Path', is('Contains', 'pi/v'), is('Contains', 'q=1')],
  ['Path', is('Glob', '/*[0-9]'), is('Glob', '/ap?')],
  ['Path', is('regex', '(?i)V\\d'), is('Regex', 'V\\d')],
  ['Method', is('Exact', 'GET'), is('Exact', 'PUT')],
  ['RequestHeader', { name: 'a', value: is('Exact', '2') }, { name: 'B' }],
  ['ResponseHeader', { name: 'content-type' }, { name: 'content-type', value: is('Contains', 'html') }],
  ['StatusCode', 200, 404],
  ['ResponseBody', is('Contains', '[1,2]'), is('Exact', '')],
  ['And', [ALL, path('/api/v1')], [ALL, path('/')]],
  ['Or', [path('/'), ALL], []],
  ['Not', path('/'), ALL],
])('the filter %s %j', async (type, met, unmet) => {
  const matched = async (config) =>
    (await run(rule('ResponseBody', [], { filter: typed(type, config) }), '/api/v1?q=1', EXCHANGE)).matched;
  expect([await matched(met), await matched(unmet)]).toEqual([['r'], []]);
});

describe('actions', () => {
  const text = (value) => ({ type: 'Text', value });
  const request = (expected) => ({ after: { request: expected } });
  const response = (expected) => ({ after: { response: expected } });

  test.each([
    ['Connect', typed('Drop'), { outcome: 'fail' }],
    ['ResponseHeaders', typed('Abort'), { outcome: 'fail' }],
    ['RequestHeaders', typed('Inspect'), { outcome: 'pause' }],
    ['RequestBody', typed('Delay', { ms: 40 }), { delayMs: 40 }],
    ['Connect', typed('Tag', { key: 'k', value: '{{request.method}}' }), { tags: [['k', 'POST']] }],
    ['Connect', typed('RedirectIp', { target: '127.0.0.2' }), { url: 'https://127.0.0.2/p?q=1' }],
    ['Connect', typed('ForwardPort', { target_host: 'b.test', target_port: 81 }), { url: 'https://b.test:81/p?q=1' }],
    [
      'RequestBody',
      typed('MockResponse', { status: 201, headers: {}, body: text('{{url}}') }),
      response({ status: 201, body: '{{url}}' }),
    ],
    [
      'RequestHeaders',
      typed('MockResponse', { status: 200, body: { type: 'Base64', value: 'aGk=' } }),
      response({ body: 'hi' }),
    ],
    [
      'RequestHeaders',
      typed('MockResponse', { status: 200, body: { type: 'File', value: 'm/a.json' } }),
      response({ body: '[1]' }),
    ],
    [
      'RequestHeaders',
      typed('MapLocal', { path: './m/a.json' }),
      response({ body: '[1]', headers: [['Content-Type', 'application/json']] }),
    ],
    [
      'RequestHeaders',
      typed('MapLocal', { path: '/m/a.json', content_type: 'a/b' }),
      response({ headers: [['Content-Type', 'a/b']] }),
    ],
    ['RequestHeaders', typed('MapRemote', { url: 'http://b.test' }), { outcome: 'pass', url: 'http://b.test/p?q=1' }],
    [
      'RequestHeaders',
      typed('MapRemote', { url: 'http://b.test/v2{{request.path}}?r' }),
      { url: 'http://b.test/v2/p?r' },
    ],
    ['RequestHeaders', typed('Redirect', { location: '/to', status: 301 }), { outcome: 'redirect', url: `${SITE}/to` }],
    [
      'RequestHeaders',
      typed('Redirect', { location: '/to', status: 300 }),
      response({ status: 300, headers: [['Location', '/to']] }),
    ],
    ['RequestHeaders', typed('SetRequestMethod', { method: 'PUT' }), request({ method: 'PUT' })],
    ['RequestHeaders', typed('SetRequestUrl', { url: 'http://b.test' }), { url: 'http://b.test/' }],
    ['RequestBody', typed('SetRequestBody', { body: text('new') }), request({ body: 'new' })],
    ['ResponseBody', typed('SetResponseBody', { body: text('new') }), response({ body: 'new' })],
    ['ResponseHeaders', typed('SetResponseStatus', { status: 202 }), response({ status: 202 })],
    [
      'RequestBody',
      typed('TransformRequestBody', typed('RegexReplace', { pattern: '(l)', replacement: '$1$1' })),
      request({ body: 'olld' }),
    ],
    [
      'ResponseBody',
      typed('TransformResponseBody', { transform: typed('JsonPathSet', { path: "$['a'][0]", value: '1.0' }) }),
      response({ body: '{"a":[1.0,2]}' }),
    ],
    [
      'ResponseBody',
      typed('TransformResponseBody', typed('JsonPathSet', { path: 'b', value: 'x' })),
      response({ body: '{"a":[1,2],"b":"x"}' }),
    ],
    [
      'ResponseBody',
      typed('TransformResponseBody', typed('JsonPathSet', { path: '$.b.c', value: '1' })),
      response({ body: '{"a":[1,2]}' }),
    ],
    [
      'ResponseBody',
      typed('TransformResponseBody', typed('JsonPathDelete', { path: '$.a[1]' })),
      response({ body: '{"a":[1]}' }),
    ],
  ])('at %s, %j', async (stage, action, expected) => {
    const question = { ...post('old', 'text/plain'), ...answer('{"a":[1,2]}') };
    expect(await run(rule(stage, action), '/p?q=1', question, { 'm/a.json': '[1]' })).toMatchObject(expected);
  });

  test.each(['Request', 'Response'])('%s headers', async (side) => {
    const actions = [
      typed(`Add${side}Header`, { name: 'New', value: '1' }),
      typed(`Update${side}Header`, { name: 'Old', value: '{{previous}}!', add_if_missing: false }),
      typed(`Update${side}Header`, { name: 'Absent', value: '1', add_if_missing: false }),
      typed(`Update${side}Header`, { name: 'Added', value: '1', add_if_missing: true }),
      typed(`Delete${side}Header`, { name: 'gone' }),
    ];
    const headers = { Old: 'o', Gone: 'g' };
    const { after } = await run(rule(`${side}Headers`, actions), '/', { headers, response: { headers } });
    expect(after[side.toLowerCase()].headers).toEqual([
      ['Old', 'o!'],
      ['New', '1'],
      ['Added', '1'],
    ]);
  });

  test('MapRemote can keep the Host', async () => {
    const { after } = await run(
      rule('RequestHeaders', typed('MapRemote', { url: 'http://b.test', preserve_host: true })),
    );
    expect(headerOf(after.request, 'Host')).toBe('shop.test');
  });

  test.each([
    [typed('Host', is('Exact', 'A.test')), 'a.test'],
    [typed('And', [typed('Host', is('Exact', 'a.test')), typed('DstPort', 81)]), 'a.test:81'],
    [typed('Url', is('Prefix', 'http://a.test:81/x')), 'a.test:81'],
    [typed('Url', is('Glob', 'http://a.test:81/*')), 'a.test:81'],
    [typed('Url', is('Glob', 'http://*.test/*')), '{{requestHeader.Host}}'],
    [typed('Url', is('Prefix', 'http://a.test')), '{{requestHeader.Host}}'],
  ])('under %j the kept Host is %s', (filter, value) => {
    const source = rule('RequestHeaders', typed('MapRemote', { url: 'http://b.test', preserve_host: true }), {
      filter,
    });
    expect(loadValid(source).ruleset.rules[0].do[0]).toEqual({ type: 'setHeader', name: 'Host', value });
  });

  test('RateLimit answers 429 over the limit', async () => {
    const limit = typed('RateLimit', { key: '{{ip}}', limit: 1, window_ms: 2000 });
    expect((await run(rule('RequestHeaders', limit))).outcome).toBe('pass');
    const { response } = (await run(rule('RequestHeaders', [limit, limit]))).after;
    expect([response.status, headerOf(response, 'Retry-After')]).toEqual([429, '2']);
  });

  test('Throttle keeps its rate, and SetTtl is a warning on its rule', () => {
    const loaded = loadValid(rule('Connect', [typed('Throttle', { kbps: 8 }), typed('SetTtl', { ttl: 3 })]));
    expect(loaded.ruleset.rules[0].do).toEqual([{ type: 'throttle', kbps: 8 }]);
    expect(warningsOf(loaded)).toMatchObject([{ rule: 'r', message: expect.stringContaining('TTL') }]);
  });

  test('a missing file is an error at its path', () => {
    expect(errorsOf(load(rule('RequestHeaders', typed('MapLocal', { path: 'gone.txt' }))))).toMatchObject([
      { pointer: '/actions/0/config/path', message: expect.stringContaining('gone.txt') },
    ]);
  });

  test('a WebSocket mock replaces only messages of its direction', async () => {
    const actions = [
      typed('Tag', { key: 'seen' }),
      typed('MockWebSocketMessage', { direction: 'Incoming', message: 'pong' }),
    ];
    const ask = tester(
      loadValid([
        rule('WebSocketMessage', actions),
        rule('WebSocketMessage', typed('DropWebSocketMessage'), {
          id: 'drop',
          filter: typed('WebSocketMessage', is('Prefix', 'secret')),
        }),
      ]),
    );
    const send = (direction, body) => ask('wss://shop.test/', { message: { direction, body } });
    expect((await send('incoming', 'ping')).after.message.body).toBe('pong');
    expect(await send('outgoing', 'ping')).toMatchObject({
      after: { message: { body: 'ping' } },
      tags: [['seen', '']],
    });
    expect((await send('outgoing', 'secret')).outcome).toBe('fail');
  });
});

test.each([
  ['{{ip}} {{client.ip}} {{client_ip}}', '127.0.0.1 127.0.0.1 127.0.0.1'],
  ['{{request.method}} {{request.host}}{{request.path}}?{{request.query}}', 'GET shop.test/p?q=1'],
  ['{{ request.url }} {{host}}:{{server.port}}', `${SITE}/p?q=1 shop.test:443`],
  ['{{v}} {{variable.v}} {{path}} {{a-b}}', 'V V mine dashed'],
  ['{{unknown}} {{url}} {{1}} [{{previous}}{{variable.unset}}]', '{{unknown}} {{url}} {{1}} []'],
  ['{{timestamp}} {{uuid}}', expect.stringMatching(/^\d{13} [\da-f-]{36}$/)],
])('the template %s', async (value, expected) => {
  const variables = Object.entries({ v: 'V', path: 'mine', 'a-b': 'dashed' }).map(([name, value]) =>
    typed('SetVariable', { name, value }),
  );
  const rules = [
    rule('Connect', variables, { id: 'set' }),
    rule('ResponseHeaders', typed('AddResponseHeader', { name: 'Out', value })),
  ];
  expect(headerOf((await run(rules, '/p?q=1', { response: {} })).after.response, 'Out')).toEqual(expected);
});

test('stages run in order, and Stop ends only its own', async () => {
  const rules = [
    rule('RequestBody', [], { id: 'body', priority: 99, filter: typed('Tag', { name: 't', value: is('Exact', 'v') }) }),
    rule('RequestHeaders', [], { id: 'cut' }),
    rule('RequestHeaders', typed('Tag', { key: 't', value: 'v' }), { id: 'stops', priority: 5, termination: 'Stop' }),
    rule('Connect', [], { id: 'connect' }),
    rule('Connect', [], { id: 'inactive', active: false }),
  ];
  expect((await run(rules)).matched).toEqual(['connect', 'stops', 'body']);
});

test('a rule with no stage gets the one that its actions need', () => {
  expect(loadValid(rule(undefined, typed('SetResponseStatus', { status: 204 }))).ruleset.rules[0].stage).toBe(
    'response',
  );
});

test('an action for the other message switches its rule off, with a warning', () => {
  const loaded = loadValid(rule('RequestHeaders', typed('AddResponseHeader', { name: 'A', value: '1' })));
  expect(loaded.ruleset.rules).toMatchObject([{ enabled: false, do: [] }]);
  expect(warningsOf(loaded)).toMatchObject([{ rule: 'r', pointer: '/actions/0' }]);
});

test('an inactive group switches its rules off', async () => {
  const group = (id, active) => ({ id, name: id, active, rules: [rule('Connect', [], { id })] });
  expect((await run([group('on', true), group('off', false)])).matched).toEqual(['on']);
});

test('the command line’s shape gives pauses', async () => {
  const loaded = loadValid([{ id: 'b', active: true, url_pattern: '/api/.*', method: 'GET', phase: 'both' }]);
  expect(loaded.ruleset.rules.map(({ stage = 'request' }) => stage)).toEqual(['request', 'response']);
  expect([(await tester(loaded)('/api/a')).outcome, (await tester(loaded)('/b')).outcome]).toEqual(['pause', 'pass']);
});

test('two rules with one id both run', async () => {
  const { tags } = await run(['a', 'b'].map((key) => rule('Connect', typed('Tag', { key }))));
  expect(tags.map(([name]) => name)).toEqual(['a', 'b']);
});

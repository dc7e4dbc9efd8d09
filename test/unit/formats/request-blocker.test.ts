import { expect, test } from 'vitest';
import { errorsOf, headerOf, load, loadValid, post, run, tester, warningsOf } from '../../support/formats';

const rule = (more = {}) => ({ name: 'r', exec_expr: [], success_expr: [], ...more });
const BODY = { user: { name: 'ann', age: 30, admin: true }, list: ['', 'x', 'y'], items: [{ n: 1 }, { n: 20 }] };
const REQUEST = post(BODY, 'application/json', {
  'X-Trace-Id': 'T1',
  Cookie: 'Sid=s1',
  Authorization: `Basic ${btoa('ann:pw')}`,
});
const PATH = '/d%20ir/f.txt?a=1+2&a=3&n=05';
const json = (field, more = {}) => ({ source: 'request_body', parser: 'json', field, ...more });
const messageOf = async (more, question = REQUEST) => (await run(rule(more), PATH, question)).alerts[0].message;

test.each([
  ['$method $request_method $scheme $host $server_port', 'POST POST https shop.test 443'],
  ['$uri|$request_uri', '/d ir/f.txt|/d ir/f.txt?a=1+2&a=3&n=05'],
  ['$http_uri|$http_request_uri|$http_args', `/d%20ir/f.txt|${PATH}|a=1+2&a=3&n=05`],
  ['$is_args$args', '?a=1+2&a=3&n=05'],
  ['$uri_dir $uri_name $uri_ext $uri_suffix', '/d ir/ f.txt txt txt'],
  ['${remote_addr} $remote_user $request_length', `127.0.0.1 ann ${JSON.stringify(BODY).length}`],
  ['$http_x_trace_id $arg_a $cookie_Sid [$arg_none]', 'T1 1 2 s1 []'],
  ['\\$uri costs $5 or $more {{url}}', '$uri costs $5 or $more {{url}}'],
])('the variables in %s', async (message, expected) => {
  expect(await messageOf({ alert: { message } })).toBe(expected);
});

test('post_arg reads a form', async () => {
  expect(
    await messageOf({ alert: { message: '$post_arg_a' } }, post('a=x+y', 'application/x-www-form-urlencoded')),
  ).toBe('x y');
});

test.each([
  ['$method of ${uri_name}', 'POST of f.txt'],
  [{ source: 'var_ref', field: '$http_x_trace_id', regex: 't(\\d)', options: 'ijo' }, '1'],
  [{ source: 'request_body', parser: 'regex', field: '"name":"(\\w+)"' }, 'ann'],
  [{ source: 'request_body', parser: 'regex', field: '\\d+' }, '30'],
  [json('user.name'), 'ann'],
  [json('.'), JSON.stringify(BODY)],
  [json('user.none'), ''],
  [json('$.user.name'), '["ann"]'],
  [json('$..n', { select: { type: 'json' } }), '[1,20]'],
  [json('$.items[?(@.n > 5)].n', { select: { type: 'index', index: 0 } }), '20'],
  [json('$.list[1:]', { select: { type: 'join', sep: '+' } }), 'x+y'],
  [json('list', { select: { type: 'first' } }), 'x'],
  [{ source: 'var_ref', field: '$arg_n', cast: 'number' }, '5'],
])('fetch_vars %j', async (v, expected) => {
  expect(await messageOf({ fetch_vars: { v }, alert: { message: '${v}' } })).toBe(expected);
});

const YES = ['$method', 'POST'];
const NO = ['$method', '==', 'GET'];
test.each([
  [
    ['$arg_n', '==', 5],
    ['$arg_n', '==', '5'],
  ],
  [
    ['${age}', '==', 30],
    ['${age}', '==', '30'],
  ],
  [
    ['${text}', '==', '30'],
    ['${text}', 'in', [30]],
  ],
  [
    ['${admin}', '==', true],
    ['${admin}', '==', 'true'],
  ],
  [
    ['$arg_none', '==', ''],
    ['$arg_none', '~=', ''],
  ],
  [
    ['$arg_none', '==', null],
    ['$arg_a', '==', null],
  ],
  [
    ['$arg_none', '~=', 'x'],
    ['$arg_n', '~=', '05'],
  ],
  [
    ['$arg_n', '>', 4],
    ['$arg_n', '>', '5'],
  ],
  [
    ['$arg_n', '>=', 5],
    ['$arg_none', '>=', 0],
  ],
  [
    ['${age}', '<', 31],
    ['$host', '<', 31],
  ],
  [
    ['${age}', '<=', 30],
    ['${age}', '<=', 29],
  ],
  [
    ['$uri', '~~', '\\.txt$'],
    ['$uri', '~~', 'TXT'],
  ],
  [
    ['$uri', '~*', 'TXT'],
    ['$uri', '!', '~*', 'TXT'],
  ],
  [
    ['$method', 'IN', ['PUT', 'POST']],
    ['$method', 'in', []],
  ],
  [
    ['${list}', 'has', 'x'],
    ['${list}', 'has', 'z'],
  ],
  [
    ['$remote_addr', 'ipmatch', ['10.0.0.1', '127.0.0.0/8']],
    ['$remote_addr', 'ipmatch', '10.0.0.0/8'],
  ],
  [
    [YES, YES],
    [YES, NO],
  ],
  [
    ['or', NO, ['AND', YES, YES]],
    ['OR', NO, NO],
  ],
  [
    ['!AND', YES, NO],
    ['!OR', YES, NO],
  ],
])('%j holds, and %j does not', async (holds, fails) => {
  const fetch_vars = {
    age: json('user.age'),
    text: json('user.age', { cast: 'string' }),
    admin: json('user.admin'),
    list: json('list'),
  };
  const matched = async (success_expr) => (await run(rule({ fetch_vars, success_expr }), PATH, REQUEST)).matched;
  expect([await matched(holds), await matched(fails)]).toEqual([['r'], []]);
});

test('excludes win, and the first rule that matches ends the ruleset', async () => {
  const excludes = [{ host: 'shop.test', uris: ['^/open'] }, { host: 'other.test' }];
  const ask = tester(loadValid({ excludes, rules: [rule({ exec_expr: NO }), rule({ name: 'next' })] }));
  const calls = [['/open'], ['https://other.test/'], ['/x?/open'], ['/x', post('')]];
  expect(await Promise.all(calls.map(async (call) => (await ask(...call)).matched))).toEqual([[], [], ['r'], ['next']]);
});

test('a body over the limit skips that rule only', async () => {
  const ask = tester(loadValid([rule(), rule({ name: 'unlimited', max_body_size: 0 })]));
  expect((await ask('/', post('x'.repeat(2048)))).matched).toEqual(['r']);
  expect((await ask('/', post('x'.repeat(2049)))).matched).toEqual(['unlimited']);
});

test.each([
  [{ rejected_msg: 'new $remote_addr', reject_msg: 'old' }, 'text/plain', 'new 127.0.0.1'],
  [{ reject_msg: 'old' }, 'text/plain', 'old'],
  [{}, 'text/html', '<h1>403'],
])('a rejection with %j', async (messages, type, body) => {
  const { response } = (await run({ ...messages, rules: [rule({ reject: true })] })).after;
  expect([response.status, headerOf(response, 'Content-Type'), response.body]).toEqual([
    403,
    `${type}; charset=utf-8`,
    expect.stringContaining(body),
  ]);
});

test('the alert has its defaults and the whole record', async () => {
  expect((await run(rule(), '/p', post('hi'))).alerts).toMatchObject([
    {
      traceId: 'test',
      event: 'r',
      level: 'HIGH',
      message: 'r',
      address: '127.0.0.1',
      url: 'https://shop.test/p',
      request: { method: 'POST', body: 'aGk=' },
    },
  ]);
  expect((await run(rule({ alert: { event: 'e', level: 'low' } }))).alerts).toMatchObject([
    { event: 'e', level: 'LOW' },
  ]);
});

test.each([
  [{ exec_expr: undefined }, 'skipped'],
  [{ exec_expr: ['$remote_port', '1'] }, 'remote_port'],
  [{ fetch_vars: { v: { source: 'response_body' } } }, 'response'],
])('%j is a warning on the rule', (more, word) => {
  expect(warningsOf(loadValid(rule(more)))).toMatchObject([{ rule: 'r', message: expect.stringContaining(word) }]);
});

test.each([
  [{ exec_expr: [['$uri', '!=', 'a']] }, '/exec_expr/0/1'],
  [{ exec_expr: [['$uri', '==']] }, '/exec_expr/0'],
  [{ success_expr: ['OR', ['$uri', '~~', '(']] }, '/success_expr/1/2'],
  [{ fetch_vars: { v: json('$.[') } }, '/fetch_vars/v/field'],
  [{ alert: { level: 'LOUD' } }, '/alert/level'],
  [{ name: undefined }, '/name'],
])('%j is an error at %s', (more, pointer) => {
  expect(errorsOf(load(rule(more))).map((problem) => problem.pointer)).toEqual([pointer]);
});

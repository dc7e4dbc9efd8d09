import { describe, expect, test } from 'vitest';
import { dryHost } from '../../../src/engine/dry-host';
import { explain } from '../../../src/engine/explain';
import { runStage } from '../../../src/engine/run';
import { Body } from '../../../src/http/body';
import { parseJson } from '../../../src/json/value';
import { checkRule } from '../../../src/rules/check';
import { describeRule } from '../../../src/rules/describe';
import { createExchange } from '../../../src/rules/exchange';
import { escapeTemplate } from '../../../src/rules/template';
import { programOf, run, world } from '../../support/engine';
import { atPath, block, is, mock, onRequest, onResponse, replace, setHeader } from '../../support/rules';

const post = (body, type = 'application/json') => ({ method: 'POST', body, headers: { 'Content-Type': type } });
const keyed = (field, key, op, value) => is(field, op, value, { key });

describe('conditions', () => {
  test.each([
    [is('url', 'prefix', 'https://例.test/中'), { url: 'https://例.test/中文' }, { url: 'https://例.test/' }],
    [is('url', 'regex', '/中$'), { url: 'https://a.test/中#x' }, { url: 'https://a.test/#/中' }],
    [is('path', 'regex', '^/[中文]$'), { url: 'https://a.test/文' }, { url: 'https://a.test/字' }],
    [is('host', 'domain', 'A.test'), { url: 'https://x.a.test/' }, { url: 'https://ba.test/' }],
    [is('port', 'between', [80, 443]), {}, { url: 'https://a.test:444/' }],
    [keyed('query', 'q', 'equals', 'a b'), { url: 'https://a.test/?q=1&q=a+b' }, { url: 'https://a.test/?p=a+b' }],
    [is('method', 'in', ['post', 'PUT']), post(''), {}],
    [keyed('cookie', 'id', 'gt', 5), { headers: { cookie: 'x=9; id=6' } }, { headers: { cookie: 'x=9; id=5' } }],
    [is('clientIp', 'cidr', '10.0.0.0/8'), { headers: { 'X-Forwarded-For': '::ffff:10.1.1.1, 1.1.1.1' } }, {}],
    [
      keyed('requestJson', '/id', 'equals', '9007199254740993'),
      post('{"id":9007199254740993}'),
      post('{"id":9007199254740992}'),
    ],
    [keyed('requestJson', '/n', 'equals', '1.5'), post('{"n":1.50}'), post('{"n":"1.50"}')],
    [keyed('requestJson', '/a~1b', 'has', 2), post('{"a/b":[1,2]}'), post('not json')],
    [is('requestSize', 'lt', 3), post('ab'), {}],
    [keyed('formField', 'a', 'equals', 'é'), post('a=%C3%A9', 'application/x-www-form-urlencoded'), post('a=%C3%A9')],
    [
      is('graphqlOperation', 'equals', 'Me'),
      post('[{"query":"# x\\nquery Me { id }"}]'),
      post('{"operationName":"You","query":"query Me {}"}'),
    ],
    [is('graphqlOperation', 'equals', 'Me'), { url: 'https://a.test/?operationName=Me' }, post('null')],
    [
      is('pageSite', 'equals', 'p.test'),
      { pageUrl: 'https://p.test/x' },
      { pageUrl: 'https://p.test/x', resourceType: 'main_frame' },
    ],
    [
      is('path', 'contains', 'a b', { transform: [{ type: 'urlDecode' }, { type: 'lower' }] }),
      { url: 'https://a.test/A%20b' },
      {},
    ],
  ])('%j', async (when, yes, no) => {
    const matched = async (question) => (await run([onRequest('r', when)], question)).matched;
    expect([await matched(yes), await matched(no)]).toEqual([['r'], []]);
  });

  test('a time window may cross midnight, and chance comes from the host', async () => {
    const at = (hour, random) => ({ now: () => new Date(2026, 0, 1, hour).getTime(), random: () => random });
    const rules = [
      onRequest('night', is('timeOfDay', 'between', ['22:00', '06:00'])),
      onRequest('rare', is('random', 'lt', 0.1)),
    ];
    expect((await run(rules, {}, at(6, 0.5))).matched).toEqual(['night']);
    expect((await run(rules, {}, at(7, 0.05))).matched).toEqual(['rare']);
  });
});

describe('order', () => {
  test('phase, then priority, then the file; a later rule sees earlier edits unless it is unedited', async () => {
    const marked = { field: 'requestHeader', key: 'X', op: 'exists' };
    const { matched } = await run([
      { ...onRequest('late', marked), phase: 1, priority: 99 },
      onRequest('second', marked),
      { ...onRequest('blind', marked), unedited: true },
      { ...onRequest('first', undefined, setHeader('X', '1')), priority: 1 },
      { ...onRequest('off', undefined), enabled: false },
    ]);
    expect(matched).toEqual(['first', 'second', 'late']);
  });

  test('stop ends a phase or its own ruleset’s stage, and an answer ends everything', async () => {
    const rule = (id, more, ...actions) => ({ ...onRequest(id, undefined, ...actions), ...more });
    const programs = [
      programOf(
        [rule('a', { stop: 'phase' }), rule('b'), rule('c', { phase: 1, stop: true }), rule('d', { phase: 2 })],
        {},
        'one',
      ),
      programOf([rule('e', {}, mock()), rule('f'), rule('g', { stage: 'response' })], {}, 'two'),
      programOf([rule('h')], {}, 'three'),
    ];
    const { verdicts } = await explain(
      programs,
      { url: 'https://a.test/', response: {} },
      { ...world, off: new Set(['three']) },
    );
    expect(verdicts.map(({ id, result, by = '' }) => `${id} ${result} ${by}`.trim())).toEqual([
      'a matched',
      'b stopped a',
      'c matched',
      'd stopped c',
      'e matched',
      'f ended e',
      'g ended e',
      'h off',
    ]);
  });

  test('an "either" rule fires once, at the first stage where it matches', async () => {
    const rules = [{ ...onRequest('r', is('body', 'contains', 'x'), replace('x', 'y')), stage: 'either' }];
    const bodies = async (body) => {
      const { after } = await run(rules, { ...post(body), response: { body: 'x' } });
      return [after.request.body, after.response.body];
    };
    expect([await bodies('x'), await bodies('-')]).toEqual([
      ['y', 'x'],
      ['-', 'y'],
    ]);
  });

  test('the tester names the comparison that failed, with the value that it found', async () => {
    const method = is('method', 'equals', 'PUT');
    const { verdicts } = await run([
      onRequest('r', { all: [atPath('/'), method, keyed('query', 'q', 'equals', '1')] }),
    ]);
    expect(verdicts[0].failures).toEqual([
      { condition: method, actual: ['GET'] },
      expect.objectContaining({ actual: [] }),
    ]);
  });
});

describe('bodies', () => {
  async function withBody(body, ...rules) {
    const request = { url: 'https://a.test/', method: 'GET', headers: [], body: Body.NONE };
    const response = { status: 200, headers: [], body };
    const exchange = createExchange('x', 0, { resourceType: 'other', clientAddress: '::1' }, { request, response });
    await runStage([programOf(rules)], 'response', exchange, dryHost(world));
    return exchange;
  }
  const inBody = is('responseBody', 'contains', 'x');

  test('one is fetched once, and only when nothing else decides a rule', async () => {
    let reads = 0;
    const body = () =>
      Body.lazy(async () => {
        reads++;
        return Uint8Array.of(120);
      });
    await withBody(
      body(),
      onResponse('no', { all: [inBody, is('status', 'equals', 500)] }),
      onResponse('yes', { any: [inBody, atPath('/')] }),
    );
    expect(reads).toBe(0);
    expect((await withBody(body(), onResponse('a', inBody), onResponse('b', inBody))).hits).toHaveLength(2);
    expect(reads).toBe(1);
  });

  test.each([
    [{ type: 'patchJson', patch: [{ op: 'remove', path: '/a' }] }, true],
    [{ type: 'removeJson', path: '/a' }, true],
    [{ type: 'replaceText', text: '"a":1', with: '' }, false],
  ])('%j asks for it once, and says whether only JSON will do', async (action, onlyJson) => {
    const asked = [];
    const body = Body.lazy(async (wish) => asked.push(wish) && Buffer.from('{"a":1}'));
    const { response } = await withBody(body, onResponse('r', undefined, action));
    expect([asked, response.body.decoded().text]).toEqual([[onlyJson], '{}']);
  });

  test('one that cannot be read satisfies neither a comparison nor its negation, and the note says why', async () => {
    const { hits, notes } = await withBody(
      Body.unreadable('the body is a stream'),
      onResponse('r', { not: inBody }, block),
    );
    expect([hits, notes]).toEqual([[], ['Rule r: its condition was not tested, because the body is a stream.']]);
  });
});

describe('templates', () => {
  const answer = async (rule, question) => (await run([{ id: 'r', ...rule }], question)).after.response.body;

  test('take captures from the branch that held, fields, steps and let values', async () => {
    const when = {
      any: [{ all: [is('path', 'regex', '(u)'), atPath('/no')] }, is('path', 'regex', '/u/(?<id>\\d+)(x)?')],
    };
    const values = {
      who: { field: 'query', key: 'who', transform: [{ type: 'upper' }] },
      twice: { template: '{{who}}{{who}}' },
    };
    const body = '{{1}} {{id}} [{{2}}] {{host}} {{query.who | urlEncode}} {{twice}} [{{variable.none}}] {{unknown}}';
    expect(await answer({ when, let: values, do: [mock(body)] }, { url: 'https://a.test/u/7?who=a+b' })).toBe(
      '7 7 [] a.test a%20b A BA B [] {{unknown}}',
    );
  });

  test('leave escaped text and exact numbers alone, and never expand what a request supplies', async () => {
    const text = "{{url}} {{{url}}} {{'x'}}";
    expect(await answer({ do: [mock(escapeTemplate(text))] })).toBe(text);
    const json = parseJson('{"id":9007199254740993,"q":"{{query.q}}"}');
    expect(await answer({ do: [{ type: 'respond', json }] }, { url: 'https://a.test/?q="{{url}}' })).toBe(
      '{"id":9007199254740993,"q":"\\"{{url}}"}',
    );
  });

  test('cannot smuggle a line break into a header', async () => {
    const { after, notes } = await run([onRequest('r', undefined, setHeader('X', '{{query.q}}'))], {
      url: 'https://a.test/?q=a%0d%0aY:1',
    });
    expect([after.request.headers, notes]).toEqual([[], [expect.stringContaining('line break')]]);
  });
});

test('a rule with mistakes has each named at its place', () => {
  const when = {
    all: [
      is('url', 'regex', '('),
      { field: 'cookie', op: 'exists' },
      is('resourceType', 'equals', 'xhr'),
      { all: [], any: [] },
    ],
  };
  const findings = checkRule({
    id: 'r',
    wen: 1,
    when,
    do: [
      { type: 'drop', rate: 2 },
      { type: 'respond', body: '', json: 1 },
    ],
  });
  expect(findings.map(({ path }) => path.join('/'))).toEqual([
    'when/all/0/value',
    'when/all/1',
    'when/all/2/value',
    'when/all/3',
    'do/0/rate',
    'do/1',
    'wen',
  ]);
  expect(checkRule(onRequest('r', is('status', 'equals', 200), { type: 'setStatus', status: 500 }))).toHaveLength(2);
});

test('a rule reads as a sentence', () => {
  const when = {
    all: [
      atPath('/pay'),
      { any: [keyed('requestJson', '/sum', 'gt', 100), { not: is('method', 'in', ['GET', 'HEAD']) }] },
    ],
  };
  expect(describeRule(onRequest('r', when, { type: 'delay', ms: 800 }, mock('', { status: 503 })))).toBe(
    'For requests where the path is /pay and (/sum in the request JSON is more than 100 or not (the method is one of GET, HEAD)): wait 800 ms, then answer 503.',
  );
});

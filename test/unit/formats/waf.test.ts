import { describe, expect, test } from 'vitest';
import { dryHost } from '../../../src/engine/dry-host';
import { Program } from '../../../src/engine/program';
import { runStage } from '../../../src/engine/run';
import { Body } from '../../../src/http/body';
import { createExchange } from '../../../src/rules/exchange';
import { errorsOf, load, loadValid, post, run, SITE, tester } from '../../support/formats';

const waf = (id, target, pattern, more = {}) => ({ id, target, match: 'CONTAINS', pattern, action: 'DENY', ...more });
const FORM = 'application/x-www-form-urlencoded';
const header = (value) => ['/', { headers: { H: value } }];
const from = (address) => ['/', { headers: { 'X-Forwarded-For': address } }];

test.each([
  [waf(1, 'URI', '/a b/c'), ['/a%20b//x%2F..%2Fc'], ['/?/a b/c']],
  [waf(1, 'ARGS_COMBINED', 'a=x y&b'), ['/?a=x+y&%62'], ['/?a=x%2520y&b']],
  [waf(1, 'ARGS_NAME', 'bad'), ['/?b%61d'], ['/?a=bad']],
  [waf(1, 'ARGS_VALUE', 'bad'), ['/?a=1&b=b%61d'], ['/?bad']],
  [waf(1, 'BODY', 'a b'), ['/', post('x=a+b', FORM)], ['/', post('x=a+b')]],
  [waf(1, 'ALL_PARAMS', ['one', 'two']), ['/', post('two')], header('one')],
  [waf(1, ['ARGS_NAME', 'URI'], 'bad'), ['/bad'], ['/?a=bad']],
  [waf(1, 'HEADER', 'Bot', { headerName: 'h', caseless: true }), header('a BOT'), header(['fine', 'bot'])],
  [waf(1, 'HEADER', '^$', { headerName: 'h', match: 'REGEX' }), ['/'], header('x')],
  [waf(1, 'HEADER', '.*', { headerName: 'h', match: 'REGEX' }), header('x'), header('')],
  [waf(1, 'URI', '/a', { match: 'exact' }), ['/a'], ['/ab']],
  [waf(1, 'URI', ['/a', '/b'], { negate: true }), ['/c'], ['/b']],
  [waf(1, 'ARGS_VALUE', 'x(?i)(?<!no)y', { match: 'REGEX' }), ['/?a=xY'], ['/?a=XY']],
  [waf(1, 'CLIENT_IP', ['192.0.2.0/24', '10.0.0.1'], { match: 'CIDR' }), from('10.0.0.1, 8.8.8.8'), from('192.0.3.1')],
])('%j', async (rule, denied, passed) => {
  const ask = tester(loadValid({ rules: [rule] }));
  expect([(await ask(...denied)).after.response?.status, (await ask(...passed)).outcome]).toEqual([403, 'pass']);
});

test('detection goes target by target, with the lower priority first', async () => {
  const log = (id, target, priority) => waf(id, target, 'x', { action: 'LOG', priority });
  const { matched, notes } = await run(
    [log(1, 'BODY', 0), log(2, 'URI', 9), log(3, ['URI', 'BODY'], 1)],
    '/x',
    post('x'),
  );
  expect(matched).toEqual(['3', '2', '1']);
  expect(notes.filter((note) => note.startsWith('Rule 3'))).toEqual([
    'Rule 3: LOG on URI, score 10, from rules.json',
    'Rule 3: LOG on BODY, score 10, from rules.json',
  ]);
});

test('allowed addresses come first, then blocked ones, then allowed URIs', async () => {
  const network = (id, pattern, action) => waf(id, 'CLIENT_IP', pattern, { match: 'CIDR', action });
  const ask = tester(
    loadValid([
      waf(1, 'URI', '/'),
      waf(2, 'URI', '/', { action: 'BYPASS', score: 5 }),
      network(3, '10.0.0.0/8', 'DENY'),
      network(4, '10.0.0.1', 'BYPASS'),
    ]),
  );
  const matched = await Promise.all(
    ['10.0.0.1', '10.0.0.2', '1.1.1.1'].map(async (address) => (await ask(...from(address))).matched),
  );
  expect(matched).toEqual([['4'], ['3'], ['2']]);
});

test.each([
  [waf(0, 'URI', 'a'), '/id'],
  [waf(1, 'URL', 'a'), '/target'],
  [waf(1, [], 'a'), '/target'],
  [waf(1, ['HEADER', 'URI'], 'a', { headerName: 'A' }), '/target'],
  [waf(1, 'HEADER', 'a'), '/headerName'],
  [waf(1, 'URI', 'a', { headerName: 'A' }), '/headerName'],
  [waf(1, 'URI', []), '/pattern'],
  [waf(1, 'URI', ['a', '']), '/pattern/1'],
  [waf(1, 'URI', '(', { match: 'REGEX' }), '/pattern'],
  [waf(1, 'CLIENT_IP', '10.0.0.0/40', { match: 'CIDR' }), '/pattern'],
  [waf(1, 'URI', 'a', { phase: 'uri_allow' }), '/phase'],
  [waf(1, 'URI', 'a', { action: 'BAN' }), '/action'],
])('%j is an error at %s', (rule, pointer) => {
  expect(errorsOf(load(rule)).map((problem) => problem.pointer)).toEqual([pointer]);
});

describe('the dynamic block', () => {
  function client(dynamicBlock) {
    const { ruleset } = loadValid({ policies: { dynamicBlock }, rules: [waf(1, 'URI', '/odd', { action: 'LOG' })] });
    const program = Program.compile('w', ruleset);
    let now = 0;
    const host = dryHost({ now: () => now, sleep: async () => {}, random: () => 0 });
    return async (seconds, path, clientAddress = '10.0.0.1') => {
      now = seconds * 1000;
      const request = { url: SITE + path, method: 'GET', headers: [], body: Body.NONE };
      const exchange = createExchange('e', now, { resourceType: 'other', clientAddress }, { request });
      await runStage([program], 'request', exchange, host);
      return exchange.ending?.response.status ?? 200;
    };
  }

  test('bans the one client whose total is above the threshold, for the duration', async () => {
    const get = client({ scoreThreshold: 20, baseAccessScore: 0, durationSeconds: 100 });
    expect([await get(1, '/odd'), await get(2, '/odd'), await get(3, '/odd')]).toEqual([200, 200, 403]);
    expect([await get(102, '/'), await get(102, '/', '10.0.0.2'), await get(104, '/odd')]).toEqual([403, 200, 200]);
  });

  test('counts the base score, and forgets after the window', async () => {
    const get = client({ scoreThreshold: 2, windowSeconds: 10 });
    expect([await get(1, '/'), await get(2, '/'), await get(12, '/'), await get(13, '/'), await get(14, '/')]).toEqual([
      200, 200, 200, 200, 403,
    ]);
  });

  test('is off without a threshold', async () => {
    expect(await client({ baseAccessScore: 5000 })(1, '/odd')).toBe(200);
  });
});

describe('the line syntax', () => {
  test('gives the same rules as JSON', () => {
    const lines = [
      '# notes',
      '7: ALL_PARAMS CONTAINS "run(" DENY 20',
      '8: HEADER "X-Agent" CONTAINS "a \\"b\\"" CASELESS LOG SCORE 1',
      'URI REGEX "\\d+"',
    ];
    const rules = [
      waf(7, 'ALL_PARAMS', 'run(', { score: 20 }),
      waf(8, 'HEADER', 'a "b"', { headerName: 'X-Agent', caseless: true, action: 'LOG', score: 1 }),
      waf(4, 'URI', '\\d+', { match: 'REGEX' }),
    ];
    expect(loadValid(lines.join('\r\n')).ruleset).toEqual(loadValid(rules).ruleset);
  });

  test.each(['2: URI CONTAINS oops', '2: URI REGEX "(" DENY'])('places the mistake in %s', (line) => {
    expect(errorsOf(load(`1: URI CONTAINS "a" DENY\n${line}`))).toMatchObject([{ line: 2 }]);
  });
});

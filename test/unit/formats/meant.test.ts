// Where a rule language leaves something open, or its users write more than its specification shows.
import { describe, expect, test } from 'vitest';
import { convertRuleset } from '../../../src/loading/convert';
import { redirected } from '../../support/exports';
import { answer, headerOf, load, loadValid, post, run, SITE, tester, warningsOf } from '../../support/formats';

describe('cdpnetool', () => {
  const rule = (rewrite, ...more) => ({
    version: '1.0',
    rules: [
      {
        id: 'a',
        match: { allOf: [{ type: 'url', mode: 'prefix', pattern: `${SITE}/api` }, ...more] },
        action: { rewrite },
      },
    ],
  });
  const headers = { Authorization: 'token', 'Access-Control-Allow-Origin': '*' };

  test.each([
    [rule({ headers })],
    [rule({ headers, url: 'https://other.test/v2' })],
    [rule({ headers, query: { a: '1' } })],
    [rule({ headers, body: { textRegex: { pattern: 'a', replace: 'b' } } })],
    [rule({ headers }, { type: 'text', op: 'contains', value: 'sent' })],
  ])('sends each header to the side that carries it: %#', async (source) => {
    const { after, matched } = await run(source, '/api', { ...post('sent'), ...answer('real') });
    const both = (name) => [after.request, after.response].map((message) => headerOf(message, name));
    expect([matched, both('authorization'), both('access-control-allow-origin')]).toEqual([
      ['a'],
      ['token', undefined],
      [undefined, '*'],
    ]);
  });

  test.each([
    [rule({ body: { base64: { value: '' } } }, { type: 'method', values: ['post'] }), 'response'],
    [rule({ headers: { 'Cache-Control': 'no-store' } }), 'request'],
    [rule({ headers: { 'Cache-Control': 'no-store' } }, { type: 'stage', value: 'response' }), undefined],
    [rule({ body: { base64: { value: '' } } }), undefined],
  ])('names the stage that it took where the other is a fair reading: %#', (source, stage) =>
    expect(warningsOf(loadValid(source)).map(({ message }) => /at the (\w+) stage/.exec(message)[1])).toEqual(
      stage ? [stage] : [],
    ),
  );
});

describe('the WAF', () => {
  const deny = (id, more = {}) => ({
    id,
    target: 'URI',
    match: 'CONTAINS',
    pattern: 'evil',
    action: 'DENY',
    tags: ['t'],
    ...more,
  });
  const child = (...parents) => ({ meta: { extends: parents, duplicatePolicy: 'error' }, rules: [] });

  test('reads a parent once, however many ways lead to it, and finds it beside its child', () => {
    const others = {
      'team/a.json': child('base.json'),
      'team/b.json': child('./base.json'),
      'team/base.json': { rules: [deny(1)] },
    };
    const { ruleset, problems } = load(child('team/a.json', 'team/b.json', 'team/base.json'), others);
    expect([ruleset.rules.length, ruleset.version, problems]).toEqual([1, 1, []]);
  });

  test('says in the log and in the export where a rewrite came from', async () => {
    const loaded = loadValid(child({ file: 'base.json', rewriteTargetsForTag: { t: ['BODY'] } }), {
      'base.json': { rules: [deny(1, { 'x-owner': 'ops' })] },
    });
    expect((await tester(loaded)('/', post('evil'))).notes.join()).toContain('rewriteSource: via=tag t in rules.json');
    const again = load(convertRuleset('rules.json', loaded).text);
    expect([again.problems, again.ruleset.rules[0]]).toMatchObject([
      [],
      {
        'x-owner': 'ops',
        'x-originalTarget': ['URI'],
        'x-effectiveTarget': ['BODY'],
        'x-rewriteInfo': { file: 'rules.json', via: 'tag', selector: ['t'] },
      },
    ]);
  });

  test('warns of a quoted number or boolean', () =>
    expect(warningsOf(loadValid([deny('1', { caseless: 'true' })])).map(({ pointer }) => pointer)).toEqual([
      '/0/id',
      '/0/caseless',
    ]));
});

test('RelayCore has Block and Log', async () => {
  const ask = (type) => run({ id: 'a', filter: { type: 'All' }, actions: [{ type }] });
  expect([await ask('Block'), await ask('Log')]).toMatchObject([
    { outcome: 'fail' },
    { outcome: 'pass', matched: ['a'] },
  ]);
});

test('request_blocker is found in an application’s config', async () => {
  const rules = [
    { name: 'a', reject: true, exec_expr: [['$method', '==', 'GET']], success_expr: [['$method', '==', 'GET']] },
  ];
  expect((await run({ gw_configures: { plugin_confs: { request_blocker: { rules } } } })).outcome).toBe('respond');
});

test('Redirector’s $10 is group 10 where there is one', async () => {
  const target = (groups) =>
    redirected(
      { redirects: [{ patternType: 'R', includePattern: `/x${'(.)'.repeat(groups)}`, redirectUrl: `${SITE}/$10` }] },
      '/xabcdefghij',
      { resourceType: 'main_frame' },
    );
  expect([await target(10), await target(2)]).toEqual(['/j', '/a0']);
});

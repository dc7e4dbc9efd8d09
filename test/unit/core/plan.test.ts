import { expect, test } from 'vitest';
import { fetchPatternOf } from '../../../src/plan/claims';
import { PRIORITY, QUOTA } from '../../../src/plan/dnr-rule';
import { EVERY_REQUEST, matchPatternsOf } from '../../../src/plan/match-patterns';
import { plan } from '../../../src/plan/plan';
import { urlGlobsOf } from '../../../src/rules/url-globs';
import { programOf } from '../../support/engine';
import {
  atPath,
  block,
  debuggerOnly,
  is,
  mock,
  onRequest,
  onResponse,
  removeHeader,
  setHeader,
  under,
} from '../../support/rules';

const A = 'https://a.test';
const planOf = (rules, more = {}) =>
  plan({ rulesets: [{ program: programOf(rules), perTab: false }], ...more }).get('p');
const enginesOf = (...args) => planOf(...args).placements.map(({ engine }) => engine);
const claimsOf = (rules) =>
  planOf(rules).brief.claims.map(({ glob, stage, allow }) => [fetchPatternOf(glob), stage, allow.length > 0]);
const mark = setHeader('X', '1');
const redirect = (url, status) => ({ type: 'redirect', url, status });

test.each([
  ['dnr', under(A), [mark, removeHeader('Y')]],
  ['dnr', { all: [is('host', 'equals', 'a.test'), atPath('/x'), { not: is('method', 'equals', 'GET') }] }, [block]],
  ['dnr', is('url', 'regex', '^https://a\\.test/(.*)'), [redirect('http://localhost/{{1}}')]],
  ['dnr', under(`${A}/old`), [redirect(`${A}/new`)]],
  ['dnr', under(A), [redirect(`${A}/new`)]],
  ['debugger', is('url', 'glob', `${A}/*`), [redirect(`${A}/new/{{1}}`)]],
  ['debugger', under(A), [redirect('https://b.test/', 302)]],
  ['debugger', under(A), [{ type: 'block', error: 'TimedOut' }]],
  ['debugger', under(A), [setHeader('X', '{{uuid}}')]],
  ['debugger', under(A), [{ type: 'addHeader', name: 'X', value: '1' }]],
  ['debugger', { not: under(A) }, [block]],
  ['debugger', is('url', 'regex', 'a(?!b)'), [block]],
  ['debugger', is('method', 'equals', 'PURGE'), [block]],
  ['off', under('wss://a.test/'), [mock()]],
])('%s runs %j with %j', (engine, when, actions) => {
  const [placement] = planOf([onRequest('r', when, ...actions)]).placements;
  expect([placement.engine, typeof placement.reason]).toEqual([engine, engine === 'dnr' ? 'undefined' : 'string']);
});

test('a stop stays in DNR only if no later DNR rule can match the same request', () => {
  const stopping = { ...onRequest('stop', under(`${A}/api/`), mark), stop: true };
  const beside = (when, action = mark) => enginesOf([stopping, onRequest('later', when, action)])[0];
  expect([
    beside(under(`${A}/app/`)),
    beside(is('host', 'domain', 'b.test')),
    beside(atPath('/x')),
    beside(under(A), mock()),
  ]).toEqual(Array(4).fill('dnr'));
  expect([beside(under(A)), beside(is('url', 'contains', 'x')), beside(is('host', 'domain', 'a.test'))]).toEqual(
    Array(3).fill('debugger'),
  );
});

test('redirects that could go round in a loop are left to the debugger, and a plain chain is not', () => {
  const hop = (from, to) => onRequest(from, under(`${A}/${from}`), redirect(`${A}/${to}`));
  expect(enginesOf([hop('a', 'b'), hop('b', 'a'), hop('x', 'y'), hop('y', 'z')])).toEqual([
    'debugger',
    'debugger',
    'dnr',
    'dnr',
  ]);
});

test('a block holds inside claims unless an earlier rule could answer first', () => {
  const isFirm = (...rules) => planOf(rules).dnrRules[0].priority > PRIORITY.claim;
  const [shut, near, far] = [
    onRequest('shut', under(`${A}/ads`), block),
    onRequest('near', under(A), mock()),
    onRequest('far', under(`${A}/api`), mock()),
  ];
  expect([isFirm(shut, near), isFirm(far, shut), isFirm(near, shut)]).toEqual([true, true, false]);
});

test('the last header edit and the first ending outrank the others, within 24 bits', () => {
  const [first, second, third, fourth] = planOf(
    ['a', 'b', 'c', 'd'].map((id, at) => onRequest(id, under(A), at < 2 ? mark : redirect('https://b.test/'))),
  ).dnrRules;
  expect([second.priority > first.priority, third.priority > fourth.priority]).toEqual([true, true]);
  expect(PRIORITY.onward).toBeLessThan(2 ** 24);
});

test('a claim pauses only at the response, and leaves DNR alone, unless a DNR rule reaches into it', () => {
  const late = onResponse('late', debuggerOnly(under(`${A}/api?`)), mark);
  expect(claimsOf([late, onRequest('else', under(`${A}/else`), mark)])).toEqual([[`${A}/api\\?*`, 'response', false]]);
  expect(claimsOf([late, onRequest('all', undefined, mark)])).toEqual([[`${A}/api\\?*`, 'request', true]]);
  expect(claimsOf([onRequest('all', undefined, mark)])).toEqual([]);
});

test('ten thousand claims merge into a few hundred, and stay on their own host', () => {
  const claims = claimsOf(
    Array.from({ length: 10_000 }, (_, at) => onRequest(`r${at}`, under(`${A}/n/${at}/`), mock())),
  );
  expect(claims.length).toBeLessThanOrEqual(500);
  expect(claims.every(([pattern]) => pattern.startsWith(`${A}/n/`))).toBe(true);
});

test('what the browser refuses or has no quota for falls to the debugger', () => {
  const rules = [
    onRequest('a', is('url', 'contains', 'x'), mark),
    onRequest('b', under(A), mark),
    onRequest('c', under(A), block),
  ];
  const [{ condition }] = planOf(rules).dnrRules;
  expect(enginesOf(rules, { refusedRegexes: new Map([[condition.regexFilter, 'too big']]) })).toEqual([
    'debugger',
    'dnr',
    'dnr',
  ]);
  expect(enginesOf(rules, { refusedRules: new Map([['p/c', 'no']]) })).toEqual(['dnr', 'dnr', 'debugger']);
  expect(enginesOf(rules, { quota: { ...QUOTA, unsafe: 1 } })).toEqual(['dnr', 'debugger', 'dnr']);
});

test('an edit that only DNR can make sits above the claims, or the rule warns', () => {
  const host = setHeader('Host', 'b.test');
  const { dnrRules, placements } = planOf([
    onRequest('pinned', under(A), host, { type: 'delay', ms: 1 }),
    onRequest('stuck', debuggerOnly(under(A)), host),
  ]);
  expect(dnrRules.map(({ owner, priority }) => [owner, priority > PRIORITY.claim])).toEqual([['p/pinned', true]]);
  expect(placements.map(({ warnings }) => warnings)).toEqual([undefined, [expect.stringContaining('host')]]);
});

test('the parts of a rule are listed once, in file order, under their heaviest back end', () => {
  const { placements } = planOf([
    { ...onRequest('a', under(A), mark), part: '1' },
    { ...onRequest('b', under(A), mark), priority: 9 },
    { ...onRequest('a', under(A), mock()), part: '2' },
    { ...onRequest('housekeeping', under(A)), quiet: true },
  ]);
  expect(placements.map(({ id, engine }) => `${id} ${engine}`)).toEqual(['a debugger', 'b dnr']);
});

test('listeners are narrowed only to patterns that cover the rules', () => {
  expect(matchPatternsOf(urlGlobsOf(under('http://localhost:3000/api')))).toEqual(['http://localhost/api*']);
  for (const when of [under('https://a.te'), atPath('/api')])
    expect(matchPatternsOf(urlGlobsOf(when))).toEqual(EVERY_REQUEST);
});

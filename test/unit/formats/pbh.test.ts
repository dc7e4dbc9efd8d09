import { expect, test } from 'vitest';
import { convertRuleset } from '../../../src/loading/convert';
import { errorsOf, load, loadValid, tester } from '../../support/formats';

const contains = (content, more = {}) => ({ method: 'CONTAINS', content, ...more });

async function blocked(rules, ...subjects) {
  const ask = tester(loadValid({ subject: 'query:s', rules }));
  const outcomes = await Promise.all(subjects.map((subject) => ask(subject ? `/?s=${subject}` : '/')));
  return subjects.filter((_, at) => outcomes[at].outcome === 'fail');
}

test.each([
  [{ method: 'STARTS_WITH', content: 'AB' }, ['ab', 'abc']],
  [{ method: 'ends_with', content: 'AB' }, ['ab', 'cab']],
  [contains('C'), ['abc', 'cab']],
  [{ method: 'EQUALS', content: 'AB' }, ['ab']],
  [{ method: 'LENGTH', min: 0, max: 2 }, ['', 'ab']],
  [{ method: 'REGEX', content: 'A.|x' }, ['ab']],
  [{ method: 'REGEX', content: '*' }, ['', 'ab', 'abc', 'cab']],
  [contains('c', { hit: 'DEFAULT', miss: 'TRUE' }), ['', 'ab']],
  [contains('ab', { if: contains('c', { hit: 'FALSE' }) }), ['ab']],
  [contains('ab', { if: contains('c') }), ['ab', 'abc', 'cab']],
  [contains('ab', { if: contains('c', { miss: 'FALSE' }) }), ['abc', 'cab']],
  [contains('ab', { if: contains('c', { hit: 'FALSE', if: contains('ca', { hit: 'FALSE' }) }) }), ['ab', 'cab']],
  [contains('ab', { if: 0 }), []],
  [JSON.stringify(contains('ca')), ['cab']],
])('%j', async (rule, expected) => {
  expect(await blocked([rule], '', 'ab', 'abc', 'cab')).toEqual(expected);
});

test('FALSE beats TRUE wherever it stands, and a skipped rule allows nothing', async () => {
  const rules = [contains('a'), contains('ok', { hit: 'FALSE' }), contains('a', { if: false })];
  expect(await blocked(rules, 'a', 'a-ok', 'b')).toEqual(['a']);
});

test('a bare list reads the URL, and the last TRUE is on record', async () => {
  expect((await tester(loadValid([contains('SHOP'), contains('/x'), contains('/y')]))('/x')).matched).toEqual(['2']);
});

test.each([
  ['host', 'https://bad.test/', {}],
  ['header:X-A', '/', { headers: { 'x-a': 'bad' } }],
])('the subject %s', async (subject, url, question) => {
  const ask = tester(loadValid({ subject, rules: [contains('bad')] }));
  expect([(await ask(url, question)).outcome, (await ask('/bad')).outcome]).toEqual(['fail', 'pass']);
});

test('a profile has a list for each module', async () => {
  const ask = tester(
    loadValid(`module:
  client-name-blacklist:
    enabled: true
    banned-client-name:
      - '{"method": "REGEX", "content": "*"}'
      - {method: CONTAINS, content: friend, hit: FALSE}
  peer-id-blacklist:
    banned-peer-id: ['{"method": "STARTS_WITH", "content": "-zz"}']
  ptr-blacklist:
    enabled: false
    ptr-rules: ['{"method": "CONTAINS", "content": "shop"}']
`),
  );
  const friend = { headers: { 'User-Agent': 'Friend/1' } };
  const results = [await ask('/'), await ask('/', friend), await ask('/?peer_id=-ZZ1', friend)];
  expect(results.map(({ outcome, matched }) => [outcome, matched])).toEqual([
    ['fail', ['1']],
    ['pass', ['2']],
    ['fail', ['2', '3']],
  ]);
});

test.each([
  [[contains('a'), { method: 'FUZZY', content: 'a' }], '/1/method'],
  [[{ method: 'LENGTH', min: 1 }], '/0/max'],
  [[contains('a', { if: [] })], '/0/if'],
  [['{"method": "REGEX", "content": "("}'], '/0'],
  [['{"method": "CONTAINS"'], '/0'],
  [{ subject: 'body', rules: [] }, '/subject'],
])('%j is an error at %s', (source, pointer) => {
  expect(errorsOf(load(source)).map((problem) => problem.pointer)).toEqual([pointer]);
});

test.each([1, 2, 3, 4, 60])('%i nested ifs each cancel the one outside, also once converted', async (depth) => {
  let gate: unknown;
  for (let level = depth; level > 0; level--) gate = contains(`-${level}-`, { hit: 'FALSE', if: gate });
  const original = loadValid([contains('shop', { if: gate })]);
  for (const ask of [original, loadValid(convertRuleset('a.json', original).text)].map((one) => tester(one))) {
    for (let hits = 0; hits <= depth; hits++) {
      const path = `/-${Array.from({ length: hits }, (_, at) => at + 1).join('-')}-`;
      expect((await ask(path)).outcome).toBe(hits % 2 === 0 ? 'fail' : 'pass');
    }
  }
});

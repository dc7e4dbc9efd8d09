import fc from 'fast-check';
import { expect, test } from 'vitest';
import { outside } from '../../src/plan/other-origins';
import { includesPage, pagesOf } from '../../src/rules/pages';
import { run } from '../support/engine';
import { block, is, onRequest } from '../support/rules';

const host = fc.constantFrom(
  'shop.test',
  'www.shop.test',
  'myshop.test',
  'shop.test.other.test',
  'shop.te',
  'localhost',
  '127.0.0.1',
);
const origin = fc
  .tuple(fc.constantFrom('http', 'https'), host, fc.constantFrom('', ':3000', ':30001'))
  .map(([scheme, name, port]) => `${scheme}://${name}${port}`);
const url = fc.tuple(origin, fc.constantFrom('/', '/cart', '/?to=https://shop.test/')).map((parts) => parts.join(''));
const pieceOf = (text) =>
  fc.tuple(text, fc.nat(12), fc.nat(12)).map(([whole, from, cut]) => whole.slice(from, whole.length - cut) || whole);
const comparisonOf = (field, text, ops) =>
  fc.tuple(fc.constantFrom(...ops), fc.oneof(text, pieceOf(text))).map(([op, value]) => is(field, op, value));
const { condition } = fc.letrec((tie) => ({
  condition: fc.oneof(
    { maxDepth: 2 },
    comparisonOf('pageSite', host, ['domain', 'equals', 'suffix', 'contains', 'prefix']),
    comparisonOf('pageUrl', fc.oneof(url, origin), ['equals', 'prefix', 'contains', 'suffix']),
    ...['all', 'any'].map((key) =>
      fc.array(tie('condition'), { minLength: 1, maxLength: 2 }).map((parts) => ({ [key]: parts })),
    ),
    tie('condition').map((not) => ({ not })),
  ),
}));

test('a page on which a rule matches is never taken for a bystander', async () => {
  let limited = 0;
  const property = fc.asyncProperty(condition, url, async (when, pageUrl) => {
    if ((await run([onRequest('a', when, block)], { pageUrl })).outcome !== 'fail') return;
    limited += Number(pagesOf(when) !== 'all');
    expect(includesPage(pagesOf(when), pageUrl)).toBe(true);
  });
  await fc.assert(property, { seed: 31, numRuns: 3000 });
  expect(limited).toBeGreaterThan(50);
});

test('the patterns for other origins match a URL exactly if it is on another', () => {
  const property = fc.property(origin, url, (own, other) => {
    const isMatched = outside(own).some((pattern) => other.startsWith(pattern.slice(0, -1)));
    expect(isMatched).toBe(new URL(other).origin !== own);
  });
  fc.assert(property, { seed: 32, numRuns: 1000 });
});

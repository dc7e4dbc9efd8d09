import fc from 'fast-check';
import { expect, test } from 'vitest';
import { moved } from '../../src/http/prefix';
import { withMeantAddresses } from '../../src/rules/addresses';
import { pageTestOf } from '../../src/rules/page-test';
import { run } from '../support/engine';
import { inject, is, onPage, onRequest, serve } from '../support/rules';

const SEEDED = { seed: 13, numRuns: 300 };
const joined = (...parts) => fc.tuple(...parts).map((all) => all.join(''));
const pathOf = (...names) => fc.array(fc.constantFrom(...names), { maxLength: 3 }).map((all) => `/${all.join('/')}`);
const origin = fc.constantFrom('https://shop.test', 'http://www.shop.test:8080', 'http://localhost:3000');
const place = joined(origin, pathOf('api', 'apiary', 'App', 'caf%C3%A9'));
const url = joined(place, fc.constantFrom('', '?a=1', '?a=2&b=x+y'));

test('a URL that a proxy moves is moved back to itself', () => {
  const rest = joined(pathOf('a', 'api'), fc.constantFrom('', '?x=/'));
  fc.assert(
    fc.property(place, place, rest, (from, to, tail) => {
      const asked = from.replace(/\/$/, '') + tail;
      expect(moved(moved(asked, from, to), to, from)).toBe(asked);
    }),
    SEEDED,
  );
});

test('no URL makes serve read a dot file, or leave its folder', async () => {
  const piece = fc.constantFrom('a', '/', '.', '..', '%2e', '%2E%2e', '%2f', '%5c', '%00', '%252e', 'env');
  let reads = 0;
  const readFolder = async (_, parts) => {
    reads++;
    expect(parts.filter((part) => /^\.|[/\\\0]/.test(part))).toEqual([]);
  };
  const rules = [onRequest('s', undefined, serve('https://a.test/app/', 'dist'))];
  await fc.assert(
    fc.asyncProperty(fc.array(piece, { maxLength: 6 }), async (pieces) => {
      const { notes } = await run(rules, { url: `https://a.test/app/${pieces.join('')}` }, { readFolder });
      expect(notes.join()).not.toMatch(/expected/i);
    }),
    SEEDED,
  );
  expect(reads).toBeGreaterThan(20);
});

test('a document and the engine agree on a condition of the page stage', async () => {
  const field = fc.constantFrom(
    'url',
    'scheme',
    'host',
    'port',
    'path',
    'queryString',
    'query',
    'queryName',
    'pageSite',
  );
  const text = fc.constantFrom('shop.test', 'SHOP', '/api', '/app', 'café', 'http', '443', 'a', 'x y', '1');
  const comparison = fc.oneof(
    fc.tuple(field, fc.constantFrom('equals', 'contains', 'prefix', 'suffix'), text),
    fc.tuple(field, fc.constant('glob'), fc.constantFrom('*api*', '/a??', '*.test')),
    fc.tuple(field, fc.constant('regex'), fc.constantFrom('^/api(/|$)', '\\d$', '(?i)app')),
  );
  const { condition } = fc.letrec((tie) => ({
    condition: fc.oneof(
      { maxDepth: 2 },
      fc.tuple(comparison, fc.boolean()).map(([parts, ignoreCase]) => is(...parts, { ignoreCase })),
      fc.record({ not: tie('condition') }),
      ...['all', 'any'].map((key) => fc.record({ [key]: fc.array(tie('condition'), { minLength: 1, maxLength: 2 }) })),
    ),
  }));
  await fc.assert(
    fc.asyncProperty(condition, url, url, async (when, address, pageUrl) => {
      const inDocument = new Function(
        'url',
        'page',
        'isTop',
        `return ${pageTestOf(withMeantAddresses({ when }).when)}`,
      );
      const question = { url: address, pageUrl, resourceType: 'sub_frame' };
      const { matched } = await run([onPage('a', when, inject('a()'))], question);
      expect(inDocument(new URL(address), new URL(pageUrl), false)).toBe(matched.length > 0);
    }),
    SEEDED,
  );
});

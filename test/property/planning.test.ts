import fc from 'fast-check';
import { RE2JS } from 're2js';
import { expect, test } from 'vitest';
import { dryHost } from '../../src/engine/dry-host';
import { runStage } from '../../src/engine/run';
import { Body } from '../../src/http/body';
import { mergeClaims } from '../../src/plan/claims';
import { alternativesOf, conditionsOf, Inexact } from '../../src/plan/dnr-condition';
import { plan } from '../../src/plan/plan';
import { overlaps, reachesOf } from '../../src/plan/reach';
import { withMeantAddresses } from '../../src/rules/addresses';
import { createExchange } from '../../src/rules/exchange';
import { globMatches, urlGlobsOf } from '../../src/rules/url-globs';
import { programOf, world } from '../support/engine';
import { is, mock, onRequest } from '../support/rules';

const one = fc.constantFrom;
const url = fc
  .tuple(
    one('http://', 'https://'),
    one('', '', '', 'user:a.test@'),
    one('a.test', 'api.a.test', 'ba.test', 'xn--fsq.test'),
    one('', '', ':8080'),
    one('/', '/api', '/API/v1', '/api/v1/7', '/x/api', '/app.js', '/a*b', '/%E4%B8%AD', '/a.test/'),
    one('', '', '?q=/api', '?next=https://a.test/api', '?a=1'),
  )
  .map((parts) => parts.join(''));

const compared = (field, ops, values) =>
  fc
    .tuple(one(...ops), one(...values), one(false, false, true))
    .map(([op, value, ignoreCase]) => is(field, op, value, { ignoreCase }));
const TEXT = ['equals', 'prefix', 'suffix', 'contains'];
const comparison = fc.oneof(
  compared('url', TEXT, [
    'https://a.test/',
    'https://a.test/api',
    'http://api.a',
    'HTTPS://A.test/api',
    '/api',
    '.js',
    'a*b',
    '中',
    'https://例.test/',
    '',
  ]),
  compared(
    'url',
    ['regex'],
    [
      '^https?://a\\.test/',
      '/api(/v\\d+)?$',
      '(?i)API/',
      '\\.(js|css)(\\?|$)',
      'a\\.test.*v1',
      '^$|7$',
      '中',
      'a(?=pi)',
      '(api){2,}|x/',
    ],
  ),
  compared('url', ['glob'], ['*://*.a.test/*', 'https://a.test*/api', '*/ap?', '*']),
  compared('path', TEXT, ['/', '/api', '/api/v1', 'api', 'v1', '.js', 'test', '/中']),
  compared('path', ['regex'], ['^/api', 'v\\d$', '^/(api|x)/', 't/', '^.?api', '^/x|js$', '/?a']),
  compared('host', [...TEXT, 'domain'], ['a.test', 'api.a.test', 'A.TEST', 'api', '例.test']),
  compared('scheme', ['equals', 'prefix'], ['http', 'https']),
  compared('queryString', TEXT, ['a=1', 'q=']),
  one(
    { field: 'query', key: 'a', op: 'exists' },
    is('host', 'in', ['a.test', 'ba.test']),
    is('method', 'equals', 'GET'),
    is('port', 'equals', 8080),
  ),
);
const { condition } = fc.letrec((tie) => ({
  condition: fc.oneof(
    { maxDepth: 2 },
    { weight: 4, arbitrary: comparison },
    fc.array(tie('condition'), { maxLength: 2 }).map((all) => ({ all })),
    fc.array(tie('condition'), { maxLength: 2 }).map((any) => ({ any })),
    tie('condition').map((not) => ({ not })),
  ),
}));

const everyRule = (program) => Array.from({ length: program.size }, (_, at) => at);
async function hitsOf(program, address, options = { candidates: everyRule }) {
  const request = { url: address, method: 'GET', headers: [], body: Body.NONE };
  const exchange = createExchange('x', 0, { resourceType: 'script', clientAddress: '::1' }, { request });
  await runStage([program], 'request', exchange, dryHost(world), options);
  return exchange.hits.map(({ id }) => id);
}
const holds = async (when, address) => (await hitsOf(programOf([onRequest('r', when)]), address)).length > 0;
const urls = fc.array(url, { minLength: 12, maxLength: 12 });

test('the index finds the same rules as a plain scan, also after a rewrite', async () => {
  const rule = fc.tuple(condition, fc.option(url, { freq: 2 }));
  const property = fc.asyncProperty(fc.array(rule, { maxLength: 12 }), urls, async (rules, addresses) => {
    const program = programOf(
      rules.map(([when, to], at) => onRequest(`r${at}`, when, ...(to ? [{ type: 'rewrite', url: to }] : []))),
    );
    for (const address of addresses) expect(await hitsOf(program, address, {})).toEqual(await hitsOf(program, address));
  });
  await fc.assert(property, { seed: 31, numRuns: 200 });
});

test('claims cover every URL that their rules match, however far they are merged', async () => {
  const property = fc.asyncProperty(
    fc.array(condition, { maxLength: 5 }),
    urls,
    fc.integer({ min: 1, max: 4 }),
    async (conditions, addresses, limit) => {
      const program = programOf(conditions.map((when, at) => onRequest(`r${at}`, when, mock())));
      const { claims } = plan({ rulesets: [{ program, perTab: false }] }).get('p').brief;
      const merged = mergeClaims(conditions.flatMap(urlGlobsOf), limit);
      expect(merged.length).toBeLessThanOrEqual(limit);
      for (const address of addresses) {
        if ((await hitsOf(program, address)).length === 0) continue;
        expect(
          claims.some(({ glob }) => globMatches(glob, address)),
          address,
        ).toBe(true);
        expect(
          merged.some((glob) => globMatches(glob, address)),
          address,
        ).toBe(true);
      }
    },
  );
  await fc.assert(property, { seed: 32, numRuns: 500 });
});

function exactly(when) {
  try {
    const alternatives = alternativesOf(withMeantAddresses({ when }).when);
    return {
      reaches: alternatives.flatMap(reachesOf),
      conditions: alternatives.flatMap((alternative) => conditionsOf(alternative)),
    };
  } catch (thrown) {
    fc.pre(!(thrown instanceof Inexact));
    throw thrown;
  }
}

/** The browser's matching, for the parts of a DNR condition that these rules use. */
function dnrMatches(
  { urlFilter, regexFilter, isUrlFilterCaseSensitive, requestDomains, excludedRequestDomains, requestMethods },
  address,
) {
  const isUnder = (domains) => domains.some((domain) => `.${new URL(address).hostname}`.endsWith(`.${domain}`));
  const source =
    regexFilter ??
    (urlFilter ?? '')
      .replace(/[.?*+()]/g, '\\$&')
      .replace(/^\|/, '^')
      .replace(/\|$/, '$');
  const fits = RE2JS.compile(source, isUrlFilterCaseSensitive ? 0 : RE2JS.CASE_INSENSITIVE)
    .matcher(address)
    .find();
  return (
    fits &&
    isUnder(requestDomains ?? [new URL(address).hostname]) &&
    !isUnder(excludedRequestDomains ?? []) &&
    !requestMethods
  );
}

test('a DNR condition matches exactly what the engine does, whatever the fragment', async () => {
  const property = fc.asyncProperty(
    condition,
    urls,
    one('', '#', '#/api', '#app.js'),
    async (when, addresses, fragment) => {
      const { conditions } = exactly(when);
      for (const address of addresses) {
        const matched = conditions.some((dnr) => dnrMatches(dnr, address + fragment));
        expect(matched, `${address} ${JSON.stringify(conditions)}`).toBe(await holds(when, address));
      }
    },
  );
  await fc.assert(property, { seed: 33, numRuns: 800 });
});

test('two rules that match one URL are never said to be apart', async () => {
  const property = fc.asyncProperty(condition, condition, urls, async (first, second, addresses) => {
    const [a, b] = [exactly(first).reaches, exactly(second).reaches];
    if (a.some((own) => b.some((other) => overlaps(own, other)))) return;
    for (const address of addresses) expect(await holds({ all: [first, second] }, address), address).toBe(false);
  });
  await fc.assert(property, { seed: 34, numRuns: 1500 });
});

import { describe, expect, test } from 'vitest';
import { dryHost } from '../../../src/engine/dry-host';
import { nearMisses } from '../../../src/engine/near-miss';
import { Body } from '../../../src/http/body';
import { fetchSiteFor, referrerFor } from '../../../src/http/referrer';
import { readSite } from '../../../src/http/site';
import { gateRules } from '../../../src/plan/gate-rules';
import { likelyPatternsOf } from '../../../src/plan/match-patterns';
import { plan } from '../../../src/plan/plan';
import { createExchange } from '../../../src/rules/exchange';
import { pagesOf } from '../../../src/rules/pages';
import { urlGlobsOf } from '../../../src/rules/url-globs';
import { limitedTo, withSite } from '../../../src/ui/limits';
import { readSource } from '../../../src/ui/source/read';
import { programOf, world } from '../../support/engine';
import { atPath, is, mock, onPagesOf, onRequest, setHeader, under } from '../../support/rules';

const planOf = (rules, more, request) =>
  plan({ rulesets: [{ program: programOf(rules, more), perTab: false }], ...request }).get('p');

test.each([
  [' https://Shop.test:8080/cart?x ', 'shop.test'],
  ['*.shop.test', 'shop.test'],
  ['*://*.shop.test/*', 'shop.test'],
  ['例子.test', 'xn--fsqu00a.test'],
  ['[::1]:3000', '[::1]'],
  ['two words', undefined],
  ['shop.*', undefined],
  ['', undefined],
])('the site in %j is %s', (typed, site) => expect(readSite(typed)).toBe(site));

test.each([
  [is('pageSite', 'in', ['A.test', 'b.test']), ['a.test', 'b.test']],
  [is('pageUrl', 'prefix', 'https://shop.test/cart'), ['shop.test']],
  [is('pageUrl', 'prefix', 'http://localhost:3000'), ['localhost']],
  [is('pageUrl', 'glob', '*://*.example.com/*'), ['example.com']],
  [is('pageUrl', 'regex', '^https?://(www\\.)?shop\\.test/'), ['shop.test']],
  [is('pageUrl', 'prefix', 'https://staging'), undefined],
  [is('pageUrl', 'contains', '/checkout'), undefined],
  [{ any: [is('pageSite', 'domain', 'a.test'), atPath('/x')] }, undefined],
  [{ not: is('pageSite', 'domain', 'a.test') }, undefined],
  [under('https://shop.test/'), undefined],
])('%j is limited to %j', (condition, sites) => expect(pagesOf(condition).sites).toEqual(sites));

describe('the gate stops', () => {
  test.each([
    ['a limited rule’s sites', onPagesOf('app.shop.test', under('https://api.test/')), ['app.shop.test']],
    ['the site of a named host', under('https://api.example.co.uk/v1'), ['example.co.uk']],
    [
      'that site, though a path is narrower',
      { all: [is('host', 'equals', 'a.shop.test'), atPath('/a/very/long/path')] },
      ['shop.test'],
    ],
    ['no neighbours on a shared domain', under('https://app.github.io/'), ['app.github.io']],
    ['every site, if no host is named', is('url', 'contains', 'app.js'), 'all'],
  ])('%s', (_, when, gated) => expect(planOf([onRequest('a', when, mock())]).brief.gated).toEqual(gated));

  test('nothing for a rule that the browser runs', () => {
    expect(planOf([onRequest('a', atPath('/a'), setHeader('X-A', '1'))]).brief.gated).toEqual([]);
  });

  test('by rules that name no bystander', () => {
    const byDefault = ['shop.test'];
    const tabs = [
      { id: 1, gated: byDefault },
      { id: 2, gated: [] },
      { id: 3, gated: 'all' },
    ];
    expect(gateRules({ byDefault, tabs, passingOn: [], spared: [] })).toMatchObject([
      { condition: { requestDomains: byDefault, excludedTabIds: [-1, 2, 3] } },
      { condition: { tabIds: [3] } },
      { action: { type: 'allow' }, condition: { urlFilter: '|about:blank' } },
    ]);
  });
});

test('a refusal of every rule is given as it is, and not as a full quota', () => {
  const { placements } = planOf(
    [onRequest('a', atPath('/a'), setHeader('X-A', '1'))],
    {},
    { refusedAll: 'Unknown key.' },
  );
  expect(placements).toEqual([{ id: 'a', engine: 'debugger', reason: 'Unknown key.' }]);
});

test('a near miss is a limited rule that names the URL, and would else have had its chance', () => {
  const rules = [
    onRequest('limited', onPagesOf('shop.test', atPath('/api')), mock()),
    onRequest(
      'other method',
      onPagesOf('shop.test', { all: [atPath('/api'), is('method', 'equals', 'POST')] }),
      mock(),
    ),
    onRequest('names no URL', is('pageSite', 'domain', 'shop.test'), mock()),
    onRequest('unlimited', atPath('/api'), mock()),
  ];
  const missesOn = (pageUrl, more) => {
    const request = { url: 'https://api.test/api', method: 'GET', headers: [], body: Body.NONE };
    const exchange = createExchange('', 0, { resourceType: 'xmlhttprequest', pageUrl }, { request });
    return [...nearMisses([programOf(rules, more)], exchange, dryHost(world))].map(
      ({ rule, limitedBy }) => `${rule}: ${limitedBy}`,
    );
  };
  expect(missesOn('https://www.shop.test/')).toEqual([]);
  expect(missesOn('https://news.test/')).toEqual(['limited: rule']);
  expect(missesOn('https://news.test/', { sites: ['shop.test'] })).toEqual([
    'limited: ruleset,rule',
    'unlimited: ruleset',
  ]);
});

test.each([
  [under('https://api.test/v1/'), 'https://api.test/v1/*'],
  [is('url', 'contains', '/api/users'), '*://*/*api/users*'],
  [is('host', 'domain', 'shop.test'), '*://*.shop.test/*'],
])('calls that %j names are heard through %s', (when, pattern) => {
  expect(likelyPatternsOf(urlGlobsOf(when))[0]).toBe(pattern);
});

test('adding a site widens each part of that rule alone, and keeps the comments', () => {
  const rule = (id, part) => JSON.stringify(limitedTo(['shop.test'], { id, part, when: atPath('/a'), do: [] }));
  const source = `{ "rules": [ // first\n${rule('a', '1')}, ${rule('b')}, /* again */ ${rule('a', '2')}] }`;
  const text = withSite(withSite(source, 'a', 'news.test'), 'a', 'blog.test');
  const all = ['blog.test', 'news.test', 'shop.test'];
  expect(readSource(text).rules.map(({ when }) => pagesOf(when).sites)).toEqual([all, ['shop.test'], all]);
  expect(text).toMatch(/\/\/ first.*\/\* again/s);
  expect(withSite(source, 'inherited', 'news.test')).toBe(source);
});

test.each([
  [undefined, ['https://a.test/p?q', 'https://a.test/', '']],
  ['origin', ['https://a.test/', 'https://a.test/', 'https://a.test/']],
  ['same-origin', ['https://a.test/p?q', '', '']],
  ['no-referrer-when-downgrade', ['https://a.test/p?q', 'https://a.test/p?q', '']],
  ['no-referrer', ['', '', '']],
])('the referrer under the policy %s', (policy, wanted) => {
  const targets = ['https://a.test/x', 'https://b.test/', 'http://b.test/'];
  expect(targets.map((to) => referrerFor('https://a.test/p?q#f', to, policy))).toEqual(wanted);
});

test('a navigation is as foreign as the most foreign of its hops', () => {
  const via = ['https://a.shop.test/x', 'https://b.shop.test/', 'http://a.shop.test/'];
  expect(via.map((hop) => fetchSiteFor('https://a.shop.test', [hop, 'https://a.shop.test/']))).toEqual([
    'same-origin',
    'same-site',
    'cross-site',
  ]);
});

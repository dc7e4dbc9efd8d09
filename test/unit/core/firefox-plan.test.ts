import { expect, test } from 'vitest';
import english from '../../../public/_locales/en/messages.json';
import chinese from '../../../public/_locales/zh_CN/messages.json';
import { inFirefoxTerms, typeOfFirefoxName } from '../../../src/plan/firefox-dnr';
import { plan } from '../../../src/plan/plan';
import { inFirefox, OF_LISTENER } from '../../../src/plan/shortfalls';
import { limitsInFirefox } from '../../../src/plan/through-listeners';
import { RESOURCE_TYPES } from '../../../src/rules/vocabulary';
import { catalogueOf, sayReport, speak } from '../../../src/ui/say';
import { programOf } from '../../support/engine';
import {
  block,
  is,
  mock,
  onPagesOf,
  onRequest,
  onResponse,
  removeHeader,
  replace,
  setHeader,
  under,
} from '../../support/rules';

const API = under('https://a.test/api');
const ofType = (type) => ({ all: [API, is('resourceType', 'equals', type)] });
const planOf = (...rules) =>
  plan({ rulesets: [{ program: programOf(rules), perTab: false }], browser: 'firefox' }).get('p');
const status = { type: 'setStatus', status: 500 };
const noFrames = removeHeader('X-Frame-Options');

test.each([
  ['a header', onRequest('a', API, setHeader('X', '1'), block), 'listener'],
  ['a response’s body', onResponse('a', API, replace('a', 'b')), 'listener'],
  ['a handshake’s delay', onRequest('a', under('wss://a.test/'), { type: 'delay', ms: 1 }), 'listener'],
  ['a mock', onRequest('a', API, mock()), 'page', 'limits', /cannot choose its status/],
  ['a mock of a script', onRequest('a', ofType('script'), mock()), 'listener', 'warnings', /cannot choose its status/],
  ['a status', onResponse('a', API, status), 'page', 'warnings', /status of a response/],
  ['a call’s status', onResponse('a', ofType('xmlhttprequest'), status), 'page', 'limits', /status of a response/],
  ['a request’s body', onRequest('a', API, replace('a', 'b')), 'page', 'warnings', /body of a request/],
  ['a chosen error', onRequest('a', API, { ...block, error: 'TimedOut' }), 'listener', 'limits', /always aborted/],
  ['a block by the body', onResponse('a', is('body', 'contains', 'x'), block), 'page', 'warnings', /cannot decide/],
  [
    'a guarded header by the status',
    onResponse('a', is('status', 'equals', 200), noFrames),
    'listener',
    'warnings',
    /x-frame-options/,
  ],
])('in Firefox, %s', (_, rule, engine, kind, text) => {
  const [{ reason: _reason, ...placement }] = planOf(rule).placements;
  expect(placement).toEqual({ id: 'a', engine, ...(kind && { [kind]: [expect.stringMatching(text)] }) });
});

test('the page is asked only for the calls that listeners cannot serve', () => {
  const { brief, dnrRules } = planOf(
    onRequest('a', API, mock()),
    onResponse('b', under('https://b.test/'), replace('a', 'b')),
  );
  expect(brief.pageClaims).toEqual([
    { pages: 'all', held: ['https://a.test/api\0'], streamed: [], watched: [], diverted: [] },
  ]);
  expect([brief.claims.length, dnrRules]).toEqual([2, []]);
  expect(planOf(onResponse('b', API, replace('a', 'b'))).brief.pages.page.sites).toEqual([]);
});

test('DNR has a guarded edit for good only where it is exact, and keeps the response out of the cache', () => {
  const editsOf = (...rules) =>
    planOf(...rules).dnrRules.map(({ action }) => action.responseHeaders.map(({ header }) => header));
  expect(editsOf(onResponse('a', API, setHeader('X', '1'), noFrames))).toEqual([['x-frame-options', 'cache-control']]);
  expect(editsOf(onResponse('a', onPagesOf('a.test', API), setHeader('Access-Control-Allow-Origin', '*')))).toEqual([]);
  const [{ condition }] = planOf(onResponse('a', onPagesOf('a.test', API), noFrames)).dnrRules;
  expect(condition).toMatchObject({ resourceTypes: ['xmlhttprequest'], initiatorDomains: ['a.test'] });
  expect(
    editsOf({ ...onResponse('stop', API, setHeader('X', '1')), stop: true }, onResponse('a', API, noFrames)),
  ).toEqual([]);
});

test('DNR rules get Firefox’s resource types, and each of those is one of the format’s', () => {
  const [{ condition }] = inFirefoxTerms([{ condition: { resourceTypes: RESOURCE_TYPES } }]);
  expect(condition.resourceTypes).toContain('beacon');
  expect(RESOURCE_TYPES.filter((type) => !condition.resourceTypes.map(typeOfFirefoxName).includes(type))).toEqual([
    'webtransport',
    'webbundle',
  ]);
  expect(inFirefoxTerms([{ condition: { resourceTypes: ['webbundle'] } }])).toEqual([]);
});

test('the tester names a limit only for a request that has it, and in both languages', () => {
  const rule = onResponse('a', API, status);
  expect([limitsInFirefox(rule, 'xmlhttprequest'), limitsInFirefox(rule, 'script')]).toEqual([
    [],
    [expect.stringMatching(/^In Firefox/)],
  ]);
  speak(catalogueOf(english, chinese));
  expect(
    OF_LISTENER.map(inFirefox)
      .map(sayReport)
      .filter((text) => /[a-z]+ [a-z]+ [a-z]+/.test(text)),
  ).toEqual([]);
  speak(new Map());
});

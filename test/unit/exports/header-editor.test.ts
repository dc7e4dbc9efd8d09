import { expect, test } from 'vitest';
import { expectSwitchedOff, inDnr, received, redirected, sent } from '../../support/exports';
import { answer, headerOf, run, SITE } from '../../support/formats';

const blocks = async (rule, path, question = {}) =>
  (await run({ request: [{ ruleType: 'cancel', ...rule }] }, path, question)).outcome === 'fail';
const redirect = (pattern, to, more = {}) => ({ ruleType: 'redirect', matchType: 'regexp', pattern, to, ...more });

test.each([
  [{ matchType: 'all', pattern: 'ignored', exclude: 'b$' }, '/a', '/b'],
  [{ matchType: 'regexp', pattern: '/a\\d' }, '/x/a1/y', '/A1'],
  [{ matchType: 'prefix', pattern: `${SITE}/a` }, '/ab', `/?${SITE}/a`],
  [{ matchType: 'domain', pattern: 'shop.test' }, 'https://shop.test:8443/', 'https://www.shop.test/'],
  [{ matchType: 'url', pattern: `${SITE}/a` }, '/a', '/ab'],
  [{ type: 'url', pattern: `${SITE}/a`, enable: 1, ruleType: undefined, action: 'cancel' }, '/a', '/ab'],
  [{ condition: { url: `${SITE}/a` }, matchType: 'all' }, '/A', '/ab'],
  [{ condition: { urlPrefix: `${SITE}/a` } }, '/ab', '/b'],
  [{ condition: { urlFilter: '||shop.test/a*c^' } }, 'https://www.shop.test/abc?d', '/abcd'],
  [{ condition: { regex: 'a\\d', excludeRegex: 'a2' } }, '/a1', '/a2'],
  [{ condition: { regex: 'a\\d' }, forceRunner: 'web_request' }, '/a1', '/A1'],
  [
    { condition: { domain: ['shop.test'], excludeDomain: ['b.shop.test'] } },
    'https://a.shop.test/',
    'https://b.shop.test/',
  ],
  [{ condition: { domain: ['shop.test'] }, forceRunner: 'web_request' }, '/', 'https://a.shop.test/'],
])('%j matches %s and not %s', async (rule, hit, miss) => {
  expect([await blocks(rule, hit), await blocks(rule, miss)]).toEqual([true, false]);
});

test.each([
  [{ method: ['post'] }, { method: 'POST' }, {}],
  [{ all: true, excludeMethod: ['get'] }, { method: 'PUT' }, {}],
  [{ resourceTypes: ['image'], method: [] }, { resourceType: 'image' }, {}],
  [{ all: true, excludeResourceTypes: ['xmlhttprequest'] }, { resourceType: 'main_frame' }, {}],
])('the condition %j', async (condition, hit, miss) => {
  expect([await blocks({ condition }, '/', hit), await blocks({ condition }, '/', miss)]).toEqual([true, false]);
});

test.each([0, false])('enable: %j is off', async (enable) => {
  expect(await blocks({ matchType: 'all', enable }, '/')).toBe(false);
});

test.each([
  ['every match is replaced', redirect('/a', '/b'), '/a/a?x', '/b/b?x'],
  ['the browser’s engine replaces the first', redirect('', '/b', { condition: { regex: '/a' } }), '/A/a', '/b/a'],
  ['groups are JavaScript’s', redirect('/(?<n>a)', '/$1$<n>$&$$$2$n$10'), '/a', '/aa/a$$2$na0'],
  ['a whole URL is replaced', redirect('^https://shop\\.test/a/(.*)', `${SITE}/$1/{{x}}`), '/a/b', '/b/%7B%7Bx%7D%7D'],
  ['non-ASCII text is found', redirect('/é', '/e'), '/é', '/e'],
  [
    'an encoded result is decoded',
    redirect('^.*\\?to=(.*)', '$1'),
    '/?to=https%3A%2F%2Fb.test%2F%3Fa',
    'https://b.test/?a',
  ],
  ['a plain result is not', redirect('^.*\\?to=(.*)', '$1'), '/?to=https://b.test/a%2Fb', 'https://b.test/a%2Fb'],
  ['an unchanged URL passes', redirect('(.*\\.png).*', '$1'), '/a.png', undefined],
  ['without a regex "to" is the URL', redirect(`${SITE}/a`, `${SITE}/$1`, { matchType: 'prefix' }), '/a/b', '/$1'],
])('redirect: %s', async (_, rule, path, target) => {
  expect(await redirected({ request: [rule] }, path)).toBe(target);
});

test('a cancel wins over an earlier redirect, and a data: target is a mock', async () => {
  const toData = redirect('', 'data:text/css,a%7B%7D', { matchType: 'all' });
  expect((await run({ request: [toData, { ruleType: 'cancel', matchType: 'all' }] })).outcome).toBe('fail');
  const { response } = (await run({ request: [toData] })).after;
  expect([headerOf(response, 'content-type'), response.body]).toEqual(['text/css', 'a{}']);
});

test('headers are set and removed, in either shape', async () => {
  const source = {
    sendHeader: [{ condition: { all: true }, headers: { 'x-a': '{{url}}', 'x-b': '_header_editor_remove_' } }],
    receiveHeader: [{ ruleType: 'modifyReceiveHeader', matchType: 'all', action: { name: 'etag', value: '' } }],
  };
  expect(await sent(source, 'x-a', '/', { headers: { 'X-A': '0' } })).toBe('{{url}}');
  expect(await sent(source, 'x-b', '/', { headers: { 'X-B': '0' } })).toBeUndefined();
  expect(await received(source, 'etag', '/', { response: { headers: { ETag: '1' } } })).toBeUndefined();
  expect(inDnr(source)).toEqual([true, true]);
});

test('a body mocks at the request, where the last rule wins, or replaces the real one', async () => {
  const file = (...bodies) => ({ receiveBody: bodies.map((body) => ({ condition: { all: true }, body })) });
  const mocked = await run(file({ value: 'a' }, { type: 'file', value: btoa('b{}'), fileName: 'b.css' }));
  const { response } = mocked.after;
  expect([mocked.outcome, response.body, headerOf(response, 'content-type')]).toEqual(['respond', 'b{}', 'text/css']);
  const edited = await run(file({ stage: 'Response', value: 'c' }), '/', answer('x', 'text/plain', 404));
  expect([edited.outcome, edited.after.response.status, edited.after.response.body]).toEqual(['pass', 200, 'c']);
});

test('a function is switched off, and keeps its code', () => {
  const source = { request: [redirect('a', '', { isFunction: true, code: 'return val;' })] };
  expect(expectSwitchedOff(source, 'request.1', /JavaScript function/).description).toContain('return val;');
});

test.each([
  [redirect('(', 'a'), /regular expression/],
  [redirect('a', "$'"), /in a replacement/],
  [redirect('', SITE, { matchType: 'prefix' }), /no pattern/],
  [{ ruleType: 'cancel', condition: { all: true, initiator: ['a.test'] } }, /filter "initiator"/],
  [{ ruleType: 'cancel', condition: {} }, /condition is empty/],
  [{ ruleType: 'modifySendHeader', matchType: 'all', action: { name: 'a b', value: '1' } }, /not a header name/],
])('%j is switched off', (rule, reason) => expectSwitchedOff({ request: [rule] }, 'request.1', reason));

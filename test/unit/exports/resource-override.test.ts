import { expect, test } from 'vitest';
import { expectSwitchedOff, inDnr, received, redirected, sent } from '../../support/exports';
import { headerOf, run, SITE } from '../../support/formats';

const group = (rules, more = {}) => ({ id: 'd1', matchUrl: '*', on: true, rules, ...more });
const file = (...rules) => ({ v: 1, data: [group(rules)] });
const override = (match, replace) => ({ type: 'normalOverride', match, replace, on: true });
const inline = (match, text) => ({ type: 'fileOverride', match, file: text, on: true });
const headers = (match, requestRules, responseRules = '') => ({
  type: 'headerRule',
  match,
  requestRules,
  responseRules,
  on: true,
});

test.each([
  ['a run is named by its length', `${SITE}/*/x/**`, `${SITE}/**/*`, '/a/x/b', '/b/a'],
  ['runs of one length are used in order', `${SITE}/*/*/**`, `${SITE}/**/*-*`, '/a/b/c', '/c/a-b'],
  ['a run with no capture stays', `${SITE}/a/*`, `${SITE}/*/*/***`, '/a/b', '/b/*/***'],
  ['a run ends at the first occurrence', `${SITE}/*-*`, `${SITE}/*/*`, '/a-b-c', '/a/b-c'],
  ['the last literal ends the URL', `${SITE}/*.js`, `${SITE}/*.ts`, '/a.js', '/a.ts'],
  ['there is no backtracking', `${SITE}/*.js`, `${SITE}/*.ts`, '/a.json.js', undefined],
  ['all else is literal', `${SITE}/a?[b]*`, `${SITE}/to`, '/a?[b]', '/to'],
  ['case counts', `${SITE}/A`, `${SITE}/to`, '/a', undefined],
])('%s', async (_, match, replace, path, target) => {
  expect(await redirected(file(override(match, replace)), path)).toBe(target);
});

test('a result equal to the request’s URL is an exception to later overrides, but not to header rules', async () => {
  for (const exception of [override('*/keep/*', '*/keep/*'), override('*/keep/a', `${SITE}/keep/a`)]) {
    const source = file(exception, override(`${SITE}/*`, 'https://other.test/*'), headers('*', 'set X-A: 1'));
    expect(await redirected(source, '/keep/a')).toBeUndefined();
    expect(await sent(source, 'x-a', '/keep/a')).toBe('1');
    expect(await redirected(source, '/b')).toBe('https://other.test/b');
  }
});

test('matchUrl reads the tab, and group and rule must both be on', async () => {
  const rule = override('*/a', `${SITE}/b`);
  const source = { v: 1, data: [group([rule], { matchUrl: 'https://*.page.test/*' })] };
  expect(await redirected(source, '/a', { pageUrl: 'https://www.page.test/x' })).toBe('/b');
  expect(await redirected(source, '/a')).toBeUndefined();
  expect(await redirected({ v: 1, data: [group([rule], { on: false })] }, '/a')).toBeUndefined();
  expect(await redirected(file({ ...rule, on: false }), '/a')).toBeUndefined();
});

test.each([
  ['*', '/a.js', '/* mime: image/svg+xml */<svg/>', 'image/svg+xml', '<svg/>'],
  ['*', '/a.js', 'go({{1}})', 'text/javascript', 'go({{1}})'],
  ['*/a.css', '/a.css', 'let it', 'text/css', 'let it'],
  ['*', '/a', '<html lang="en">é', 'text/html', '<html lang="en">é'],
  ['*', '/a', '<?xml version="1.0"?>', 'text/xml', '<?xml version="1.0"?>'],
  ['*/a', '/a', 'const a = 1', 'text/javascript', 'const a = 1'],
  ['*', '/a', '.a { top: 0 }', 'text/css', '.a { top: 0 }'],
  ['*', '/a', 'x\n/* mime: a/b */', 'text/plain', 'x\n/* mime: a/b */'],
])('a file for %s at %s: %j is %s', async (match, path, text, type, body) => {
  const { response } = (await run(file(inline(match, text)), path)).after;
  expect([headerOf(response, 'content-type'), response.body]).toEqual([`${type}; charset=utf-8`, body]);
});

test('header edits are percent-decoded, and only the first matching rule runs', async () => {
  const source = file(headers('*/a', 'set X-A: a%3Bb%3A%20c;remove X-B'), headers('*', 'set X-C: 1', 'set X%2DD: 2'));
  expect(await sent(source, 'x-a', '/a')).toBe('a;b: c');
  expect(await sent(source, 'x-b', '/a', { headers: { 'X-B': '1' } })).toBeUndefined();
  expect([await sent(source, 'x-c', '/a'), await received(source, 'x-d', '/a')]).toEqual([undefined, undefined]);
  expect([await sent(source, 'x-c', '/b'), await received(source, 'x-d', '/b')]).toEqual(['1', '2']);
});

test('the header rules of later groups never ran, except in version 2', async () => {
  const groups = [group([]), group([headers('*', 'set X-A: 1')], { id: 'd2' })];
  expectSwitchedOff({ v: 1, data: groups }, 'd2.1', /first group only/);
  expect(await sent({ v: 2, ruleGroups: groups.map(({ matchUrl: _, ...rest }) => rest) }, 'x-a')).toBe('1');
});

test('a plain override needs no debugger', () => {
  expect(inDnr(file(override(`${SITE}/*/lib/**`, 'http://localhost:3000/**')))).toEqual([true]);
});

test('an injection runs in the top frame only', async () => {
  const source = file({ type: 'fileInject', fileName: 'a', file: 'start()', fileType: 'js', on: true });
  const matched = async (resourceType) => (await run(source, '/', { resourceType })).matched;
  expect([await matched('main_frame'), await matched('sub_frame')]).toEqual([['d1.1'], []]);
});

test.each([
  [headers('*', 'set A%20B: 1'), /not a header name/],
  [headers('*', 'append A: 1'), /neither/],
  [override('', SITE), /no pattern/],
  [override('*', ''), /no target/],
])('%j is switched off', (rule, reason) => expectSwitchedOff(file(rule), 'd1.1', reason));

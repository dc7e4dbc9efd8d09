import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { EXAMPLES, expectSwitchedOff, inDnr, redirected } from '../../support/exports';
import { loadValid, SITE, warningsOf } from '../../support/formats';

const one = (includePattern, redirectUrl, more = {}) => ({ includePattern, redirectUrl, ...more });
const file = (...redirects) => ({ redirects });
const visit = (source, path, more = {}) => redirected(source, path, { resourceType: 'main_frame', ...more });

test('each rule of the example gives its own example result', async () => {
  const source = JSON.parse(readFileSync(EXAMPLES.redirector, 'utf8'));
  for (const { exampleUrl, exampleResult } of source.redirects)
    expect(await visit(source, exampleUrl)).toBe(exampleResult);
});

test.each([
  ['stars are lazy', one(`${SITE}/*/*`, `${SITE}/$2-$1`), '/a/b/c', '/b/c-a'],
  ['two stars in a row are two captures', one(`${SITE}/a/**`, `${SITE}/[$1]$2`), '/a/b', '/[]b'],
  ['a wildcard is anchored', one('hop/*', `${SITE}/to`), '/a', undefined],
  ['"?" is literal', one(`${SITE}/a?*`, `${SITE}/to`), '/ab', undefined],
  ['"|" lists patterns', one('*/a|*/b', `${SITE}/to`), '/b', '/to'],
  ['case is ignored', one(`${SITE}/DOCS/*`, `${SITE}/$1`), '/docs/Up', '/Up'],
  ['a regex is not anchored', one('id=(\\d+)', `${SITE}/$1`, { patternType: 'R' }), '/?ID=7&b', '/7'],
  ['a capture that took no part is empty', one('/(a)|/(b)', `${SITE}/$1-$2`, { patternType: 'R' }), '/b', '/-b'],
  ['a number without a capture stays', one(`${SITE}/a/*`, `${SITE}/$1$2$10`), '/a/b', '/b$2b0'],
  ['braces in the target stay', one(`${SITE}/a`, `${SITE}/?{{url}}`), '/a', '/?{{url}}'],
  ['an exclusion wins', one(`${SITE}/a/*`, `${SITE}/$1`, { excludePattern: '*/b*' }), '/a/b', undefined],
  ['an exclusion lends no captures', one(`${SITE}/a/*`, `${SITE}/$1`, { excludePattern: '*/x*' }), '/a/b', '/b'],
  ['disabled', one('*', `${SITE}/to`, { disabled: true }), '/', undefined],
])('%s', async (_, redirect, path, target) => {
  expect(await visit(file(redirect), path)).toBe(target);
});

test.each([
  [{ processMatches: 'urlEncode' }, 'a/b', 'a%2Fb'],
  [{ processMatches: 'urlDecode' }, 'a%252Fb', 'a%2Fb'],
  [{ processMatches: 'doubleUrlDecode' }, 'a%252Fb', 'a/b'],
  [{ processMatches: 'base64decode' }, 'YS9iYw%3D%3D', 'a/bc'],
  [{ unescapeMatches: true }, 'a%2Fb', 'a/b'],
  [{ escapeMatches: true }, 'a/b', 'a%2Fb'],
])('%j processes each capture', async (more, capture, result) => {
  expect(await visit(file(one('*/out?u=*', `${SITE}/$2`, more)), `/out?u=${capture}`)).toBe(`/${result}`);
});

test('only GET requests of its types are redirected, and the first rule wins', async () => {
  const source = file(
    one('*/a', `${SITE}/1`, { appliesTo: ['image', 'imageset'] }),
    one('*/a', `${SITE}/2`),
    one('*', `${SITE}/3`),
  );
  expect(await visit(source, '/a', { resourceType: 'image' })).toBe('/1');
  expect(await visit(source, '/a')).toBe('/2');
  expect(await visit(source, '/a', { resourceType: 'script' })).toBeUndefined();
  expect(await visit(source, '/a', { method: 'POST' })).toBeUndefined();
});

test('only rules that could chain are kept from the browser’s own rules', () => {
  const hop = (from, to) => one(`https://${from}.test/*`, `https://${to}.test/$1`);
  expect(inDnr(file(hop('a', 'b'), hop('b', 'c'), hop('x', 'y')))).toEqual([false, false, true]);
});

test('a target may be an app’s scheme', async () => {
  expect(await visit(file(one(`${SITE}/*`, 'player://open/$1')), '/7')).toBe('player://open/7');
});

test('"history" beside other types is a warning', async () => {
  const source = file(one('*/a', `${SITE}/b`, { appliesTo: ['history', 'main_frame'] }));
  expect(warningsOf(loadValid(source))).toMatchObject([{ rule: '1', pointer: '/redirects/0/appliesTo' }]);
  expect(await visit(source, '/a')).toBe('/b');
});

test.each([
  [one('(', SITE, { patternType: 'R' }), /regular expression/],
  [one('*', SITE, { patternType: 'R', includePattern: 'a', excludePattern: '*' }), /regular expression/],
  [one('*', SITE, { appliesTo: ['history'] }), /In-page navigation/],
  [one('*', SITE, { appliesTo: ['imageset'] }), /resource type "imageset"/],
  [one('*/#/a', SITE), /fragment/],
  [one('*', 'file:///$1'), /file: URL/],
  [one('*', 'shop.test/$1'), /not a whole URL/],
  [one('*', SITE, { processMatches: 'rot13' }), /rot13/],
  [one('', SITE), /no pattern/],
  [null, /Expected a rule/],
])('%j is switched off, and the next rule runs', async (redirect, reason) => {
  const source = file(redirect, one('*/a', `${SITE}/b`));
  expectSwitchedOff(source, '1', reason);
  expect(await visit(source, '/a')).toBe('/b');
});

import { describe, expect, test } from 'vitest';
import { RegexLimitError } from '../../../src/regex/backtrack';
import { safeNativeLength } from '../../../src/regex/cost';
import { parseGlob } from '../../../src/regex/glob';
import { parseRegex } from '../../../src/regex/parse';
import { Pattern } from '../../../src/regex/pattern';
import { world } from '../../support/engine';

const first = async (tree, text) => (await new Pattern(tree).search(text, false, world))[0]?.groups.slice();

describe('dialects', () => {
  test.each([
    ['a(?i)b', 'aB', 'AB'],
    ['(?i:a)b', 'Ab', 'AB'],
    ['(?i)a(?-i)b', 'Ab', 'AB'],
    ['(a(?i)b|c)d', 'Cd', 'CD'],
    ['(?i)é', 'É', 'E'],
    ['(?i)[^a]', 'b', 'A'],
    ['(?s)a.b', 'a\nb', 'ab'],
    ['a.b', 'a-b', 'a\nb'],
    ['(?m)^b$', 'a\nb\nc', 'ab'],
    ['(?x) a \\  b # note', 'a b', 'ab'],
    ['\\Aab\\z', 'ab', 'ab\n'],
    ['ab\\Z', 'ab\n', 'ab\n\n'],
    ['^[[:alpha:][:digit:]]+$', 'a1', 'a-'],
    ['^[[:^space:]]$', 'x', ' '],
    ['^\\Qa.b\\E$', 'a.b', 'axb'],
    ['^\\p{Han}\\PL$', '中1', '中a'],
    ['^\\x{1F600}\\x41\\u0042\\101$', '😀ABA', 'xABA'],
    ['^.$', '😀', 'ab'],
    ['^[]a]$', ']', 'b'],
    ['^a[^]*b$', 'a\nb', 'a'],
    ['^[\\w-.]$', '-', '+'],
    ['^a{,2}$', 'a{,2}', 'aa'],
    ['^(?P<q>[ab])(?P=q)\\k<q>\\1$', 'aaaa', 'abaa'],
    ['(?i)^(a)\\1$', 'aA', 'ab'],
    ['(?<!no)drop(?=\\s)', 'drop it', 'nodrop it'],
    ['^a++b|^(?>c+)c', 'aab', 'ccc'],
    ['^x{1500}$', 'x'.repeat(1500), 'x'.repeat(1499)],
  ])('%s', async (source, yes, no) => {
    expect([await first(parseRegex(source), yes), await first(parseRegex(source), no)]).toEqual([
      expect.any(Array),
      undefined,
    ]);
  });

  test.each([
    ['(', 'no ")" closes the group that opens at character 1'],
    ['a)', 'unmatched ")" at character 2'],
    ['*a', 'nothing to repeat'],
    ['a**', 'nothing to repeat at character 3'],
    ['[a', 'no "]" closes'],
    ['[z-a]', 'out of order'],
    ['a{3,1}', 'out of order'],
    ['\\p{Nope}', 'unknown Unicode property'],
    ['(a)\\2', 'no group 2'],
    ['a\\', 'ends too early'],
    ['(a{1000}){1000}', 'too large'],
    [`${'('.repeat(5000)}a${')'.repeat(5000)}`, 'more than 64 deep'],
  ])('refuses a bad pattern (%#)', (source, cause) => expect(() => parseRegex(source)).toThrow(cause));
});

test('a glob matches the whole text, and each star captures', async () => {
  expect(await first(parseGlob('/a/*/?[0-9][!x]\\*'), '/a/b/c/d1y*')).toEqual(['/a/b/c/d1y*', 'b/c']);
  expect(await first(parseGlob('/a/*.js'), '/a/b.json')).toBeUndefined();
});

test('a replacement reads groups in every dialect’s spelling', async () => {
  const pattern = new Pattern(parseRegex('(?P<word>[a-z]+)(\\d)?'));
  const replace = async (replacement) =>
    pattern.substitute('ab1 c', await pattern.search('ab1 c', true, world), replacement);
  expect(await replace('<$2$1>')).toBe('<1ab> <c>');
  expect(await replace('${word}$<word>$word ${1}0$10')).toBe('ababab ab0ab0 ccc c0c0');
  expect(await replace('$$$&$price')).toBe('$ab1$price $c$price');
});

test('only provably quick patterns run natively on long text', () => {
  const limit = (source) => safeNativeLength(parseRegex(source).root);
  for (const source of ['old', '"token":\\s*"[^"]+"', 'id=(\\d+)', '^https://a/.*', '(foo|bar)baz'])
    expect(limit(source), source).toBe(Infinity);
  for (const source of ['\\d+x', 'a.*b', '\\s+$']) expect(limit(source), source).toBeLessThan(5000);
  expect(limit('a.*b.*c.*d')).toBeLessThan(100);
  for (const source of ['^(a+)+$', '(a|a)*b', '(a|ab)*c', '(.*a){20}', '(a*)*b'])
    expect(limit(source), source).toBe(-1);
});

test('a pattern that explodes is answered in linear time, or stopped if it needs backtracking', async () => {
  const text = `${'a'.repeat(80)}b`;
  expect(new Pattern(parseRegex('^(a+)+$')).search(text, false, world)).toEqual([]);
  let time = 0;
  let turns = 0;
  const clock = { now: () => time++, sleep: async () => void turns++ };
  await expect(new Pattern(parseRegex('^(a+)+\\1$')).search(text, false, clock)).rejects.toThrow(RegexLimitError);
  expect(turns).toBeGreaterThan(10);
});

test('backtracking that would need more than 64 MiB is stopped', async () => {
  const search = async () =>
    new Pattern(parseRegex('^(?=a)(a|b)*\\1c')).search('a'.repeat(3e6), false, { ...world, now: () => 0 });
  await expect(search()).rejects.toThrow('64 MiB');
});

import fc from 'fast-check';
import { RE2JS } from 're2js';
import { expect, test } from 'vitest';
import { Backtracker } from '../../src/regex/backtrack';
import { parseRegex, RegexError } from '../../src/regex/parse';
import { canPrint, printRegex } from '../../src/regex/print';

const { regex } = fc.letrec((tie) => ({
  solid: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom('a', 'b', 'A', '-', '.', '[ab]', '[^a]', '\\w', '\\d', '😀'),
    fc
      .tuple(fc.constantFrom('(', '(?:'), tie('solid'), tie('regex'))
      .map(([open, head, rest]) => `${open}${head}(?:${rest}))`),
  ),
  term: fc.oneof(
    { maxDepth: 3 },
    {
      weight: 5,
      arbitrary: fc
        .tuple(tie('solid'), fc.constantFrom('', '', '*', '+', '?', '*?', '{1,2}', '{2}'))
        .map((parts) => parts.join('')),
    },
    fc.constantFrom('^', '$', '\\b'),
    fc.tuple(fc.constantFrom('(?=', '(?!', '(?<=', '(?<!'), tie('solid')).map(([open, inner]) => `${open}${inner})`),
  ),
  regex: fc
    .array(fc.array(tie('term'), { minLength: 1, maxLength: 3 }), { minLength: 1, maxLength: 2 })
    .map((options) => options.map((terms) => terms.join('')).join('|')),
}));
const text = fc.string({ unit: fc.constantFrom('a', 'b', 'A', '1', '-', ' '), maxLength: 8 });

test('every engine finds what JavaScript finds', () => {
  const property = fc.property(regex, fc.boolean(), text, (source, ignoreCase, subject) => {
    const spans = (native) =>
      [...subject.matchAll(native)].map((match) => [match.index, match.index + match[0].length]);
    const expected = spans(new RegExp(source, ignoreCase ? 'gui' : 'gu'));
    const tree = parseRegex(source, ignoreCase);
    expect(spans(new RegExp(printRegex(tree.root, 'js'), 'gu'))).toEqual(expected);
    const search = new Backtracker(tree).search(subject, true);
    let step = search.next();
    while (!step.done) step = search.next();
    expect(step.value.map((slots) => slots.slice(0, 2))).toEqual(expected);
    if (!canPrint(tree.root, 're2')) return;
    const matcher = RE2JS.compile(printRegex(tree.root, 're2')).matcher(subject);
    expect(matcher.find() ? [matcher.start(), matcher.end()] : undefined).toEqual(expected[0]);
  });
  fc.assert(property, { seed: 11, numRuns: 1000 });
});

test('any text is either refused with a cause or becomes a valid native regex', () => {
  const soup = fc.string({ unit: fc.constantFrom(...'()[]{}|\\^$.*+?-:=!<>PQEpxik1,a '), maxLength: 12 });
  const property = fc.property(soup, (source) => {
    try {
      const { root } = parseRegex(source);
      if (canPrint(root, 'js')) new RegExp(printRegex(root, 'js'), 'u');
    } catch (error) {
      expect(error).toBeInstanceOf(RegexError);
    }
  });
  fc.assert(property, { seed: 12, numRuns: 5000 });
});

import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { convertRuleset } from '../../../src/loading/convert';
import { EXAMPLES, redirected } from '../../support/exports';
import { errorsOf, load, loadValid, SITE, tester } from '../../support/formats';
import { JUNK, loadSettled, mutated } from '../../support/mutation';
import { question } from '../formats/arbitraries';
import { EXPORTS } from './arbitraries';

/** The lists that hold a file's rules. Only a fault in one of these may refuse the file. */
const FRAME = /^(redirects|data|rules|request|sendHeader|receiveHeader|receiveBody|v|log|log\/entries)$/;

describe.each(Object.keys(EXPORTS))('%s', (format) => {
  const example = JSON.parse(readFileSync(EXAMPLES[format], 'utf8'));

  test('its example loads without a problem', () => {
    expect(load(example)).toMatchObject({ format, problems: [] });
  });

  test('an export and its conversion give the same verdicts', async () => {
    const compared = fc.sample(fc.tuple(EXPORTS[format], fc.array(question, { minLength: 4 })), {
      seed: 8,
      numRuns: 40,
    });
    const fired = [];
    for (const [source, questions] of compared) {
      const original = loadValid(source);
      const converted = load(convertRuleset('rules.json', original).text);
      expect([original.format, converted.problems]).toEqual([format, []]);
      const [before, after] = await Promise.all(
        [original, converted].map((one) => Promise.all(questions.map(({ path, ...rest }) => tester(one)(path, rest)))),
      );
      expect(after).toEqual(before);
      fired.push(...before.flatMap(({ matched }) => matched));
    }
    expect(fired.length).toBeGreaterThan(20);
  });

  test('no value within a rule sinks the file, and none at all makes the reader throw', () => {
    const sources = fc.oneof(fc.constant(example), EXPORTS[format]);
    fc.assert(
      fc.property(sources, fc.nat(), fc.constantFrom(...JUNK), (source, position, junk) => {
        const { value, path } = mutated(source, position, junk);
        const loaded = loadSettled(value);
        if (loaded.format === format && !FRAME.test(path.join('/'))) expect(errorsOf(loaded)).toEqual([]);
      }),
      { seed: 8, numRuns: 300 },
    );
  });
});

test('a Resource Override pattern captures what a search from left to right, with no going back, captures', async () => {
  const text = (...letters) => fc.string({ unit: fc.constantFrom(...letters), minLength: 1, maxLength: 5 });
  function search(pattern, url) {
    const [first, ...literals] = pattern.split(/\*+/);
    let rest = url.startsWith(first) ? url.slice(first.length) : undefined;
    const captures = literals.map((literal) => {
      const at = literal ? rest?.indexOf(literal) : rest?.length;
      const capture = rest?.slice(0, at);
      rest = at >= 0 ? rest.slice(at + literal.length) : undefined;
      return capture;
    });
    return rest === '' ? captures : undefined;
  }
  await fc.assert(
    fc.asyncProperty(text('a', 'b', '*', '*'), text('a', 'b'), async (pattern, path) => {
      const replace = `${SITE}/to/${(pattern.match(/\*+/g) ?? []).join('-')}`;
      const rules = [{ type: 'normalOverride', match: `${SITE}/${pattern}`, replace, on: true }];
      const captures = search(pattern, path);
      expect(await redirected({ v: 1, data: [{ matchUrl: '*', on: true, rules }] }, `/${path}`)).toBe(
        captures && `/to/${captures.join('-')}`,
      );
    }),
    { seed: 8, numRuns: 300 },
  );
});

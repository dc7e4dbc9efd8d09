import fc from 'fast-check';
import { expect, test } from 'vitest';
import { convertRuleset } from '../../../src/loading/convert';
import { loadValid, tester } from '../../support/formats';
import { question, RULESETS } from './arbitraries';

test.each(Object.keys(RULESETS))('a %s ruleset and its conversion give the same verdicts', async (format) => {
  let matches = 0;
  await fc.assert(
    fc.asyncProperty(
      RULESETS[format],
      fc.array(question, { minLength: 4, maxLength: 4 }),
      async (source, questions) => {
        const original = loadValid(source);
        const converted = loadValid(convertRuleset('rules.json', original).text);
        expect([original.format, converted.format, converted.problems]).toEqual([format, 'sluice', []]);
        for (const { path, ...rest } of questions) {
          const explanation = await tester(original)(path, rest);
          expect(await tester(converted)(path, rest)).toEqual(explanation);
          matches += explanation.matched.length;
        }
      },
    ),
    { seed: 4, numRuns: 60 },
  );
  expect(matches).toBeGreaterThan(40);
});

import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { dump } from 'js-yaml';
import { expect, test } from 'vitest';
import { convertRuleset } from '../../../src/formats';
import { errorsOf, load } from '../../support/formats';
import { RULESETS } from './arbitraries';

const read = (name) => readFileSync(`examples/${name}.json`, 'utf8').replace(/^\/\/.*/, '');
const PARENT = { 'team/base.json': read('inheritance/team/base') };
const examples = [...Object.keys(RULESETS), 'inheritance/local'].map((name) => JSON.parse(read(name)));
const sample = fc.oneof(fc.constantFrom(...examples), fc.oneof(...Object.values(RULESETS)));

/** Either it is refused with a cause that a reader gave, or it is a ruleset whose conversion loads. */
function expectSettled(source) {
  const loaded = load(source, PARENT);
  expect(loaded.problems.filter(({ message }) => message.startsWith('The file could not be read'))).toEqual([]);
  expect(errorsOf(loaded).length === 0).toBe(loaded.ruleset !== undefined);
  if (loaded.ruleset) expect(errorsOf(load(convertRuleset('a', loaded).text))).toEqual([]);
}

const holdersIn = (value) =>
  typeof value === 'object' && value !== null
    ? Object.keys(value).flatMap((key) => [[value, key], ...holdersIn(value[key])])
    : [];
const junk = fc.oneof(
  fc.constantFrom(
    undefined,
    null,
    '',
    -1,
    0.5,
    1e21,
    true,
    [],
    {},
    [[]],
    [null],
    '(',
    'constructor',
    '__proto__',
    '{{',
    '\n',
    { toString: 1 },
  ),
  fc.jsonValue({ maxDepth: 2 }),
);

test('no change to a value makes a reader throw', () => {
  fc.assert(
    fc.property(sample, fc.array(fc.tuple(fc.nat(), junk), { minLength: 1, maxLength: 2 }), (original, changes) => {
      const value = JSON.parse(JSON.stringify(original));
      for (const [position, replacement] of changes) {
        const holders = holdersIn(value);
        const [holder, key] = holders[position % holders.length];
        holder[key] = structuredClone(replacement);
      }
      expectSettled(value);
    }),
    { seed: 4, numRuns: 3000 },
  );
});

test('no change to the text makes a reader throw or hang', () => {
  const text = fc.oneof(
    sample.map((value) => JSON.stringify(value, null, 1)),
    sample.map((value) => dump(value)),
    fc.constant('1: HEADER "A" REGEX "a\\"" LOG 1\n2: URI CONTAINS "b" DENY\n'),
  );
  const insertion = fc.constantFrom(
    '',
    '"',
    "'",
    '\\',
    '{',
    '}',
    '[',
    ']',
    ',',
    ':',
    '/*',
    '//',
    '#',
    '\n',
    '\r',
    '\0',
    '*a',
    '&a ',
    '- ',
    '\ud800',
  );
  fc.assert(
    fc.property(text, fc.nat(), fc.constantFrom(0, 1, 7, 9999), insertion, (source, position, length, inserted) => {
      const at = position % source.length;
      expectSettled(source.slice(0, at) + inserted + source.slice(at + length));
    }),
    { seed: 4, numRuns: 800 },
  );
});

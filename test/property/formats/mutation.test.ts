import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { dump } from 'js-yaml';
import { test } from 'vitest';
import { EXAMPLES } from '../../support/exports';
import { JUNK, loadSettled, mutated } from '../../support/mutation';
import { RULESETS } from './arbitraries';

const read = (name) => readFileSync(`examples/${name}.json`, 'utf8').replace(/^\/\/.*/, '');
const PARENT = { 'team/base.json': read('inheritance/team/base') };
const examples = [...Object.keys(RULESETS), 'inheritance/local'].map((name) => JSON.parse(read(name)));
const sample = fc.oneof(fc.constantFrom(...examples), fc.oneof(...Object.values(RULESETS)));

const junk = fc.oneof(fc.constantFrom(...JUNK), fc.jsonValue({ maxDepth: 2 }));
const exported = fc.constantFrom(...Object.values(EXAMPLES).map((path) => JSON.parse(readFileSync(path, 'utf8'))));

test('no change to a value makes a reader throw', () => {
  fc.assert(
    fc.property(sample, fc.array(fc.tuple(fc.nat(), junk), { minLength: 1, maxLength: 2 }), (original, changes) => {
      const value = changes.reduce((source, change) => mutated(source, ...change).value, original);
      loadSettled(value, PARENT);
    }),
    { seed: 4, numRuns: 3000 },
  );
});

test('no change to the text makes a reader throw or hang', () => {
  const text = fc.oneof(
    fc.oneof(sample, exported).map((value) => JSON.stringify(value, null, 1)),
    fc.oneof(sample, exported).map((value) => dump(value)),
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
      loadSettled(source.slice(0, at) + inserted + source.slice(at + length), PARENT);
    }),
    { seed: 4, numRuns: 1500 },
  );
});

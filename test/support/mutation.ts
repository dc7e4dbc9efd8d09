// Damages valid files, for the tests that no reader throws.
import { expect } from 'vitest';
import { convertRuleset } from '../../src/loading/convert';
import { errorsOf, load } from './formats';

export const JUNK = [
  undefined,
  null,
  '',
  ' ',
  -1,
  0.5,
  1e21,
  true,
  [],
  {},
  [[]],
  [null],
  '(',
  '*',
  '#',
  'constructor',
  '__proto__',
  '{{',
  '\n',
  '\ud800',
  { toString: 1 },
];

const pathsIn = (value) =>
  typeof value === 'object' && value !== null
    ? Object.keys(value).flatMap((key) => [[key], ...pathsIn(value[key]).map((path) => [key, ...path])])
    : [];

/** A copy in which one value is replaced. Any `position` picks one. */
export function mutated(source, position, replacement) {
  const value = JSON.parse(JSON.stringify(source));
  const paths = pathsIn(value);
  const path = paths[position % paths.length] ?? [''];
  path.slice(0, -1).reduce((holder, key) => holder[key], value)[path.at(-1)] = replacement;
  return { value, path };
}

/** Either it is refused with a cause that a reader gave, or it is a ruleset whose conversion loads. */
export function loadSettled(source, others = {}) {
  const loaded = load(source, others);
  expect(loaded.problems.filter(({ message }) => message.startsWith('The file could not be read'))).toEqual([]);
  expect(errorsOf(loaded).length === 0).toBe(loaded.ruleset !== undefined);
  if (loaded.ruleset) expect(errorsOf(load(convertRuleset('a', loaded).text))).toEqual([]);
  return loaded;
}

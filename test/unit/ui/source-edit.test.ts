import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { printJson } from '../../../src/json/value';
import { insertAt, moveAt, removeAt, renameAt, setAt } from '../../../src/ui/source/edit';
import { printSource } from '../../../src/ui/source/print';
import { readSource } from '../../../src/ui/source/read';
import { childrenAt, spanAt } from '../../../src/ui/source/spans';

const TEXT = `{
  // The version.
  "sluice": 1, // one
  "rules": [
    // About a.
    { "id": "a", "n": 1.10 }, // after a
    // About b.
    { "id": "b" } // after b
  ]
}`;

describe('editing in place', () => {
  test('changes one value and no other character', () => {
    expect(setAt(TEXT, ['rules', 1, 'id'], '"c"')).toBe(TEXT.replace('"b"', '"c"'));
  });

  test('keeps the comments beside a removed member', () => {
    expect(removeAt(TEXT, ['sluice'])).toBe(TEXT.replace('"sluice": 1, ', ''));
  });

  test('moves an element together with its comments', () => {
    expect(moveAt(TEXT, ['rules'], 1, 0)).toContain(
      '// About b.\n    { "id": "b" }, // after b\n    // About a.\n    { "id": "a", "n": 1.10 } // after a\n',
    );
  });

  test('inserts above the comment of the next element, and after that of the last', () => {
    expect(insertAt(TEXT, ['rules'], 1, '2')).toContain('// after a\n    2,\n    // About b.');
    expect(insertAt(TEXT, ['rules'], 2, '2')).toContain('{ "id": "b" }, // after b\n    2\n  ]');
  });

  test('makes what leads to a path, above the rules', () => {
    expect(setAt(TEXT, ['meta', 'extends', 0], '"x"')).toContain('"meta": { "extends": ["x"] },\n  "rules"');
  });

  test('writes the line ends that the file has', () => {
    const edited = insertAt(TEXT.replaceAll('\n', '\r\n'), ['rules'], 0, '{\n  "id": "z"\n}');
    expect(edited).toContain('{\r\n      "id": "z"\r\n    },\r\n');
    expect(edited).not.toMatch(/[^\r]\n/);
  });

  test('keeps the digits of numbers that it reads and prints', () => {
    expect(printSource(readSource('[9007199254740993, 1.10, /* c */ 1e3,]'))).toBe('[9007199254740993, 1.10, 1e3]');
  });
});

/** Prints a value with blanks, comments and trailing commas wherever `gaps` says. Each comment is unique. */
function scatter(value, gaps) {
  let count = 0;
  const gap = () => gaps[count++ % gaps.length].replace('#', `c${count}c`);
  const print = (item) => {
    if (typeof item !== 'object' || item === null) return JSON.stringify(item);
    const isList = Array.isArray(item);
    const parts = Object.entries(item).map(
      ([key, child]) => `${gap()}${isList ? '' : `${JSON.stringify(key)}: `}${print(child)}${gap()}`,
    );
    return `${isList ? '[' : '{'}${parts.join(',')}${parts.length > 0 && count % 3 === 0 ? ',' : ''}${gap()}${isList ? ']' : '}'}`;
  };
  return print(value);
}

const leaf = fc.oneof(
  fc.integer(),
  fc.boolean(),
  fc.constantFrom('', 'a"b', '// no', '\\', '],'),
  fc.constant([]),
  fc.constant({}),
);
const gaps = fc.array(fc.constantFrom('', ' ', '\n  ', '\r\n\t', ' /* # ] */', ' // # ",\n', '\n  // #\n  '), {
  minLength: 1,
});
const commentsOf = (text) => (text.match(/c\d+c/g) ?? []).sort();

test('any edit gives the value that it should, and loses no comment', () => {
  fc.assert(
    fc.property(fc.array(leaf, { maxLength: 5 }), leaf, gaps, fc.nat(5), fc.nat(5), (list, added, spacing, i, j) => {
      const value = { first: 1, list, last: {} };
      const text = scatter(value, spacing);
      const source = printSource(added);
      const canMove = i < list.length && j < list.length;
      const cases = [
        [insertAt(text, ['list'], i, source), { ...value, list: list.toSpliced(i, 0, added) }],
        [setAt(text, ['last', 'x', 'y'], source), { ...value, last: { x: { y: added } } }],
        [setAt(text, ['more'], source), { ...value, more: added }],
        [renameAt(text, ['last'], 'a"b'), { first: 1, list, 'a"b': {} }],
        [removeAt(text, ['first']), { list, last: {} }],
        [
          moveAt(text, ['list'], i, j),
          { ...value, list: canMove ? list.toSpliced(i, 1).toSpliced(j, 0, list[i]) : list },
        ],
        ...(typeof list[i] === 'object'
          ? []
          : [[removeAt(text, ['list', i]), { ...value, list: list.toSpliced(i, 1) }]]),
      ];
      for (const [edited, wanted] of cases) {
        expect(printJson(readSource(edited)), edited).toBe(JSON.stringify(wanted));
        expect(commentsOf(edited)).toEqual(commentsOf(text));
      }
    }),
    { seed: 5, numRuns: 1500 },
  );
});

test('scanning broken text stays inside it', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'{}[]",:/*\\ \na1') }), (text) => {
      for (const { start } of childrenAt(text, spanAt(text, []).start))
        expect(start).toBeLessThanOrEqual(text.length + 1);
    }),
    { seed: 5, numRuns: 2000 },
  );
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { diffLines, folded } from '../../../options/exchange/diff';
import { formatted } from '../../../options/exchange/message-text';

const without = (lines, left) => lines.filter(({ kind }) => kind !== left).map(({ text }) => text);

function commonLength(a, b) {
  let row = new Array(b.length + 1).fill(0);
  for (const line of a) {
    const next = [0];
    for (const [at, other] of b.entries()) next.push(line === other ? row[at] + 1 : Math.max(row[at + 1], next[at]));
    row = next;
  }
  return row.at(-1);
}

test('a diff holds both sides, and as few changes as can be', () => {
  const side = fc.array(fc.constantFrom('a', 'b', 'c', ''), { maxLength: 14 });
  fc.assert(
    fc.property(side, side, (before, after) => {
      const lines = diffLines(before, after);
      expect(without(lines, 'added')).toEqual(before);
      expect(without(lines, 'removed')).toEqual(after);
      expect(lines.filter(({ kind }) => kind === 'same')).toHaveLength(commonLength(before, after));
    }),
    { seed: 5, numRuns: 3000 },
  );
});

test('texts with nothing in common are shown as replaced whole', () => {
  const [before, after] = ['a', 'b'].map((mark) => Array.from({ length: 5000 }, (_, index) => mark + index));
  const lines = diffLines(before, after);
  expect([without(lines, 'added'), without(lines, 'removed')]).toEqual([before, after]);
});

test('unchanged runs fold into their length', () => {
  const before = [...'abcdefghij'];
  const rows = folded(diffLines(before, before.with(5, 'X')), 1);
  expect(rows.map((row) => row.text ?? row)).toEqual([4, 'e', 'f', 'X', 'g', 3]);
});

test('formatting JSON keeps its numbers and strings as written', () => {
  expect(formatted('{"a":[1.10,9007199254740993,{ }],"b":"x, \\u00e9: {"}')).toBe(
    '{\n  "a": [\n    1.10,\n    9007199254740993,\n    {}\n  ],\n  "b": "x, \\u00e9: {"\n}',
  );
  expect(formatted('{not json')).toBe('{not json');
});

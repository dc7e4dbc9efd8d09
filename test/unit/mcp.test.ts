import fc from 'fast-check';
import { expect, test } from 'vitest';
import { excerptOf } from '../../src/cli/mcp/excerpt';
import { boundedLines } from '../../src/cli/mcp/lines';
import { INSTRUCTIONS } from '../../src/cli/mcp/tools';
import { pathOf } from '../../src/json/pointer';
import { run } from '../support/formats';

const BYTES = 2000;
const at = (value, pointer) => pathOf(pointer).reduce((holder, key) => holder[key], value);

/** Puts a value together again, as an agent would that followed every cut. */
function pagedThrough(whole, pointer = '', offset = 0) {
  const { value, cuts } = excerptOf(at(whole, pointer), BYTES, offset, pointer);
  expect(Buffer.byteLength(JSON.stringify(value))).toBeLessThanOrEqual(BYTES);
  const root = { value };
  for (const cut of cuts.toSorted((a, b) => b.pointer.length - a.pointer.length)) {
    const path = ['value', ...pathOf(cut.pointer.slice(pointer.length))];
    if (Array.isArray(value) && path.length > 1) path[1] -= offset;
    const holder = path.slice(0, -1).reduce((one, key) => one[key], root);
    const [start, rest] = [holder[path.at(-1)], pagedThrough(whole, cut.pointer, cut.offset)];
    holder[path.at(-1)] = cut.unit === 'members' ? { ...start, ...rest } : start.concat(rest);
  }
  return root.value;
}

test('any result fits, and its pages add up to all of it', () => {
  const text = fc
    .tuple(fc.constantFrom('a', '"\\', '😀', '数\n'), fc.nat(900))
    .map(([piece, count]) => piece.repeat(count));
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      text,
      fc.integer(),
      fc.array(tie('value'), { maxLength: 6 }),
      fc.dictionary(fc.stringMatching(/^[a-z/~]{1,3}$/), tie('value'), { maxKeys: 14, noNullPrototype: true }),
    ),
  }));
  fc.assert(
    fc.property(value, (whole) => void expect(pagedThrough(whole)).toEqual(whole)),
    { seed: 17, numRuns: 150 },
  );
});

test('a line over the limit is refused by its own id, however it is cut up, and the others pass', () => {
  const params = { id: 'inner', text: `${'\\"}]'.repeat(40)}\\` };
  const messages = [{ id: 1 }, { id: 2, method: 'a', params }, { method: 'b', params, id: '3' }, { id: 4 }];
  const bytes = Buffer.from(messages.map((one) => `${JSON.stringify(one)}\n`).join(''));
  for (const size of [1, 7, 90, bytes.length]) {
    const refused = [];
    const lines = boundedLines(({ id, method }) => refused.push([id, method]), 100);
    for (let from = 0; from < bytes.length; from += size) lines.write(bytes.subarray(from, from + size));
    expect([String(lines.read()), String(lines.read()), lines.read(), refused]).toEqual([
      '{"id":1}\n',
      '{"id":4}\n',
      null,
      [
        [2, 'a'],
        ['3', 'b'],
      ],
    ]);
  }
});

test('the worked example works', async () => {
  const [{ text }] = JSON.parse(/importFiles (\{.*)/.exec(INSTRUCTIONS)[1]).files;
  expect((await run(text, '/api/cart')).after.response.status).toBe(503);
});

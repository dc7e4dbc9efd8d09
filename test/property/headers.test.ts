import fc from 'fast-check';
import { expect, test } from 'vitest';
import { changedHeaderNames, headerValue, headerValues, withHeader, withoutHeader } from '../../src/http/headers';

const name = fc.constantFrom('A', 'a', 'B', 'Ab', 'aB');
const value = fc.constantFrom('', '1', '2');
const list = fc.array(fc.tuple(name, value), { maxLength: 6 });
const OPTIONS = { seed: 7, numRuns: 500 };

const isNamed = (name) => (line) => line[0].toLowerCase() === name.toLowerCase();
const valuesOf = (headers, name) => headers.filter(isNamed(name)).map((line) => line[1]);

test('a header is found, set and removed in any case, and the other lines keep their places', () => {
  const check = (headers, name, value) => {
    const values = valuesOf(headers, name);
    const others = headers.filter((line) => !isNamed(name)(line));
    expect([headerValues(headers, name), headerValue(headers, name)]).toEqual([values, values[0]]);
    expect(withoutHeader(headers, name)).toEqual(others);
    const at = values.length > 0 ? headers.findIndex(isNamed(name)) : headers.length;
    if (values.length === 1 && values[0] === value) expect(withHeader(headers, name, value)).toBe(headers);
    else expect(withHeader(headers, name, value)).toEqual(others.toSpliced(at, 0, [name, value]));
  };
  fc.assert(fc.property(list, name, value, check), OPTIONS);
});

test('the changed names are those whose values differ, whichever lines the two lists share', () => {
  const check = (lines, ...picks) => {
    const [start, one, other, end] = picks.map((some) => some.flatMap((at) => lines.slice(at, at + 1)));
    const [before, after] = [one, other].map((middle) => [...start, ...middle, ...end]);
    const differs = (name) => JSON.stringify(valuesOf(before, name)) !== JSON.stringify(valuesOf(after, name));
    expect(changedHeaderNames(before, after).sort()).toEqual(['a', 'ab', 'b'].filter(differs));
  };
  const pick = fc.array(fc.nat(5), { maxLength: 3 });
  fc.assert(fc.property(list, pick, pick, pick, pick, check), OPTIONS);
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeBody } from '../../src/http/charset';
import { patchJsonText } from '../../src/json/patch';
import { pointerOf } from '../../src/json/pointer';
import { valueAt } from '../../src/json/scan';
import { printJson } from '../../src/json/value';

test('whatever the bytes and the charset, unedited text encodes to the same bytes', () => {
  const start = fc.constantFrom(
    [],
    [0xef, 0xbb, 0xbf],
    [0xff, 0xfe],
    [0xfe, 0xff],
    [0xf0, 0x9f, 0x98, 0x80],
    [0xed, 0xa0, 0x80],
  );
  const charset = fc.constantFrom(
    '',
    'utf-8',
    'gbk',
    'shift_jis',
    'big5',
    'euc-kr',
    'latin1',
    'koi8-r',
    'utf-16le',
    'nonsense',
  );
  const property = fc.property(start, fc.uint8Array({ maxLength: 12 }), charset, (head, tail, label) => {
    const bytes = Uint8Array.from([...head, ...tail]);
    const { text, encode } = decodeBody(bytes, `text/plain; charset=${label}`);
    expect([...encode(text)]).toEqual([...bytes]);
  });
  fc.assert(property, { seed: 21, numRuns: 5000 });
});

const pathsIn = (value, path = []) => [
  path,
  ...(value && typeof value === 'object'
    ? Object.keys(value).flatMap((key) => pathsIn(value[key], [...path, key]))
    : []),
];
const { json } = fc.letrec((tie) => ({
  json: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(null, true, 0, -1.5, '', 'a"]}\\', ','),
    fc.array(tie('json'), { maxLength: 3 }),
    fc.dictionary(fc.constantFrom('a', '0', '-', 'a/b', '~', '"', ''), tie('json'), {
      maxKeys: 3,
      noNullPrototype: true,
    }),
  ),
}));

test('a patch made in the text equals the same edit made to the document', () => {
  const property = fc.property(
    json,
    json,
    fc.nat(),
    fc.constantFrom('add', 'remove', 'replace'),
    fc.constantFrom(0, 2),
    (document, value, choice, op, indent) => {
      const root = { document: structuredClone(document) };
      const text = JSON.stringify(root, null, indent);
      const paths = pathsIn(root).slice(1);
      const path = paths[choice % paths.length];
      const parent = path.slice(0, -1).reduce((inner, key) => inner[key], root);
      const key = path.at(-1);
      expect(JSON.parse(printJson(valueAt(text, path)))).toEqual(parent[key]);
      if (Array.isArray(parent)) parent.splice(Number(key), Number(op !== 'add'), ...(op === 'remove' ? [] : [value]));
      else if (op === 'remove') delete parent[key];
      else parent[key] = value;
      expect(JSON.parse(patchJsonText(text, [{ op, path: pointerOf(path), value }]))).toEqual(root);
    },
  );
  fc.assert(property, { seed: 22, numRuns: 3000 });
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { headersFrom } from '../../../src/background/transports/header-lines';
import { bodyOf, linesWith } from '../../../src/background/transports/listener/details';
import { nonceFor, scriptTag, withTags } from '../../../src/background/transports/listener/inline-script';
import { wayOf } from '../../../src/background/transports/listener/stand-ins';
import { Body } from '../../../src/http/body';
import { formValues } from '../../../src/http/form';

const SEED = { seed: 7 };

test.each([
  ['img-src *', ''],
  ["script-src 'unsafe-inline'; default-src 'none'", ''],
  ["default-src 'self'", undefined],
  ["script-src 'unsafe-inline' 'sha256-a'", undefined],
  ["script-src 'nonce-a/b=' 'strict-dynamic'", 'a/b='],
  ["script-src 'nonce-a', script-src 'nonce-b'", undefined],
  ["script-src-elem 'none'; script-src 'unsafe-inline'", undefined],
  ['script-src', undefined],
  ['sandbox allow-forms', undefined],
])('under the policy %s an inline script needs the nonce %j', (policy, nonce) => {
  expect(nonceFor([['Content-Security-Policy', policy]])).toBe(nonce);
});

test('a script goes in after the doctype and the charset, however the document is cut', () => {
  const parts = [
    ['', '\ufeff'],
    ['', '<!-- <b> -->\n'],
    ['', '<!DOCTYPE html>'],
    ['', '<html lang=en>\n<head>'],
    ['', '<meta charset="gbk">'],
  ];
  const preambles = fc.tuple(...parts.map((choices) => fc.constantFrom(...choices))).map((chosen) => chosen.join(''));
  const check = (preamble, step) => {
    const bytes = Buffer.from(`${preamble}<title>t</title>`);
    let [end, start] = [0, undefined];
    while (!start) {
      end += step;
      start = withTags('<S>', bytes.subarray(0, end), end >= bytes.length);
    }
    expect(String(Buffer.concat([start, bytes.subarray(end)]))).toBe(`${preamble}<S><title>t</title>`);
  };
  fc.assert(fc.property(preambles, fc.integer({ min: 1, max: 40 }), check), SEED);
});

test('a script keeps its texts in any charset, and cannot end its own tag', () => {
  const piece = fc.oneof(fc.constantFrom('</script>', '</SCRIPT ', '<!--<script>'), fc.string({ unit: 'grapheme' }));
  const check = (pieces) => {
    const [, code] = /^<script>([\0-\x7f]*?)<\/script/i.exec(scriptTag(`return ${JSON.stringify(pieces)}`, ''));
    expect(code).not.toContain('<!--');
    expect(new Function('document', code)({ currentScript: { remove() {} } })).toEqual(pieces);
  };
  fc.assert(fc.property(fc.array(piece), check), SEED);
});

test('only edited headers are written again, in UTF-8, and cookies keep their lines', () => {
  const lines = [
    { name: 'X-Latin', value: 'caf\xe9' },
    { name: 'Set-Cookie', value: 'a=1\nb=2' },
    { name: 'X-Gone', value: '1' },
  ];
  const headers = [...headersFrom(lines, true).slice(0, 3), ['set-cookie', 'c=é']];
  expect(linesWith(lines, headers, ['set-cookie', 'x-gone'])).toEqual([
    lines[0],
    { name: 'Set-Cookie', value: 'a=1\nb=2\nc=Ã©' },
  ]);
});

test.each(['application/x-www-form-urlencoded', 'multipart/form-data; boundary=--x'])(
  'a form of the type %s is read from its fields',
  (type) => {
    const headers = [['Content-Type', type]];
    expect(formValues({ headers, body: bodyOf({ formData: { q: ['a b', 'é&'] } }, headers, 1) }, 'q')).toEqual([
      'a b',
      'é&',
    ]);
  },
);

test.each([
  ['script', 'GET', 'b.test', [], 'x()', {}, 'data'],
  ['script', 'GET', 'b.test', [], 'x()', { hasPolicy: true }, 'filter'],
  ['script', 'GET', 'b.test', [], 'x()', { hasPolicy: true, isServerDown: true }, 'data'],
  ['script', 'GET', 'b.test', [], 'import "./a.js"', {}, 'filter'],
  ['script', 'GET', 'b.test', [['Origin', 'https://a.test']], 'x()', {}, 'filter'],
  ['script', 'GET', 'a.test', [['Sec-Fetch-Dest', 'worker']], 'x()', { hasPolicy: false }, 'filter'],
  ['image', 'GET', 'a.test', [], '', {}, 'filter'],
  ['xmlhttprequest', 'POST', 'a.test', [], '', { hasPolicy: true }, 'data'],
  ['main_frame', 'POST', 'a.test', [], '', {}, 'none'],
])(
  'a mock of a %s by %s from %s with %j and the body %j, given %j, comes by: %s',
  (type, method, host, headers, body, known, way) => {
    const asked = {
      details: { type, method },
      url: `https://${host}/x`,
      headers,
      facts: { initiator: 'https://a.test' },
    };
    expect(wayOf(asked, { headers: [['Content-Type', 'text/javascript']], body: Body.of(body) }, known)).toBe(way);
  },
);

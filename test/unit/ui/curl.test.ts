import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseCurl, printCurl } from '../../../options/exchange/curl';

const FORM = ['Content-Type', 'application/x-www-form-urlencoded'];

describe('reading', () => {
  test.each([
    ['curl example.test/a', { url: 'http://example.test/a', method: 'GET', headers: [], body: '' }],
    [
      `$ curl -sSLXPUT 'https://a.test' -o out -H'A: b c'`,
      { url: 'https://a.test', method: 'PUT', headers: [['A', 'b c']] },
    ],
    [
      'curl https://a.test -d a=1 --data-urlencode "q=x y" | jq .',
      { method: 'POST', body: 'a=1&q=x%20y', headers: [FORM] },
    ],
    ['curl -G https://a.test/?z=1&y=2 -d a=1', { url: 'https://a.test/?z=1&y=2&a=1', method: 'GET', body: '' }],
    [
      `curl --url https://a.test \\\n --json '{"a":1}'`,
      { body: '{"a":1}', headers: [['Content-Type', 'application/json']] },
    ],
    [`curl https://a.test --data-raw $'it\\'s\\n\\u4e2d\\xc3\\xa9'`, { body: "it's\n中é" }],
    [
      'curl -I https://a.test -b "a=1" -u me:pw',
      {
        method: 'HEAD',
        headers: [
          ['Cookie', 'a=1'],
          ['Authorization', 'Basic bWU6cHc='],
        ],
      },
    ],
    [
      'curl ^"https://a.test/?a=1^&b=2^" ^\r\n  --data-raw ^"^{^\\^"a^\\^":1^}^"',
      { url: 'https://a.test/?a=1&b=2', body: '{"a":1}' },
    ],
  ])('%s', (command, wanted) => expect(parseCurl(command)).toMatchObject(wanted));

  test('a form becomes a multipart body', () => {
    expect(parseCurl('curl https://a.test -F name=Ada').body).toContain('name="name"\r\n\r\nAda\r\n');
  });

  test.each([
    ['curl -v', 'no URL'],
    [`curl 'https://a.test`, 'never closed'],
    ['curl https://a.test -d @body.json', '@body.json'],
  ])('%s is refused', (command, cause) => expect(() => parseCurl(command)).toThrow(cause));
});

describe('printing', () => {
  const hostile = fc.string({ unit: fc.constantFrom(...`a '"\\$\`!;|&^()\n\r\t\x1b中@`), minLength: 1 });

  test('what is printed reads back the same', () => {
    fc.assert(
      fc.property(hostile, fc.constantFrom('POST', 'PUT', 'GET'), (body, method) => {
        const request = {
          url: "https://a.test/it's?a[0]=$b",
          method,
          headers: [
            ['Content-Type', 'a/b'],
            ['Empty', ''],
          ],
          body,
        };
        expect(parseCurl(printCurl(request))).toEqual(request);
      }),
      { seed: 5, numRuns: 500 },
    );
  });

  test('a real shell hands curl the text and expands none of it', () => {
    const body = `'$(echo no)' \`echo no\` $HOME\r\n\\ !!`;
    const command = printCurl({ url: 'https://a.test/', method: 'A|B', headers: [['X', `'; echo no #`]], body });
    const words = execFileSync('bash', ['-c', `curl() { printf '%s\\0' "$@"; }\n${command}`], {
      encoding: 'utf8',
    }).split('\0');
    expect(words).toEqual(['https://a.test/', '-X', 'A|B', '-H', `X: '; echo no #`, '--data-raw', body, '']);
  });

  test('a binary body is piped in', () => {
    expect(printCurl({ url: 'https://a.test/', method: 'POST', headers: [], base64: 'AP8=' })).toMatch(
      /^echo 'AP8=' \| base64 -d \| curl .*--data-binary @-$/s,
    );
  });
});

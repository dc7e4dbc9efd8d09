import { readFileSync } from 'node:fs';
import { dump } from 'js-yaml';
import { describe, expect, test } from 'vitest';
import { planImport, pointerLocator } from '../../../src/formats';
import { convertRuleset } from '../../../src/loading/convert';
import { normalizeName } from '../../../src/loading/names';
import { errorsOf, filesOf, load, loadValid, run, warningsOf } from '../../support/formats';

const mock = (more = {}) => ({ id: 'a', do: [{ type: 'respond', ...more }] });
const sluice = (...rules) => ({ sluice: 1, rules });

describe.each(['cdpnetool', 'relaycore', 'waf', 'request-blocker', 'pbh'])('the %s example', (format) => {
  const value = JSON.parse(readFileSync(`examples/${format}.json`, 'utf8').replace(/^\/\/.*/, ''));
  const text = JSON.stringify(value, null, 2);

  test.each([
    ['a byte-order mark', `\uFEFF${text}`],
    ['UTF-16LE with CRLF', Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['UTF-16BE with no mark', Buffer.from(text, 'utf16le').swap16()],
    ['comments and CR', `// a\r/* b */ ${text.replaceAll('\n', ' // c\r')}`],
    ['trailing commas', text.replace(/([^[{,])\n/g, '$1,\n')],
    ['single quotes and bare keys', text.replace(/"(\w+)":/g, '$1:').replaceAll('"', "'")],
    ['a Markdown fence', `\`\`\`json\n${text}\n\`\`\`\n`],
    ['YAML', dump(value)],
    ['YAML with a mark and CR', `\uFEFF${dump(value).replaceAll('\n', '\r')}`],
    [
      'words in another case',
      text.replace(
        /("(?:type|mode|op|stage|match|action|target|method|level|hit|parser)": )("\w+")/g,
        (_, key, word) => key + (word === word.toUpperCase() ? word.toLowerCase() : word.toUpperCase()),
      ),
    ],
  ])('reads the same with %s', (_, variant) => {
    expect(load(variant)).toMatchObject({ format, problems: [], ruleset: loadValid(text).ruleset });
  });
});

test('rules may follow one another, and a stray backslash is kept with a warning', async () => {
  const rule = (id) => `{"id": ${id}, "target": "URI", "match": "REGEX", "pattern": "\\d", "action": "LOG"}`;
  const text = `${rule(1)}\n// next\n${rule(2)}`;
  expect((await run(text, '/7')).matched).toEqual(['1', '2']);
  expect(warningsOf(load(text)).map(({ line }) => line)).toEqual([1, 3]);
});

test.each(
  [
    ['', /empty/],
    [' // nothing\n', /empty/],
    ['[]', /no rules/],
    ['{"name": "a package", "version": "1.0"}', /not a rule file/],
    ['{"type": "url", "mode": "prefix", "pattern": "a"}', /part of a rule/],
    ['"match": {\n"allOf": []\n}', /part of a rule/],
    ['just words', /not a rule file/],
    ['{"rules": [1 2]}', /Expected "," or "]"/],
    ['{"rules": "open}', /closing quote/],
    ['a: [1\nb: 2', /YAML/],
    ['a: &a [*a]', /alias \*a .* cycle/],
    ['['.repeat(100_000), /64/],
    [`${'- '.repeat(5000)}a`, /64/],
    [`[${' '.repeat(33 * 2 ** 20)}]`, /32 MiB/],
    [JSON.stringify(sluice(...Array(50_001).fill(0))), /50,000/],
    [Buffer.from('7b2261223a22c4e3bac3227d', 'hex'), /GBK it reads "你好"/],
    ['rules:\n\t- id: a', /indented with a tab/],
    ['{"sluice": "1", "rules": []}', /no quotes/],
    [Buffer.from('\uFEFF{"a": 1}', 'utf16le').toString(), /UTF-16/],
    [Buffer.from([0x89, 0x50, 0, 0xff, 1, 2, 3, 4, 5, 6]), /not text/],
  ].map(([content, message]) => ({ content, message })),
)('bad input %# is refused with $message', ({ content, message }) => {
  expect(load(content).problems).toMatchObject([
    { severity: 'error', file: 'rules.json', message: expect.stringMatching(message) },
  ]);
});

test.each([
  [{ rules: [{ id: 1, target: 'URI', pattern: 'a', action: 'LOG' }] }, 'waf', ['/rules/0/match']],
  [{ id: 1, target: 'URI', pattern: 'a' }, 'waf', ['/action', '/match']],
  [{ id: 1, match: 'REGEX', action: 'DENY' }, 'waf', ['/pattern', '/target']],
  [{ id: 1, target: 'URI', match: 'EXACT', pattern: '/', action: 'BYPASS', score: -1 }, 'waf', []],
  [{ meta: { name: 'a' }, extraRules: [], rules: [] }, 'waf', []],
  [{ id: 'group', active: true, rules: [] }, 'relaycore', []],
  [{ rules: [{ name: 'a', reject: true }] }, 'request-blocker', ['/rules/0/success_expr']],
  [[{ content: 'a', hit: 'FALSE' }], 'pbh', ['/0/method']],
])('%j is known as %s, with errors at %j', (source, format, pointers) => {
  const loaded = load(source);
  const found = errorsOf(loaded).map(({ pointer }) => pointer);
  expect([loaded.format, found.sort()]).toEqual([format, pointers]);
});

test('YAML may use aliases and several documents, but not to blow up', () => {
  const rule = 'target: URI\nmatch: &m EXACT\npattern: [a, *m]\n<<: {action: LOG}';
  const { origins, ruleset } = loadValid(`---\nid: 1\n${rule}\n---\nid: 2\n${rule}\n---\n`);
  expect([origins.map(({ line }) => line), ruleset.rules[1].when.any[1].value]).toEqual([[2, 8], 'EXACT']);
  const levels = Array.from({ length: 40 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]`);
  expect(errorsOf(load(`a0: &a0 x\n${levels.join('\n')}`))[0].message).toContain('aliases');
});

test('a YAML bracket may close under its key, and places stay true', () => {
  const text =
    'sluice: 1\nrules:\n- id: a\n  do: [\n    {type: block}, # why\n  ]\n- do: [\n   ]\n  tags: [\n]\n  id: b\n';
  expect(loadValid(text).ruleset.rules.map(({ id }) => id)).toEqual(['a', 'b']);
  expect(load(`${text}  wen: 1\n# end`).problems).toMatchObject([{ pointer: '/rules/1/wen', line: 12, column: 8 }]);
});

test('text that has lost characters gets a warning', () => {
  expect(warningsOf(loadValid(sluice(mock({ body: 'caf\uFFFD' }))))[0].message).toContain('encoding');
});

describe('the Sluice format', () => {
  test('an unknown field is an error with pointer, line and column, in JSON and in YAML', () => {
    const expected = { pointer: '/rules/0/wen', rule: 'a', line: 3 };
    expect(load('{"sluice": 1, "rules": [\r\n{"id": "a", "do": [],\r\n "wen": 1}]}').problems).toMatchObject([
      { ...expected, column: 9 },
    ]);
    expect(load('sluice: 1\nrules:\n- wen: 1\n  id: a\n  do: []').problems).toMatchObject([{ ...expected, column: 8 }]);
  });

  test('its words may be in any case', () => {
    const rule = (change) => ({
      id: 'a',
      stage: change('response'),
      stop: change('phase'),
      when: { field: change('resourceType'), op: change('in'), value: [change('script')] },
      do: [{ type: change('block'), error: change('TimedOut') }],
    });
    expect(loadValid(sluice(rule((word) => word.toUpperCase()))).ruleset.rules).toEqual([rule(String)]);
  });

  test.each([
    '{"id": "a", "do": [{"type": "delay", "ms": 1.0}, {"type": "respond", "json": [1.10, 9007199254740993]}]}',
    'id: a\ndo:\n- {type: delay, ms: 1.0}\n- {type: respond, json: [1.10, 9007199254740993]}',
  ])('numbers keep their digits, also through conversion: %s', async (text) => {
    const { text: converted } = convertRuleset('a.yml', loadValid(text));
    expect(await run(converted)).toMatchObject({
      delayMs: 1,
      after: { response: { body: '[1.10,9007199254740993]' } },
    });
  });

  test('a syntax error in a script file is an error at the rule that names it', () => {
    const loaded = load(sluice({ id: 'a', do: [{ type: 'script', file: 's.js' }] }), {
      's.js': 'function onRequest( {',
    });
    expect(errorsOf(loaded)).toMatchObject([
      { pointer: '/rules/0/do/0/file', message: expect.stringContaining('s.js') },
    ]);
  });

  test('files are read in, so that the ruleset stands alone', () => {
    const actions = [
      { type: 'script', file: 'rules.js' },
      { type: 'setBody', file: './a.png' },
      { type: 'replay', responses: [{ file: 'a.png' }] },
    ];
    const { ruleset } = loadValid(sluice({ id: 'a', do: actions }), {
      'a.png': Uint8Array.of(255),
      'rules.js': 'function onRequest() {}',
    });
    expect(ruleset.rules.flatMap((rule) => rule.do)).toEqual([
      { type: 'script', source: 'function onRequest() {}' },
      { type: 'setBody', base64: '/w==' },
      { type: 'replay', responses: [{ base64: '/w==', headers: { 'Content-Type': 'image/png' } }] },
    ]);
  });
});

describe('an import', () => {
  const SCRIPT = 'globalThis.onRequest = () => {};';
  const given = (sources) =>
    Object.entries(sources).map(([name, source]) =>
      Buffer.isBuffer(source)
        ? { name, base64: source.toString('base64') }
        : { name, text: typeof source === 'string' ? source : JSON.stringify(source) },
    );
  const plan = (sources, options = {}) => planImport(given(sources), filesOf(), options);
  const roles = ({ accepted }) =>
    Object.fromEntries(accepted.map(({ file, loaded, on }) => [file.name, loaded ? `${loaded.format} ${on}` : 'data']));

  test('tells rulesets, parents, scripts and data apart', () => {
    const result = plan({
      'd\\mock.json': [],
      'd/base.yml': 'rules: []',
      'd/a.js': SCRIPT,
      'alone.js': SCRIPT,
      './d/a.json': { ...sluice(mock({ file: './mock.json' })), extends: ['./base.yml'] },
    });
    expect(result.problems).toEqual([]);
    expect(roles(result)).toEqual({
      'd/mock.json': 'data',
      'd/base.yml': 'waf false',
      'd/a.js': 'data',
      'alone.js': 'relaycore true',
      'd/a.json': 'sluice true',
    });
  });

  test('keeps the bytes of data, and the text of a ruleset', () => {
    const text = JSON.stringify(sluice(mock({ file: 'b.txt' })));
    const bytes = Buffer.from('\uFEFFhi', 'utf16le');
    const { accepted } = plan({ 'a.json': Buffer.from(`\uFEFF${text}`, 'utf16le'), 'b.txt': bytes });
    expect(accepted.map(({ file }) => file.content)).toEqual([text, new Uint8Array(bytes)]);
  });

  test('leaves out a file with an error, its script and its children, and reports the error once', () => {
    const result = plan({
      'bad.json': '{"sluice": 1,',
      'bad.js': SCRIPT,
      'child.json': { ...sluice(), extends: ['bad.json'] },
      'good.json': sluice(),
    });
    expect([roles(result), errorsOf(result).map(({ file }) => file)]).toEqual([
      { 'good.json': 'sluice true' },
      ['bad.json'],
    ]);
    expect(warningsOf(result)).toMatchObject([{ file: 'bad.js' }]);
  });

  test('takes what a stored ruleset needs as data', () => {
    expect(
      roles(plan({ 'a.js': SCRIPT, 'm.txt': 'x', 'other.txt': 'x' }, { isNeeded: (name) => name !== 'other.txt' })),
    ).toEqual({ 'a.js': 'data', 'm.txt': 'data' });
  });

  test.each([[undefined], [[null]], [[{ name: 'a' }]], [[{ name: 'a', base64: '%' }]], [[{ name: '/', text: '' }]]])(
    '%j gives a problem',
    (files) => {
      expect(planImport(files, filesOf())).toMatchObject({ accepted: [], problems: [{ severity: 'error' }] });
    },
  );
});

test('names are normalised', () => {
  expect(['/a//b.json', '.\\a\\x\\..\\b.json', '../a/b.json'].map(normalizeName)).toEqual(Array(3).fill('a/b.json'));
});

test.each(['/* ] */ {a: ["}", {"b/c": 12}]}', 'a:\n- x\n- b/c: 12'])('a pointer is found in %s', (text) => {
  const { from, to } = pointerLocator(text)('/a/1/b~1c/missing');
  expect(text.slice(from, to)).toBe('12');
});

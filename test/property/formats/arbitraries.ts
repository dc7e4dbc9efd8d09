// Valid rulesets of each language, and requests, drawn from so few words that they often match.
import fc from 'fast-check';

const { constantFrom: pick, record, oneof, constant } = fc;
const some = <T>(item: fc.Arbitrary<T>, minLength = 1) => fc.array(item, { minLength, maxLength: 3 });
const numbered = (rule: fc.Arbitrary<object>, key = 'id') =>
  some(rule).map((rules) => rules.map((one, at) => ({ [key]: at + 1, ...one })));
const word = pick('a', 'B', 'ab', 'é');
const text = pick('a', '{{url}}', '$1', '${v}', '{{v}} {{ip}}', '1.50', '你好');
const priority = fc.integer({ min: -1, max: 1 });

export const question = record({
  path: fc.tuple(word, word).map(([path, value]) => `/${path}?k=${value}`),
  method: pick('GET', 'POST'),
  headers: record({ K: word }, { requiredKeys: [] }),
  body: pick('', '{"k":"a"}', 'B'),
  response: record({ body: pick('{"k":1.0}', 'ab'), headers: constant({ 'Content-Type': 'application/json' }) }),
});

const cdpCondition = oneof(
  record({ type: constant('url'), mode: constant('regex'), pattern: word }),
  record({
    type: pick('header', 'query', 'text'),
    key: pick('k'),
    op: pick('equals', 'contains', 'regex'),
    value: word,
  }),
  record({ type: constant('mime'), pattern: constant('application/') }),
  record({ type: constant('stage'), value: pick('request', 'response') }),
  record({ type: constant('size'), op: pick('lt', 'gte'), value: constant('3') }),
);
const cdpAction = oneof(
  record({ fail: constant({}), delayMS: pick(0, 5) }),
  record({ respond: record({ body: text }) }),
  record({ rewrite: record({ headers: record({ K: fc.option(text) }) }) }),
  record({ rewrite: record({ query: record({ k: text }) }) }),
  record({
    rewrite: record({
      body: record({ jsonPatch: some(record({ op: constant('add'), path: pick('/k', '/n/m'), value: text })) }),
    }),
  }),
  record({ rewrite: record({ body: record({ textRegex: record({ pattern: word, replace: text }) }) }) }),
);
const cdpRule = record({
  priority,
  mode: pick('aggregate', 'short_circuit'),
  match: record({ anyOf: some(cdpCondition), noneOf: some(cdpCondition, 0) }, { requiredKeys: [] }),
  action: cdpAction,
});
const laterRule = record({
  enabled: constant(true),
  priority,
  stage: pick('request', 'response'),
  match: record({
    anyOf: some(record({ type: pick('urlContains', 'headerEquals', 'queryNotExists'), name: pick('k'), value: word })),
  }),
  actions: some(record({ type: pick('setHeader', 'setQueryParam', 'appendBody'), name: pick('k'), value: text })),
});

const typed = (type: fc.Arbitrary<string>, config: fc.Arbitrary<unknown>) => record({ type, config });
const matcher = record({ mode: pick('Contains', 'Suffix', 'Regex', 'Glob'), value: word });
const leaf = oneof(
  typed(pick('Url', 'Path'), matcher),
  typed(pick('RequestHeader', 'Variable'), record({ name: pick('k', 'v'), value: matcher })),
  constant({ type: 'All' }),
);
const relayRule = record({
  priority,
  stage: pick('RequestHeaders', 'RequestBody', 'ResponseHeaders'),
  termination: pick('Stop', 'Continue'),
  filter: oneof(leaf, typed(pick('And', 'Or'), some(leaf)), typed(pick('Not'), leaf)),
  actions: some(
    oneof(
      typed(
        pick('SetVariable', 'AddRequestHeader', 'AddResponseHeader'),
        record({ name: pick('k', 'v'), value: text }),
      ),
      typed(
        pick('MockResponse'),
        record({ status: constant(201), body: record({ type: constant('Text'), value: text }) }),
      ),
      typed(pick('TransformResponseBody'), typed(pick('JsonPathSet'), record({ path: constant('$.k'), value: text }))),
      typed(pick('MapRemote'), record({ url: constant('http://b.test'), preserve_host: fc.boolean() })),
    ),
  ),
});

const wafRule = record({
  priority,
  target: some(pick('URI', 'ALL_PARAMS', 'ARGS_NAME', 'ARGS_VALUE', 'BODY')),
  match: pick('CONTAINS', 'REGEX', 'EXACT'),
  pattern: some(word),
  caseless: fc.boolean(),
  negate: fc.boolean(),
  action: pick('DENY', 'LOG', 'BYPASS'),
});

const comparison = fc.tuple(pick('$uri', '$arg_k', '$http_k', '${v}'), pick('==', '~=', '~~', '~*'), word);
const expression = oneof(some(comparison, 0), fc.tuple(pick('AND', 'OR', '!AND', '!OR'), comparison, comparison));
const blockerRule = record({
  reject: fc.boolean(),
  alert: record({ message: text }),
  max_body_size: pick(0, 2, 2048),
  exec_expr: expression,
  fetch_vars: record({
    v: oneof(constant('$method $arg_k'), record({ source: constant('request_body'), field: pick('k', '$..k') })),
  }),
  success_expr: expression,
});

const result = pick('TRUE', 'FALSE', 'DEFAULT');
const plainPbh = record({
  method: pick('CONTAINS', 'ENDS_WITH', 'EQUALS', 'REGEX'),
  content: word,
  hit: result,
  miss: result,
});

export const RULESETS: Record<string, fc.Arbitrary<object>> = {
  cdpnetool: record({ version: constant('1.0'), rules: oneof(numbered(cdpRule), numbered(laterRule)) }),
  relaycore: numbered(relayRule),
  waf: record({ policies: pick({}, { dynamicBlock: { scoreThreshold: 15 } }), rules: numbered(wafRule) }),
  'request-blocker': record({
    excludes: pick([], [{ uris: ['^/B'] }]),
    rejected_msg: text,
    rules: numbered(blockerRule, 'name'),
  }),
  pbh: record({
    subject: pick('url', 'query:k', 'header:k'),
    rules: some(fc.tuple(plainPbh, fc.option(plainPbh)).map(([rule, gate]) => ({ ...rule, if: gate }))),
  }),
};

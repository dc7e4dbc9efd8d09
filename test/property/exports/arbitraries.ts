// Exports of each tool, drawn from the same few words as the requests in ../formats/arbitraries.ts.
import fc from 'fast-check';
import { SITE } from '../../support/formats';

const { constantFrom: pick, record, oneof, constant } = fc;
const several = <T>(item: fc.Arbitrary<T>) => fc.array(item, { minLength: 1, maxLength: 3 });
const word = pick('a', 'B', 'ab', 'é');
const stars = pick('*', '*/a*', '*k=a', `${SITE}/*?k=**`);
const regex = pick('/(a)', '^(.*)k=(.*)$', '(?<=k=)\\w', '(');
const value = pick('', 'a', '{{url}}', '{{uuid}}', '$1', '你好');
const target = pick(`${SITE}/$1`, `${SITE}/*/**`, '$1', `${SITE}/{{1}}`, 'data:,a');
const name = pick('K', 'X-A', 'Cookie');
const header = record({ name, value });

const source = oneof(
  record({ key: pick('Url', 'path'), operator: constant('Contains'), value: word }),
  record({ key: pick('Url', 'host'), operator: constant('Wildcard_Matches'), value: stars }),
  record({
    operator: constant('Matches'),
    value: regex,
    filters: pick([], { requestPayload: { key: 'k', value: 'a' } }),
  }),
);
const requestlyRule = (ruleType, pair) =>
  record({ ruleType: constant(ruleType), pairs: several(record({ source, ...pair })) });
const edits = several(record({ type: pick('Add', 'Modify', 'Remove'), header: name, value }));

const netifyBody = record({ type: pick('Text', 'JSON'), value });
const netifySide = { setHeaders: several(header), dropHeaders: several(name), body: netifyBody };

export const EXPORTS: Record<string, fc.Arbitrary<object>> = {
  requestly: several(
    oneof(
      requestlyRule('Redirect', { destination: target }),
      requestlyRule('Replace', { from: word, to: value }),
      requestlyRule('QueryParam', {
        modifications: several(record({ type: pick('Add', 'Remove'), param: pick('k', 'é'), value })),
      }),
      requestlyRule('Headers', { modifications: record({ Request: edits, Response: edits }) }),
      requestlyRule('Delay', { delay: constant('5') }),
      requestlyRule('Response', { response: record({ value, serveWithoutRequest: fc.boolean() }) }),
    ),
  ),
  modheader: several(
    record({
      alwaysOn: fc.boolean(),
      headers: several(record({ name, value, appendMode: pick(false, 'append', 'comma') })),
      respHeaders: several(header),
      cookieHeaders: several(record({ name: word, value, regexEnabled: fc.boolean() })),
      urlReplacements: several(record({ name: regex, value })),
      urlFilters: several(record({ urlRegex: word })),
    }),
  ),
  'header-editor': record({
    request: several(record({ matchType: constant('regexp'), pattern: regex, to: oneof(target, value) })),
    sendHeader: several(record({ condition: record({ regex: word }), action: header })),
    receiveBody: several(
      record({ condition: record({ regex }), body: record({ stage: pick('Request', 'Response'), value }) }),
    ),
  }),
  redirector: record({
    redirects: several(
      record({
        includePattern: stars,
        excludePattern: pick('', '*B*'),
        redirectUrl: target,
        processMatches: pick('noProcessing', 'urlEncode', 'base64decode'),
        appliesTo: constant(['xmlhttprequest']),
      }),
    ),
  }),
  'resource-override': record({
    v: constant(1),
    data: several(
      record({
        matchUrl: stars,
        on: constant(true),
        rules: several(
          record({
            type: pick('normalOverride', 'fileOverride', 'headerRule'),
            on: constant(true),
            match: stars,
            replace: target,
            file: value,
            requestRules: pick('', 'set K: %7B%7Burl%7D%7D'),
            responseRules: pick('', 'remove Content-Type'),
          }),
        ),
      }),
    ),
  }),
  netify: record({
    version: constant(1),
    rules: several(
      record({
        filter: record({ url: oneof(stars, pick('/a*', '/??k=*')) }),
        action: oneof(
          record({ type: constant('LocalResponse'), headers: several(header), body: netifyBody }),
          record({
            type: constant('Mutation'),
            request: record({ ...netifySide, endpoint: pick('', '[protocol]//[host]/b[query]') }),
            response: record(netifySide),
          }),
        ),
      }),
    ),
  }),
  har: record({
    log: record({
      entries: fc.array(
        record({
          request: record({
            method: pick('GET', 'POST'),
            url: fc.tuple(word, word).map(([path, query]) => `${SITE}/${path}?k=${query}`),
            postData: record({ text: pick('', 'B') }),
          }),
          response: record({ status: pick(200, 304, 0), headers: several(header), content: record({ text: value }) }),
        }),
        { minLength: 20, maxLength: 30 },
      ),
    }),
  }),
};

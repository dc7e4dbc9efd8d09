import { describe, expect, test } from 'vitest';
import { filtered } from '../../../options/traffic/filter';
import { harOf } from '../../../options/traffic/har';
import { mockFor } from '../../../options/traffic/rule-from-entry';
import { printJson } from '../../../src/json/value';
import { checkRule } from '../../../src/rules/check';

const URL = 'https://me:s3cret@a.test/login?api_key=s3cret&pageToken=7';

const entry = (more = {}) => ({
  ...{ id: 1, time: 0, url: URL, method: 'POST', tabId: 1, rules: [], hits: [], notes: [], alerts: [], output: [] },
  ...{ engine: 'debugger', resourceType: 'xmlhttprequest', outcome: 'pass', status: 200, after: {} },
  before: {
    request: {
      url: URL,
      method: 'POST',
      headers: [
        ['Authorization', 's3cret'],
        ['cookie', 's3cret'],
        ['X-Api-Key', 's3cret'],
        ['Referer', 'https://a.test/?token=s3cret'],
        ['Accept', '*/*'],
      ],
      body: 'user=ada&password=s3cret',
    },
    response: {
      status: 201,
      headers: [
        ['Content-Type', 'application/json'],
        ['Content-Length', '9'],
        ['X-Auth-Token', 's3cret'],
        ['Link', 'a'],
        ['link', 'b'],
      ],
      body: '{"accessToken": "s3cret", "id": 9007199254740993}',
    },
  },
  ...more,
});

describe('HAR export', () => {
  test('leaves credentials out, wherever they are, and nothing else', () => {
    const har = harOf([entry()], '1');
    const [{ request, response }] = har.log.entries;
    expect(JSON.stringify(har)).not.toContain('s3cret');
    expect(request.url).toBe('https://a.test/login?api_key=REDACTED&pageToken=7');
    expect(request.headers.map(({ name }) => name)).toEqual(['Referer', 'Accept']);
    expect(request.postData.text).toBe('user=ada&password=REDACTED');
    expect(response.content.text).toBe('{"accessToken": "REDACTED", "id": 9007199254740993}');
  });

  test('keeps them when asked to', () => {
    const [{ request }] = harOf([entry()], '1', true).log.entries;
    expect(request).toMatchObject({ url: URL, postData: { text: 'user=ada&password=s3cret' } });
    expect(request.headers).toContainEqual({ name: 'cookie', value: 's3cret' });
  });

  test('holds the response that the page got, binary or failed', () => {
    const binary = entry({ after: { response: { status: 200, headers: [], base64: 'AP8=', size: 2 } } });
    const entries = [
      binary,
      entry({ outcome: 'fail', error: 'TimedOut' }),
      entry({ outcome: 'pending' }),
      entry({ engine: 'page', resourceType: 'websocket' }),
    ];
    expect(harOf(entries, '1').log.entries.map(({ response }) => response)).toMatchObject([
      { content: { text: 'AP8=', encoding: 'base64', size: 2 } },
      { status: 0, _error: 'TimedOut' },
    ]);
  });
});

describe('mock this', () => {
  test('copies the real response with its digits, but not the headers of that one transfer', () => {
    const rule = mockFor(entry());
    expect(checkRule({ id: 'a', ...rule })).toEqual([]);
    expect(rule.do[0]).toMatchObject({ status: 201 });
    expect(rule.do[0].headers).toEqual({ 'Content-Type': 'application/json', Link: ['a', 'b'] });
    expect(printJson(rule.do[0].json)).toContain('9007199254740993');
  });

  test('keeps braces in a body from acting as a template, and tells GraphQL operations apart', () => {
    const before = {
      request: { headers: [], body: '{"operationName":"Me"}' },
      response: { status: 200, headers: [], body: '["{{url}}"]' },
    };
    const rule = mockFor(entry({ before, operation: 'Me' }));
    expect(rule.do[0].body).toBe(`["{{'{{'}}url}}"]`);
    expect(rule.when.all).toContainEqual({ field: 'graphqlOperation', op: 'equals', value: 'Me' });
  });
});

test.each([
  [{ text: 'POST login' }, [1, 3]],
  [{ text: '-login' }, [2]],
  [{ text: 'slow' }, [2]],
  [{ tab: '2' }, [2]],
  [{ kind: 'fail' }, [3]],
  [{ kind: 'LOW' }, [2, 3]],
  [{ kind: 'HIGH' }, [3]],
  [{ type: 'script' }, [3]],
  [{ text: '-type:fetch' }, [3]],
  [{ text: 'op:getuser' }, [1]],
  [{ text: 'size>1.5k' }, [1]],
  [{ text: 'size<2k' }, [3]],
  [{ text: 'time>1s' }, [3]],
  [{ text: 'time<500ms' }, [1]],
])('the filter %o', (filter, ids) => {
  const entries = [
    entry({ operation: 'GetUser', size: 2000, durationMs: 40 }),
    entry({ id: 2, tabId: 2, url: 'https://a.test/', rules: ['slow'], alerts: [{ level: 'LOW' }] }),
    entry({
      id: 3,
      outcome: 'fail',
      resourceType: 'script',
      size: 0,
      durationMs: 1200,
      alerts: [{ level: 'CRITICAL' }],
    }),
  ];
  expect(filtered(entries, { text: '', tab: '', kind: '', ...filter }).map(({ id }) => id)).toEqual(ids);
});

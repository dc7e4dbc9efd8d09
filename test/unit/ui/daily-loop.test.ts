import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { languageOf } from '../../../options/code/language-of';
import { ACTION_GROUPS } from '../../../options/form/action-groups';
import { underFreeNames } from '../../../options/importing/keep-both';
import { detailOf, joined, rowsOf } from '../../../options/panel/captured';
import { nearestTo } from '../../../src/engine/nearest';
import { ACTIONS } from '../../../src/rules/actions';
import { doubtsOf } from '../../../src/rules/doubts';
import { headlineOf } from '../../../src/rules/headline';
import { withoutSecrets } from '../../../src/rules/secrets';
import { placeFor } from '../../../src/ui/rule-order';
import { urlCondition } from '../../../src/ui/typed-values';
import { run } from '../../support/engine';
import { block, is, mock, onPagesOf, onRequest, onResponse, setHeader, under } from '../../support/rules';

const SHOP = 'https://shop.test';

describe('where a new rule goes', () => {
  const added = (rules) => rules.reduce((all, rule) => all.toSpliced(placeFor(rule, all), 0, rule), []);

  test('in whatever order they are made, the narrowest mock answers, the newest among equals, and after the delay', async () => {
    const made = fc.tuple(fc.constantFrom('/users', '/users/7', '/users/7/posts', '/cart'), fc.boolean(), fc.boolean());
    await fc.assert(
      fc.asyncProperty(fc.array(made, { maxLength: 7 }), async (all) => {
        const rules = all.map(([path, isWhole, isDelay], at) =>
          onRequest(
            `${at}`,
            urlCondition(isWhole ? SHOP + path : path),
            isDelay ? { type: 'delay', ms: 1 } : mock(`${at}`),
          ),
        );
        for (const asked of ['/users', '/users/7', '/users/7/posts']) {
          const fitting = [...all.entries()].filter(([, [path]]) => asked.startsWith(path));
          const mocks = fitting.filter(([, [, , isDelay]]) => !isDelay).sort(([, [a]], [, [b]]) => a.length - b.length);
          const { after, delayMs } = await run(added(rules), { url: SHOP + asked });
          expect([after.response?.body, delayMs]).toEqual([
            mocks.at(-1)?.[0].toString(),
            fitting.length - mocks.length,
          ]);
        }
      }),
      { seed: 16, numRuns: 150 },
    );
  });

  test('the newest value of a header wins', async () => {
    const rules = added(['old', 'new'].map((value) => onRequest(value, undefined, setHeader('X-A', value))));
    expect((await run(rules, { url: SHOP })).after.request.headers).toEqual([['X-A', 'new']]);
  });

  test.each([
    [[`${SHOP}/users/7`, 'https://other.test/', `${SHOP}/users`], '/users/7'],
    [[`${SHOP}/users/7/posts`, `${SHOP}/users/*/posts`], '/users/7/posts'],
  ])('of %j, the first still answers %s', async (typed, path) => {
    const rules = added(typed.map((url) => onRequest(url, urlCondition(url), mock(url))));
    expect((await run(rules, { url: SHOP + path })).after.response.body).toBe(typed[0]);
  });
});

test.each([
  [
    onRequest('a', onPagesOf('shop.test', under(`${SHOP}/`)), setHeader('Authorization', 'Bearer guest')),
    'Authorization: Bearer guest',
    'shop.test',
  ],
  [onRequest('a', undefined, setHeader('x-a', '1')), 'x-a: 1', 'everywhere'],
  [onResponse('a', is('status', 'gt', 400), block), 'Block', 'responses · the status is more than 400'],
  [
    onRequest(
      'a',
      { all: [is('url', 'resembles', `${SHOP}/me?_=1766300000000`), is('method', 'equals', 'GET')] },
      { type: 'delay', ms: 5 },
      mock(),
    ),
    'Wait 5 ms, then mock 200',
    'shop.test/me · GET',
  ],
])('a rule’s headline says what it does, and then where: %#', (rule, what, where) =>
  expect(headlineOf(rule)).toEqual({ what, where }),
);

test('the nearest requests come first, one for each address', () => {
  const urls = ['/app.js', '/api/users?_=1766300000001', '/api/users?_=1766300000002', '/api/cart', '/'].map(
    (path) => ({ url: SHOP + path }),
  );
  const near = nearestTo([onRequest('a', is('path', 'equals', '/api/user'))], urls, 2);
  expect(near).toEqual([urls[1], urls[3]]);
});

describe('an export without its tokens', () => {
  const JWT = 'eyJhbGciOiJIUzI1NiJ9.eyJzM2NyZXQiOjF9.s3cret';
  const ruleset = {
    sluice: 1,
    profiles: { admin: { who: 's3cret', key: 's3cret', colour: 'red' } },
    rules: [
      onRequest(
        'a',
        is('requestHeader', 'equals', 's3cret', { key: 'X-Api-Key' }),
        setHeader('Authorization', 'Basic s3cret'),
      ),
      onRequest(
        'b',
        undefined,
        setHeader('Authorization', 'Bearer {{who}}'),
        setHeader('X-Colour', '{{colour}}'),
        setHeader('X-Me', JWT),
      ),
      onRequest(
        'c',
        under(`${SHOP}/?api_key=s3cret&page=2`),
        { type: 'setCookie', name: 'sid', value: 's3cret' },
        { type: 'redirect', url: `${SHOP}/?token={{key}}` },
      ),
      onRequest('d', undefined, {
        type: 'respond',
        headers: { 'Set-Cookie': ['sid=s3cret'] },
        json: { user: 'ada', accessToken: 's3cret' },
      }),
      onRequest('e', undefined, { type: 'respond', base64: btoa('{"password":"s3cret"}') }),
    ],
  };
  const { ruleset: clean, found } = withoutSecrets(ruleset);

  test('has none of them, names their places, and keeps all else', () => {
    expect(JSON.stringify(clean) + atob(clean.rules[4].do[0].base64)).not.toContain('s3cret');
    expect(found).toEqual(
      expect.arrayContaining(['X-Api-Key', 'Authorization', 'sid', 'accessToken', 'admin › who', 'admin › key', 'e']),
    );
    expect(clean.rules[1].do.slice(0, 2)).toEqual(ruleset.rules[1].do.slice(0, 2));
    expect([clean.profiles.admin.colour, clean.rules[2].do[1].url, clean.rules[3].do[0].json.user]).toEqual([
      'red',
      `${SHOP}/?token={{key}}`,
      'ada',
    ]);
  });

  test.each([
    [{ do: [setHeader('Authorization', 'Basic s3cretAAA=')] }],
    [{ do: [{ type: 'redirect', url: `${SHOP}/?api_key=s3cret&token={{query.t}}` }] }],
    [{ do: [mock('{"password":"s3cret","token":"{{t}}"}')] }],
    [{ do: [{ type: 'setVariable', name: 't', value: 's3cret' }, setHeader('Authorization', 'Bearer {{t}}')] }],
    [{ let: { a: { template: 's3cret' }, b: { template: ':{{a}}' } }, do: [setHeader('Authorization', '{{b}}')] }],
  ])('finds the one in %j, and keeps its slots', (rule) => {
    const { ruleset, found } = withoutSecrets({ rules: [{ id: 'a', ...rule }] });
    const slotsIn = (value) =>
      JSON.stringify(value)
        .match(/\{\{[\w.]+\}\}/g)
        ?.sort();
    expect([JSON.stringify(ruleset).includes('s3cret'), found.length, slotsIn(ruleset)]).toEqual([
      false,
      1,
      slotsIn(rule),
    ]);
  });

  test.each([
    [{ when: is('url', 'regex', '/cb\\?token=([^&]+)'), do: [] }],
    [{ when: is('url', 'glob', '*?token=*'), do: [{ type: 'replaceText', regex: 'token=(\\w+)', with: '' }] }],
    [{ when: is('requestHeader', 'regex', '^Bearer .+', { key: 'Authorization' }), do: [] }],
    [{ do: [setHeader('Set-Cookie', '{{previous}}; SameSite=None; Secure')] }],
  ])('leaves %j alone', (rule) => {
    const given = { rules: [{ id: 'a', ...rule }] };
    expect(withoutSecrets(given)).toEqual({ ruleset: given, found: [] });
  });

  test('has nothing more to find, and tells whoever imports it', () => {
    expect(withoutSecrets(clean)).toEqual({ ruleset: clean, found: [] });
    expect(doubtsOf(clean.rules[0])).toEqual([expect.stringContaining('Authorization was left out')]);
  });
});

test('both are kept under free names, and several stay together', () => {
  const stored = [{ name: 'a.json' }, { name: 'a-2.json' }];
  const names = (...given) =>
    underFreeNames(
      given.map((name) => ({ name })),
      stored,
    ).map(({ name }) => name);
  expect([names('a.json'), names('a.json', 'data/b.txt')]).toEqual([
    ['a-3.json'],
    ['imported-2/a.json', 'imported-2/data/b.txt'],
  ]);
});

test('each action is in one group of the menu', () =>
  expect(ACTION_GROUPS.flatMap(([, types]) => types).sort()).toEqual(Object.keys(ACTIONS).sort()));

test.each([
  ['a{}', '/x', 'text/css', 'css'],
  ['[]', 'https://a.test/app.js?v=1', undefined, 'javascript'],
  [' {"a":1}', '', 'text/plain', 'json'],
  ['<p>', '', undefined, 'html'],
])('the editor for %j at %j as %s is for %s', (text, name, type, language) =>
  expect(languageOf(text, name, type)).toBe(language),
);

describe('the panel’s list', () => {
  const har = (path, at, more = {}) => ({
    startedDateTime: new Date(at).toISOString(),
    time: 30,
    _resourceType: 'fetch',
    request: {
      method: 'POST',
      url: SHOP + path,
      headers: [{ name: ':path', value: path }],
      postData: { text: '{"query":"query Me { me }"}' },
    },
    response: { status: 200, headers: [], content: { size: 7 } },
    ...more,
  });
  const captured = [har('/a', 0), har('/a', 5000), har('/b', 6000)].map((one, at) => detailOf(one, -1 - at, 1, SHOP));
  const logged = (id, time, outcome) => ({ id, time, outcome, method: 'POST', url: `${SHOP}/a`, engine: 'debugger' });

  test('has each request once, marked if the log has it, and the held ones too', () => {
    const rows = rowsOf([logged(1, 5010, 'respond'), logged(2, 5500, 'pending')], captured);
    expect(rows.map(({ entry: { id, outcome, size, operation } }) => [id, outcome, size, operation])).toEqual([
      [-1, 'pass', 7, 'Me'],
      [1, 'respond', 7, 'Me'],
      [2, 'pending', undefined, undefined],
      [-3, 'pass', 7, 'Me'],
    ]);
  });

  test('takes from DevTools only the bodies that no rule read', () => {
    const head = { status: 200, headers: [] };
    const got = { ...captured[0], after: { response: { ...head, body: 'as the page got it' } } };
    const own = {
      engine: 'debugger',
      before: { response: { ...head, body: 'real' } },
      after: { response: { ...head, omitted: 'x' } },
    };
    const { before, after } = joined(own, got);
    expect([before.response.body, after.response.body]).toEqual(['real', 'as the page got it']);
  });
});

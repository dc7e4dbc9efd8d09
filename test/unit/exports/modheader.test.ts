import { expect, test } from 'vitest';
import { expectSwitchedOff, inDnr, received, redirected, sent } from '../../support/exports';
import { loadValid, SITE } from '../../support/formats';

const row = (name, value = '', more = {}) => ({ enabled: true, name, value, ...more });
const on = (filter) => ({ enabled: true, ...filter });
const profile = (lists) => ({ version: 2, title: 'P', headers: [row('X-A', '1')], ...lists });
const OLD = { headers: { 'X-A': 'old' } };

test.each([
  [row('X-A', 'new'), 'new'],
  [row(' X-A ', 'new', { appendMode: false }), 'new'],
  [row('X-A', 'new', { appendMode: 'append' }), 'oldnew'],
  [row('X-A', 'new', { appendMode: 'comma' }), 'old,new'],
  [{ enabled: true, name: 'X-A' }, undefined],
  [row('X-A', 'new', { enabled: false }), 'old'],
  [row('X-A', '{{existing_value}} {{url_origin}} {{url_hostname}} {{url_path}}'), `old ${SITE} shop.test /`],
  [row('X-A', '{{method}}'), '{{method}}'],
])('the row %j', async (one, value) => {
  expect(await sent([profile({ headers: [one] })], 'x-a', '/', OLD)).toBe(value);
  expect(await received([profile({ headers: [], respHeaders: [one] })], 'x-a', '/', { response: OLD })).toBe(value);
});

test('{{uuid}} is filled in, an empty header can be sent, and a blank row is no rule', async () => {
  const source = [profile({ headers: [row('X-A', '{{uuid}}'), row(''), row('X-B', '', { sendEmptyHeader: true })] })];
  const { rules } = loadValid(source).ruleset;
  expect(rules.map(({ id }) => id)).toEqual(['1.headers.1', '1.headers.3']);
  expect(rules[1].do).toEqual([{ type: 'setHeader', name: 'X-B', value: '' }]);
  expect(await sent(source, 'x-a')).toMatch(/^[\da-f-]{36}$/);
});

test.each([
  [{ urlFilters: [on({ urlRegex: '/a' }), on({ urlRegex: '/b' })] }, ['/x/b'], ['/B']],
  [{ urlFilters: [on({ urlRegex: '/a', methods: ['POST'] })] }, ['/a', { method: 'POST' }], ['/a']],
  [{ urlFilters: [on({ urlPattern: '*/a?*' })] }, ['/a?b'], ['/ab']],
  [{ urlFilters: [{ enabled: false, urlRegex: '(' }], excludeUrlFilters: [on({ urlRegex: '/a' })] }, ['/b'], ['/a']],
  [
    { urlFilters: [on({ urlRegex: '/a' })], resourceFilters: [on({ resourceType: ['image'] })] },
    ['/a', { resourceType: 'image' }],
    ['/a'],
  ],
  [
    { initiatorDomainFilters: [on({ domain: 'a.test' })] },
    ['/', { pageUrl: 'http://a.test:81/' }],
    ['/', { pageUrl: 'http://www.a.test/' }],
  ],
  [
    { initiatorDomainFilters: [on({ domain: 'a.test:81' })] },
    ['/', { pageUrl: 'http://a.test:81/' }],
    ['/', { pageUrl: 'http://a.test:811/' }],
  ],
  [{ excludeRequestDomainFilters: [on({ domain: 'a.test' })] }, ['/'], ['https://www.a.test/']],
  [
    { requestMethodFilters: [on({ requestMethod: ['put'] }), on({ methods: ['POST'] })] },
    ['/', { method: 'PUT' }],
    ['/'],
  ],
  [{ filters: [on({ type: 'urls', urlRegex: '/a' }), on({ type: 'excludeUrls', urlRegex: 'b' })] }, ['/a'], ['/ab']],
  [
    { filters: [on({ type: 'types', resourceType: ['font'] })], tabFilters: [{ enabled: false }] },
    ['/', { resourceType: 'font' }],
    ['/'],
  ],
])('the filters %j', async (filters, hit, miss) => {
  const source = [profile(filters)];
  expect([await sent(source, 'x-a', ...hit), await sent(source, 'x-a', ...miss)]).toEqual(['1', undefined]);
});

test.each([
  [true, 'old1'],
  ['true', 'old1'],
  ['comma', 'old,1'],
  ['', '1'],
])('an old file is one profile, with appendMode %j', async (appendMode, value) => {
  expect(await sent(profile({ version: undefined, appendMode }), 'x-a', '/', OLD)).toBe(value);
});

test('the first profile and those that are always on run, in order', async () => {
  const setting = (value, more) => profile({ headers: [row('X-A', value, { appendMode: 'comma' })], ...more });
  const source = [setting('1'), setting('2'), setting('3', { alwaysOn: true })];
  expect(await sent(source, 'x-a')).toBe('1,3');
});

test.each([
  [{ cookieHeaders: [row('b', '9')] }, 'a=x=b; b=9; ab=3'],
  [{ cookieHeaders: [row('b')] }, 'a=x=b; ab=3'],
  [{ cookieHeaders: [row('b$', '$1', { regexEnabled: true })] }, 'a=x=b; b=$1; ab=$1'],
  [{ cookieHeaders: [row('^a', '', { regexEnabled: true })] }, 'b=2'],
  [{ reqCookieAppend: [row('c', '4')] }, 'a=x=b; b=2; ab=3; c=4'],
])('cookies: %j', async (lists, cookie) => {
  expect(await sent([profile(lists)], 'cookie', '/', { headers: { Cookie: 'a=x=b; b=2; ab=3' } })).toBe(cookie);
});

test('a Set-Cookie row adds a line with its attributes, and policy rows make one header', async () => {
  const setCookieHeaders = [row('a', '1', { path: '/', maxAge: 60, secure: true, httpOnly: false })];
  const cspHeaders = [row('img-src', "'self'"), row('font-src', '*', { enabled: false }), row('sandbox')];
  const source = [profile({ setCookieHeaders, cspHeaders })];
  expect(await received(source, 'set-cookie')).toBe('a=1; Path=/; Max-Age=60; Secure');
  expect(loadValid(source).problems).toMatchObject([
    { rule: '1.setCookieHeaders.1', message: expect.stringContaining('path agree') },
  ]);
  expect(await received(source, 'content-security-policy')).toBe("img-src 'self'; sandbox");
  expect(loadValid(source).ruleset.rules.at(-1)).toMatchObject({ id: '1.cspHeaders.2', enabled: false });
});

test.each([
  [row('/v\\d', '/v2'), '/v1/v1', '/v2/v1'],
  [row('/a', '/a/b'), '/a/b', undefined],
  [row('.*/old/(.*)', `${SITE}/new/$1`), '/old/a?b', '/new/a?b'],
])('the replacement %j on %s', async (one, path, target) => {
  expect(await redirected([profile({ urlReplacements: [one] })], path)).toBe(target);
});

test('plain rows need no debugger', () => {
  const filters = {
    urlFilters: [on({ urlRegex: '.*/api/.*' })],
    excludeRequestDomainFilters: [on({ domain: 'a.test' })],
  };
  expect(inDnr([profile({ respHeaders: [row('ETag')], ...filters })])).toEqual([true, true]);
});

test.each([
  [{ urlFilters: [on({ urlRegex: '*.a.test' })] }, /regular expression/],
  [{ tabFilters: [on({ tabId: 4 })] }, /a tab of/],
  [{ tabGroupFilters: [on({ groupId: 4 })] }, /tab group/],
  [{ windowFilters: [on({ windowId: 4 })] }, /window/],
  [{ timeFilters: [on({ expirationTimeMs: 4 })] }, /expire/],
  [{ moonFilters: [on({})] }, /moonFilters/],
])('%j switches off the profile’s rows', (filters, reason) =>
  expectSwitchedOff([profile(filters)], '1.headers.1', reason),
);

test.each([
  ['respHeaders', row('a b', '1'), /not a header name/],
  ['respHeaders', row('', '1'), /no name/],
  ['respHeaders', row('a', 'function () {}'), /JavaScript/],
  ['respHeaders', row('a', '{{ip_v4}}'), /cannot fill in/],
  ['setCookieHeaders', row('a', '1', { retainExistingCookie: true }), /server’s own Set-Cookie/],
  ['setCookieHeaders', row('a'), /server’s own Set-Cookie/],
  ['cookieHeaders', row('(', '', { regexEnabled: true }), /regular expression/],
  ['urlReplacements', row('a'), /no replacement/],
  ['trailers', row('a', '1'), /does not know "trailers"/],
])('%s: %j is switched off alone', async (list, one, reason) => {
  const source = [profile({ [list]: [one] })];
  expectSwitchedOff(source, `1.${list}.1`, reason);
  expect(await sent(source, 'x-a')).toBe('1');
});

test('a profile whose lists were all left out is an empty ruleset', () => {
  expect(loadValid([{ title: 'New', version: 2 }])).toMatchObject({ format: 'modheader', ruleset: { rules: [] } });
});

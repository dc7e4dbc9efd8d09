import { expect, fetchIn, test } from './fixtures';

const requestly = (ruleType, ...pairs) => [
  {
    id: 'r',
    ruleType,
    status: 'Active',
    pairs: pairs.map((pair) => ({ source: { operator: 'Contains', value: '/api' }, ...pair })),
  },
];

test('Redirector’s rules never chain', async ({ page, site, load }) => {
  const hop = (from, to) => ({
    includePattern: `${site.origin}/${from}/*`,
    redirectUrl: `${site.origin}/${to}/$1`,
    appliesTo: ['xmlhttprequest'],
  });
  await load({ redirects: [hop('a', 'b'), hop('b', 'c')] });
  expect([(await fetchIn(page, '/a/1')).json.url, (await fetchIn(page, '/b/2')).json.url]).toEqual(['/b/1', '/c/2']);
});

test('Header Editor’s redirects chain, and end even if each matches its own target', async ({ page, load }) => {
  const grow = (pattern) => ({ ruleType: 'redirect', matchType: 'regexp', pattern, to: '$&x' });
  await load({ request: [grow('/one'), grow('/two')] });
  expect((await fetchIn(page, '/one/two')).json.url).toBe('/onex/twox');
});

test('the pairs of one Requestly rule chain', async ({ page, load }) => {
  await load(requestly('Replace', { from: '/one', to: '/1' }, { from: '/two', to: '/2' }));
  expect((await fetchIn(page, '/api/one/two')).json.url).toBe('/api/1/2');
});

test('a page sees the query that Requestly gave it, and a POST keeps its body', async ({ page, site, load }) => {
  await load(requestly('QueryParam', { modifications: [{ type: 'Add', param: 'debug', value: '1' }] }));
  expect((await fetchIn(page, '/api', { method: 'POST', body: 'a' })).json).toMatchObject({
    url: '/api?debug=1',
    body: 'a',
  });
  await page.goto(`${site.origin}/api?a=1`);
  expect(page.url()).toBe(`${site.origin}/api?a=1&debug=1`);
});

test('ModHeader’s cookie rows reach the server and the page', async ({ page, load }) => {
  await page.evaluate(() => {
    for (const cookie of ['try_a=1', 'try_b=2', 'keep=3']) Reflect.set(document, 'cookie', cookie);
  });
  await load([
    {
      title: 'Cookies',
      cookieHeaders: [{ enabled: true, name: '^try_', regexEnabled: true }],
      reqCookieAppend: [{ enabled: true, name: 'more', value: '4' }],
      setCookieHeaders: [{ enabled: true, name: 'seen', value: '5', path: '/' }],
    },
  ]);
  expect((await fetchIn(page, '/api')).json.headers.cookie).toBe('keep=3; more=4');
  expect(await page.evaluate(() => document.cookie)).toContain('seen=5');
});

test('a request that Netify reroutes gets the response edits of its rule', async ({ page, site, load }) => {
  const action = {
    type: 'Mutation',
    request: { endpoint: '[protocol]//[host]/new[query]' },
    response: { statusCode: 201 },
  };
  await load({ version: 1, rules: [{ id: 'n', filter: { url: '/old*' }, action }] });
  expect(await fetchIn(page, '/old?a')).toMatchObject({
    status: 201,
    url: `${site.origin}/old?a`,
    json: { url: '/new?a' },
  });
  await fetchIn(page, `${site.other}/old`);
  expect(site.received('/old')).toHaveLength(1);
});

import { launchFirefox } from '../support/firefox';
import { script } from '../support/reach';
import { atPath, is, mock, onRequest, onResponse, removeHeader, replace, setHeader, under } from '../support/rules';
import { document, send, startSite } from '../support/server';
import { expect, fetchIn, loadInto, test } from './fixtures';

// It has a Firefox of its own, whose quota it spends.
test('a tab says so once Firefox clears its memory for new rules no more', async ({ program }) => {
  const [{ sluice, puppet, close }, site] = await Promise.all([launchFirefox(program), startSite()]);
  try {
    await (await puppet.newPage()).goto(site.origin);
    const faults = [];
    for (let at = 0; at < 21; at++) {
      await loadInto(sluice, [onRequest('mark', under(`${site.origin}/${at}/`), setHeader('X-On', '1'))]);
      faults.push((await sluice.tabs()).find(({ url }) => url.startsWith(site.origin)).fault?.kind);
    }
    expect(faults).toEqual([...Array(20).fill(undefined), 'cached']);
  } finally {
    site.close();
    await close();
  }
});

test('a script that Firefox keeps as bytecode is edited and mocked, and other scripts stay in the cache', async ({
  site,
  load,
  open,
}) => {
  const names = ['edited', 'mocked', 'other'];
  const code = (name) => `(window.ran ??= []).push('${name}');`;
  for (const name of names)
    site.route(`/${name}.js`, script(`${code('real')}//${'x'.repeat(5000)}`, { 'cache-control': 'max-age=600' }));
  const tags = names.map((name) => `<script src=/${name}.js></script>`).join('');
  site.route('/app', document(tags, { 'content-security-policy': "script-src 'self'" }));
  const page = await open('/');
  const visit = async () => {
    await page.goto(`${site.origin}/app`);
    // Firefox stores the bytecode when the page is idle, after a script's fifth run.
    await page.evaluate(() => new Promise((idle) => setTimeout(requestIdleCallback, 200, idle)));
    const ran = await page.evaluate(() => window.ran);
    await page.goto(`${site.origin}/`);
    return ran;
  };
  for (let count = 0; count < 7; count++) await visit();
  await load([
    onResponse('edit', atPath('/edited.js'), replace('real', 'edited')),
    onRequest('mock', atPath('/mocked.js'), mock(code('mocked'), { headers: { 'Content-Type': 'text/javascript' } })),
    onResponse('pages', is('responseHeader', 'contains', 'html', { key: 'Content-Type' }), replace('none', 'such')),
    onResponse('calls', is('resourceType', 'equals', 'xmlhttprequest'), replace('a', 'b')),
  ]);
  expect(await visit()).toEqual(['edited', 'mocked', 'real']);
  expect(site.received('/other.js')).toHaveLength(1);
});

test('a rule’s own Cache-Control lets a service worker install, and its edits do not outlive it', async ({
  site,
  load,
  open,
  sluice,
}) => {
  const headers = { etag: '"1"', 'last-modified': new Date(0).toUTCString(), 'x-real': '1' };
  site.route('/kept', (request, response) => {
    const isKnown = request.headers['if-none-match'] ?? request.headers['if-modified-since'];
    return isKnown ? response.writeHead(304).end() : send('a', 'text/plain', headers)(request, response);
  });
  site.route('/sw.js', script('oninstall = (e) => e.waitUntil(caches.open("v").then((cache) => cache.add("/kept")))'));
  const page = await open('/');
  for (const value of ['no-cache', 'max-age=600, immutable']) {
    await load([onResponse('own', undefined, setHeader('Cache-Control', value), removeHeader('X-Real'))]);
    const state = await page.evaluate(async (scope) => {
      const { installing } = await navigator.serviceWorker.register('/sw.js', { scope });
      return new Promise((done) => installing.addEventListener('statechange', () => done(installing.state)));
    }, `/${value.length}/`);
    expect(state, value).toBe('installed');
    expect((await fetchIn(page, `/kept?${value}`)).headers['cache-control']).toBe(value);
    await sluice.removeAll();
    expect((await fetchIn(page, `/kept?${value}`)).headers['x-real'], value).toBe('1');
  }
});

// It has a Firefox of its own, whose quota no other test has spent.
test('an edited image does not outlive its rule', async ({ program }) => {
  const [{ sluice, puppet, close }, site] = await Promise.all([launchFirefox(program), startSite()]);
  try {
    const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="11" height="5"/>';
    site.route('/a.svg', send(svg, 'image/svg+xml', { 'cache-control': 'max-age=600' }));
    site.route('/app', document('<img src=/a.svg>'));
    const page = await puppet.newPage();
    const width = async () => {
      for (const path of ['/', '/app']) await page.goto(site.origin + path);
      return page.evaluate(() => document.images[0].naturalWidth);
    };
    const { id } = await loadInto(sluice, [onResponse('wide', atPath('/a.svg'), replace('11', '33'))]);
    const widths = [];
    for (const isOn of [true, false, true, false]) {
      await sluice.setRuleset(id, isOn);
      widths.push(await width());
    }
    expect(widths).toEqual([33, 11, 33, 11]);
  } finally {
    site.close();
    await close();
  }
});

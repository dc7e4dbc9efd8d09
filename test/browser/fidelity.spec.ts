import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import {
  atPath,
  debuggerOnly,
  is,
  mock,
  onRequest,
  onResponse,
  patch,
  removeHeader,
  replace,
  setHeader,
  under,
} from '../support/rules';
import { document, send } from '../support/server';
import { expect, fetchIn, test } from './fixtures';

const notesOf = async (sluice, path) =>
  (await sluice.log()).flatMap(({ url, notes }) => (url.endsWith(path) ? notes : [])).join('\n');
const hexAt = (page, url) =>
  page.evaluate(
    async (url) =>
      [...new Uint8Array(await (await fetch(url)).arrayBuffer())]
        .map((byte) => byte.toString(16).padStart(2, '0'))
        .join(''),
    url,
  );

test('text is edited in the charset of its header, its mark or its meta tag', async ({ page, site, load, sluice }) => {
  const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');
  const meta = (hex) => Buffer.concat([Buffer.from('<meta charset=shift_jis>'), Buffer.from(hex, 'hex')]);
  const cases = [
    ['/gbk', 'text/plain; charset=GB2312', Buffer.from('c8d5b1be', 'hex'), Buffer.from('d6d0b1be', 'hex')],
    ['/mark', 'text/plain; charset=utf-8', utf16('日本'), utf16('中本')],
    ['/meta', 'text/html', meta('93fa967b'), meta('9286967b')],
    ['/broken', 'text/plain', Buffer.from('ffe697a580', 'hex'), Buffer.from('ffe4b8ad80', 'hex')],
  ];
  for (const [path, type, body] of cases) site.route(path, send(body, type));
  site.route('/latin', send(Buffer.from('caf\xe9', 'latin1'), 'text/plain; charset=iso-8859-1'));
  await load([onResponse('swap', under(site.origin), replace('日', '中'), replace('é', '中'))]);
  for (const [path, , , edited] of cases) expect(await hexAt(page, path), path).toBe(edited.toString('hex'));
  expect(await hexAt(page, '/latin')).toBe('636166e9');
  await expect.poll(() => notesOf(sluice, '/latin')).toContain('windows-1252');
});

test('a compressed body is patched with its digits kept, and no stale length or encoding', async ({
  page,
  site,
  load,
}) => {
  const body = gzipSync('{ "id": 9007199254740993, "price": 1.10, "n": 1 }');
  site.route('/z', send(body, 'application/json', { 'content-encoding': 'gzip', 'content-length': body.length }));
  await load([onResponse('n', atPath('/z'), patch({ op: 'replace', path: '/n', value: 22 }))]);
  const { text, headers } = await fetchIn(page, '/z');
  expect(text).toBe('{ "id": 9007199254740993, "price": 1.10, "n": 22 }');
  expect([headers['content-encoding'], headers['content-length']]).toEqual([undefined, String(text.length)]);
});

test('a body that the server cuts short still fails', async ({ page, site, load }) => {
  site.route('/cut', (_, response) =>
    response.writeHead(200, { 'content-length': 99 }).write('old', () => response.destroy()),
  );
  await load([onResponse('edit', atPath('/cut'), replace('old', 'new'))]);
  expect((await fetchIn(page, '/cut')).status).toBe('failed');
});

test('the Content-Length of a chunked body counts for nothing', async ({ page, site, load }) => {
  site.route('/both', send('old', 'text/plain', { 'content-length': 99, 'transfer-encoding': 'chunked' }));
  await load([onResponse('edit', atPath('/both'), replace('old', 'new'))]);
  expect((await fetchIn(page, '/both')).text).toBe('new');
});

test('an edited Content-Type counts for a document', async ({ page, site, load }) => {
  site.route('/plain', send('<title>page</title>', 'text/plain'));
  await load([onResponse('type', debuggerOnly(atPath('/plain')), setHeader('Content-Type', 'text/html'))]);
  await page.goto(`${site.origin}/plain`);
  expect(await page.title()).toBe('page');
});

test('a later cookie outlasts an earlier removal, and a mock’s wildcard allows credentials', async ({
  page,
  site,
  load,
}) => {
  await page.evaluate(() => cookieStore.set('old', '1'));
  await load([
    onRequest('clear', under(`${site.origin}/c`), removeHeader('Cookie')),
    onRequest('set', atPath('/c/set'), { type: 'setCookie', name: 'new', value: '2' }),
    onResponse('late', under(`${site.other}/late`), mock('hi', { headers: { 'Access-Control-Allow-Origin': '*' } })),
  ]);
  const cookieAt = async (path) => (await fetchIn(page, path)).json.headers.cookie;
  expect([await cookieAt('/c/set'), await cookieAt('/c/else')]).toEqual(['new=2', undefined]);
  expect((await fetchIn(page, `${site.other}/late`, { method: 'PUT', credentials: 'include' })).text).toBe('hi');
});

test('a compressed upload is edited as text, and a body that a 307 sends again is edited once', async ({
  page,
  site,
  load,
}) => {
  site.route('/hop', send('', 'text/plain', { location: '/end' }, 307));
  await load([onRequest('add', under(site.origin), patch({ op: 'add', path: '/-', value: 2 }))]);
  expect((await fetchIn(page, '/hop', { method: 'POST', body: '[1]' })).json.body).toBe('[1,2]');
  const upload = (bytes) =>
    page.evaluate(
      (bytes) =>
        fetch('/up', { method: 'POST', body: new Uint8Array(bytes), headers: { 'Content-Encoding': 'gzip' } }).then(
          () => {},
        ),
      [...bytes],
    );
  for (const text of ['[1]', 'no JSON']) await upload(gzipSync(text));
  expect(site.received('/up').map(({ headers, bytes }) => [headers['content-encoding'], bytes])).toEqual([
    [undefined, Buffer.from('[1,2]')],
    ['gzip', gzipSync('no JSON')],
  ]);
});

test('a file picked from disk is matched by its name, and uploaded whole', async ({ open, site, load, sluice }) => {
  const file = join(mkdtempSync(join(tmpdir(), 'sluice-')), 'photo.bin');
  writeFileSync(file, Buffer.from(Array.from({ length: 70_000 }, (_, at) => at % 251)));
  site.route(
    '/form',
    document(
      '<form method=post action=/up enctype=multipart/form-data><input name=s value=draft><input type=file name=f></form>',
    ),
  );
  const page = await open('/form');
  await load([
    onRequest('named', is('requestBody', 'contains', 'filename="photo.bin"'), setHeader('X-Seen', '1')),
    onRequest('edit', atPath('/up'), replace('draft', 'final'), { type: 'setBody', body: 'gone' }),
  ]);
  await page.setInputFiles('[type=file]', file);
  await page.evaluate(() => fetch('/up', { method: 'POST', body: new FormData(document.forms[0]) }));
  await Promise.all([page.waitForURL('**/up'), page.evaluate(() => document.forms[0].submit())]);
  const uploads = site.received('/up');
  expect(uploads.map(({ bytes }) => bytes.includes(readFileSync(file)))).toEqual([true, true]);
  expect(uploads.map(({ headers }) => headers['x-seen'])).toEqual(['1', '1']);
  expect(await notesOf(sluice, '/up')).toContain('file from disk');
});

test('streams keep flowing under a body rule, and still get header edits', async ({ page, site, load, sluice }) => {
  const types = ['text/event-stream', 'application/x-ndjson', 'application/jsonl', 'application/json-seq', 'video/mp4'];
  for (const type of types)
    site.route(`/s/${type}`, (_, response) => response.writeHead(200, { 'content-type': type }).write('old\n'));
  await load([
    onResponse(
      'edit',
      under(`${site.origin}/s/`),
      replace('old', 'new'),
      { type: 'setBody', body: 'x' },
      setHeader('X-On', '1'),
    ),
  ]);
  for (const type of types) {
    const first = await page.evaluate(async (url) => {
      const response = await fetch(url);
      const reader = response.body.getReader();
      const { value } = await reader.read();
      await reader.cancel();
      return [new TextDecoder().decode(value), response.headers.get('x-on')];
    }, `/s/${type}`);
    expect(first).toEqual(['old\n', '1']);
    expect(await notesOf(sluice, type)).toContain('stream');
  }
});

test('ranges and bodies over the limit pass whole, with or without a length', async ({ page, site, load, sluice }) => {
  const big = 'old '.repeat(2000);
  site.route('/range', send('old', 'text/plain', { 'content-range': 'bytes 0-2/9' }, 206));
  site.route('/sized', send(big, 'text/plain', { 'content-length': big.length }));
  site.route('/chunked', send(gzipSync(big), 'text/plain', { 'content-encoding': 'gzip' }));
  await sluice.setSettings({ bodyLimitMiB: 0.001 });
  await load([
    onResponse('down', under(site.origin), replace('old', 'new')),
    onRequest('up', atPath('/up'), replace('old', 'new')),
  ]);
  expect((await fetchIn(page, '/range')).text).toBe('old');
  for (const path of ['/sized', '/chunked']) {
    expect((await fetchIn(page, path)).text).toBe(big);
    expect(await notesOf(sluice, path)).toContain('0.001 MiB');
  }
  await fetchIn(page, '/up', { method: 'POST', body: big });
  expect(String(site.received('/up')[0].bytes)).toBe(big);
});

test('redirects, empty statuses, HEAD and downloads work under a rule that replaces bodies', async ({
  page,
  site,
  load,
}) => {
  site.route('/b/from', send('', 'text/plain', { location: '/b/to', 'set-cookie': 'hop=1' }, 302));
  for (const status of [204, 304]) site.route(`/b/${status}`, send('', 'text/plain', {}, status));
  site.route('/b/file', send('old', 'text/plain', { 'content-disposition': 'attachment; filename=a.txt' }));
  await load([
    onResponse('body', under(`${site.origin}/b/`), { type: 'setBody', body: 'new' }, setHeader('X-On', '1')),
  ]);
  expect(await fetchIn(page, '/b/from')).toMatchObject({ text: 'new', redirected: true });
  expect(site.received('/b/to')[0].headers.cookie).toBe('hop=1');
  for (const status of [204, 304])
    expect(await fetchIn(page, `/b/${status}`)).toMatchObject({ status, text: '', headers: { 'x-on': '1' } });
  expect(await fetchIn(page, '/b/to', { method: 'HEAD' })).toMatchObject({ status: 200, text: '' });
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.evaluate(() => location.assign('/b/file')),
  ]);
  expect(readFileSync(await download.path(), 'utf8')).toBe('new');
});

test('a status can become a redirect, stop being one, or be unheard of', async ({ page, site, load }) => {
  site.route('/from', send('', 'text/plain', { location: '/old' }, 302));
  site.route('/moves', send('', 'text/plain', { location: '/old' }, 302));
  const status = (code) => ({ type: 'setStatus', status: code });
  await load([
    onResponse('stay', atPath('/from'), status(200)),
    onResponse('go', atPath('/go'), status(302), setHeader('Location', '/new')),
    onResponse('elsewhere', debuggerOnly(atPath('/moves')), setHeader('Location', '/new')),
    onResponse('odd', atPath('/odd'), status(799)),
    onResponse('empty', atPath('/empty'), status(204)),
  ]);
  expect(await fetchIn(page, '/from')).toMatchObject({ status: 200, redirected: false });
  for (const path of ['/go', '/moves']) expect((await fetchIn(page, path)).url).toBe(`${site.origin}/new`);
  expect(await fetchIn(page, '/odd')).toMatchObject({ status: 799, json: { url: '/odd' } });
  expect(await fetchIn(page, '/empty')).toMatchObject({ status: 204, text: '' });
});

test('a cross-origin mock passes its preflight and shows its headers, unless it opts out', async ({
  page,
  site,
  load,
  sluice,
}) => {
  const call = { method: 'PUT', credentials: 'include', headers: { 'X-Ask': '1' }, body: '{"op":"a"}' };
  await load([
    onRequest(
      'open',
      { all: [under(`${site.other}/open`), is('requestJson', 'equals', 'a', { key: '/op' })] },
      mock('hi', { headers: { 'X-Id': '7' } }),
    ),
    onRequest('shut', under(`${site.other}/shut`), mock('hi', { cors: false })),
  ]);
  expect(await fetchIn(page, `${site.other}/open`, call)).toMatchObject({ text: 'hi', headers: { 'x-id': '7' } });
  expect(site.received('/open')).toEqual([]);
  expect((await sluice.log()).map(({ method }) => method)).toEqual(['PUT']);
  expect((await fetchIn(page, `${site.other}/shut`, call)).status).toBe('failed');
  expect(site.received('/shut').map(({ method }) => method)).toEqual(['OPTIONS']);
});

test('a preflight follows a rewrite and gets header edits, but is not held, counted or changed in method', async ({
  page,
  site,
  load,
}) => {
  const cors = ['Origin', 'Headers', 'Methods'].map((name) => setHeader(`Access-Control-Allow-${name}`, '*'));
  await load([
    onRequest(
      'route',
      { all: [under('https://api.invalid/'), is('method', 'equals', 'PUT')] },
      { type: 'rateLimit', limit: 1, windowMs: 60_000 },
      { type: 'rewrite', url: site.other, keepMissing: true },
      { type: 'setMethod', method: 'PATCH' },
    ),
    onResponse('cors', under(site.other), ...cors),
  ]);
  const { json } = await fetchIn(page, 'https://api.invalid/v1?a=1', { method: 'PUT', body: 'x' });
  expect(json).toMatchObject({ method: 'PATCH', url: '/v1?a=1', body: 'x' });
  expect(site.received('/v1').map(({ method }) => method)).toEqual(['OPTIONS', 'PATCH']);
});

test('the headers that the browser guards can be edited in both back ends, or the rule warns', async ({
  page,
  site,
  load,
  sluice,
}) => {
  await page.evaluate(() => cookieStore.set('a', '1'));
  const guarded = [setHeader('Host', 'other.test'), removeHeader('Cookie'), removeHeader('Accept-Language')];
  const free = [
    setHeader('Origin', 'https://o.test'),
    setHeader('Referer', 'https://r.test/x'),
    setHeader('Cookie', 'z=9'),
  ];
  const { rules } = await load([
    onRequest('pinned', under(`${site.origin}/pinned`), ...guarded, { type: 'setQuery', name: 'q', value: '1' }),
    onRequest('free', debuggerOnly(under(`${site.origin}/free`)), ...free),
    onRequest('stuck', debuggerOnly(under(`${site.origin}/stuck`)), ...guarded, removeHeader('Referer')),
  ]);
  expect(rules.map(({ warnings }) => warnings?.length)).toEqual([undefined, undefined, 3]);
  const sent = async (path) => (await fetchIn(page, path)).json.headers;
  const pinned = await sent('/pinned');
  expect([pinned.host, pinned.cookie, pinned['accept-language']]).toEqual(['other.test', undefined, undefined]);
  expect(await notesOf(sluice, '/pinned')).toBe('');
  expect(await sent('/free')).toMatchObject({ origin: 'https://o.test', referer: 'https://r.test/x', cookie: 'z=9' });
  const stuck = await sent('/stuck');
  expect([stuck.host, stuck.cookie, stuck.referer]).toEqual([`localhost:${site.port}`, '', undefined]);
  expect(await notesOf(sluice, '/stuck')).toMatch(
    /host header was not changed.*cookie header was sent empty|cookie header was sent empty.*host header/s,
  );
});

test('Set-Cookie and a document’s CSP can be added and removed', async ({ page, site, load, context, sluice }) => {
  const inline = '<script>window.ran = true</script>';
  site.route(
    '/strict',
    send(inline, 'text/html', { 'content-security-policy': "script-src 'none'", 'set-cookie': 'server=1' }),
  );
  site.route('/lax', send(inline, 'text/html'));
  await load([
    onResponse('relax', debuggerOnly(atPath('/strict')), removeHeader('Content-Security-Policy')),
    onResponse('forget', atPath('/strict'), removeHeader('Set-Cookie')),
    onResponse('tighten', debuggerOnly(atPath('/lax')), setHeader('Content-Security-Policy', "script-src 'none'"), {
      type: 'addHeader',
      name: 'Set-Cookie',
      value: 'rule=1',
    }),
  ]);
  const ranAt = (path) => page.goto(site.origin + path).then(() => page.evaluate(() => window.ran));
  expect([await ranAt('/strict'), await ranAt('/lax')]).toEqual([true, undefined]);
  expect((await context.cookies()).map(({ name }) => name)).toEqual(['rule']);
  expect(await notesOf(sluice, '/lax')).toContain('local network permission');
});

test('a document whose CSP DNR can remove is not made anew inside a claim', async ({ page, site, load, sluice }) => {
  site.route(
    '/strict',
    send('<script>ran = true</script>', 'text/html', { 'content-security-policy': "script-src 'none'" }),
  );
  await load([
    onResponse('relax', atPath('/strict'), removeHeader('Content-Security-Policy')),
    onResponse('all', undefined, replace('absent', 'x')),
  ]);
  await page.goto(`${site.origin}/strict`);
  expect([await page.evaluate('ran'), await notesOf(sluice, '/strict')]).toEqual([true, '']);
});

test('a rewrite to another site sends that site’s cookies, not the page’s', async ({ page, site, load }) => {
  await page.evaluate(() => cookieStore.set('secret', '1'));
  await load([
    onRequest('away', atPath('/away'), { type: 'rewrite', url: `${site.other}/there` }, setHeader('X-On', '1')),
  ]);
  const { json } = await fetchIn(page, '/away');
  expect([json.url, json.headers['x-on'], json.headers.cookie]).toEqual(['/there', '1', undefined]);
});

test('an edit that the browser refuses is logged as not made', async ({ page, load, sluice }) => {
  await load([
    onRequest('odd', atPath('/api'), setHeader('X-On', '1'), setHeader('X-HTTP-Method-Override', 'TRACE'), {
      type: 'setMethod',
      method: 'TRACE',
    }),
  ]);
  const { json } = await fetchIn(page, '/api');
  const [entry] = await sluice.log();
  expect([json?.method, json?.headers['x-on'], entry.outcome]).toEqual(['GET', undefined, 'pass']);
  expect(entry.notes.join()).toContain('could not be made');
});

test('a throttled response arrives at its rate', async ({ page, site, load }) => {
  site.route('/slow', send('x'.repeat(40_000), 'text/plain'));
  await load([onRequest('slow', atPath('/slow'), { type: 'throttle', kbps: 400 })]);
  const chunks = await page.evaluate(async () => {
    const sizes = [];
    for await (const chunk of (await fetch('/slow?a=(1)')).body) sizes.push(chunk.length);
    return sizes;
  });
  expect(chunks.reduce((sum, size) => sum + size)).toBe(40_000);
  expect(chunks.length).toBeGreaterThan(4);
});

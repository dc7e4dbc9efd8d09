// What a rule means where the browser hides something from it, or undoes what it did.
import { createHash } from 'node:crypto';
import { encodeText } from '../../src/http/charset';
import { makeFolder } from '../support/folder';
import { atPath, block, is, mock, onRequest, onResponse, pause, replace, setHeader, under } from '../support/rules';
import { document, moved, send, startSite } from '../support/server';
import { notesOf } from './fixtures';
import { button, expect, fetchIn, field, previewImport, test } from './ui-fixtures';

test('a condition reads the Accept-Language that the server gets, and an empty header is sent', async ({
  page,
  load,
}) => {
  await load([
    onRequest('a', atPath('/a'), setHeader('X-Read', '{{requestHeader.Accept-Language}}'), setHeader('X-Empty', '')),
  ]);
  const { headers } = (await fetchIn(page, '/a')).json;
  expect([headers['x-read'], headers['x-empty']]).toEqual([headers['accept-language'], '']);
});

test('an upload from disk is matched by what can be seen, and never judged by what cannot', async ({
  open,
  site,
  load,
  sluice,
}) => {
  const folder = makeFolder();
  site.route('/form', document('<form><input name="state" value="draft"><input type="file" name="file"></form>'));
  await load([
    onRequest('small', is('requestSize', 'lt', 1000), block),
    onRequest('clean', { all: [atPath('/up'), { not: is('requestBody', 'contains', 'secret') }] }, block),
    onRequest('draft', is('formField', 'equals', 'draft', { key: 'state' }), setHeader('X-Draft', '1')),
  ]);
  const page = await open('/form');
  await page.setInputFiles('[type=file]', folder.write('a.txt', 'secret'.repeat(1000)));
  await page.evaluate(() => fetch('/up', { method: 'POST', body: new FormData(window.document.forms[0]) }));
  folder.remove();
  expect(site.received('/up')[0].headers['x-draft']).toBe('1');
  await expect.poll(() => notesOf(sluice)).toMatch(/small.*file from disk.*\n.*clean.*file from disk/);
});

test('the log says that a script was refused for its integrity hash', async ({ site, load, open, sluice }) => {
  const hash = createHash('sha256').update('old').digest('base64');
  site.route('/lib.js', send('old', 'text/javascript'));
  site.route('/app', document(`<script src="/lib.js" integrity="sha256-${hash}"></script>`));
  await load([onResponse('a', atPath('/lib.js'), replace('old', 'new'))]);
  await open('/app');
  await expect.poll(() => notesOf(sluice)).toContain('integrity hash');
});

test('a refusal for a hash is noted on the script, not on a request that overtook it', async ({
  page,
  load,
  sluice,
}) => {
  await load([
    onRequest('hold', { all: [atPath('/lib.js'), is('method', 'equals', 'GET')] }, pause),
    onRequest('mock', atPath('/lib.js'), mock('new')),
  ]);
  const integrity = `sha256-${createHash('sha256').update('old').digest('base64')}`;
  await page.evaluate((integrity) => {
    window.document.body.append(Object.assign(window.document.createElement('script'), { src: '/lib.js', integrity }));
  }, integrity);
  await expect.poll(() => sluice.paused()).toHaveLength(1);
  await fetchIn(page, '/lib.js', { method: 'POST' });
  await sluice.resume((await sluice.paused())[0].id);
  const noted = async () => (await sluice.log()).filter(({ notes }) => notes.join().includes('integrity hash'));
  await expect.poll(noted).toMatchObject([{ method: 'GET' }]);
});

test('no-store beats a copy that is cached already, with no debugger', async ({ page, site, load }) => {
  site.route('/a', send('a', 'text/plain', { 'cache-control': 'max-age=600' }));
  await fetchIn(page, '/a');
  const { rules } = await load([onResponse('a', under(`${site.origin}/a`), setHeader('Cache-Control', 'no-store'))]);
  for (const _ of [1, 2]) await fetchIn(page, '/a');
  expect([site.received('/a').length, rules]).toEqual([3, [{ id: 'a', engine: 'dnr' }]]);
});

test('each of the server’s cookies is edited from its old value', async ({ page, site, load, context }) => {
  site.route('/login', send('', 'text/plain', { 'set-cookie': ['a=1', 'b=2; Expires=Tue, 01 Jan 2036 00:00:00 GMT'] }));
  const when = is('responseHeader', 'prefix', 'b=', { key: 'Set-Cookie' });
  await load([onResponse('a', when, setHeader('Set-Cookie', '{{previous}}; HttpOnly'))]);
  await fetchIn(page, '/login');
  expect((await context.cookies()).map(({ name, httpOnly }) => `${name} ${httpOnly}`).sort()).toEqual([
    'a true',
    'b true',
  ]);
});

test('allowCors reaches through a preflight and a redirect, to every header', async ({ page, site, load }) => {
  site.route('/old', moved('/list', 307));
  site.route('/list', send('[]', undefined, { 'x-total': '42', 'access-control-allow-origin': 'https://prod.test' }));
  await load([onRequest('a', under(site.other), { type: 'allowCors' })]);
  const { headers } = await fetchIn(page, `${site.other}/old`, {
    method: 'PUT',
    headers: { 'x-a': '1' },
    credentials: 'include',
  });
  expect(headers?.['x-total']).toBe('42');
});

test('a Requestly Response rule answers though the server is down, or would fail CORS', async ({
  page,
  site,
  load,
}) => {
  const gone = await startSite();
  gone.close();
  const pair = {
    source: { key: 'Url', operator: 'Contains', value: '/api' },
    response: { type: 'static', value: '{"a":1}' },
  };
  await load([{ id: 'r', ruleType: 'Response', pairs: [pair] }]);
  for (const origin of [gone.origin, site.other])
    expect((await fetchIn(page, `${origin}/api`, { headers: { 'x-a': '1' } })).json).toEqual({ a: 1 });
});

test('one mock has the type that each kind of load needs', async ({ page, load }) => {
  await load([
    onRequest('a', atPath('/any'), mock('/* fits both */')),
    onRequest('b', atPath('/feed'), mock('data: hi\n\n')),
  ]);
  const loaded = await page.evaluate(async () => [
    await import(`${location.origin}/any`).then(() => 'module'),
    await import(`${location.origin}/any?css`, { with: { type: 'css' } }).then(() => 'sheet'),
    await new Promise((onmessage) => Object.assign(new EventSource('/feed'), { onmessage })).then(({ data }) => data),
  ]);
  expect(loaded).toEqual(['module', 'sheet', 'hi']);
});

test('the preview offers the readings of a file whose encoding is unclear', async ({ ui, page }) => {
  const bytes = encodeText(JSON.stringify({ sluice: 1, rules: [onRequest('a', atPath('/a'), mock('订单'))] }), 'gbk');
  const preview = await previewImport(ui, { 'rules.json': bytes });
  await expect(button(preview, 'Import')).toBeDisabled();
  await field(preview, 'Encoding').selectOption({ label: '订单 (GBK)' });
  await button(preview, 'Import').click();
  await expect.poll(async () => (await fetchIn(page, '/a')).text).toBe('订单');
});

test('a recording over the size of a rule file is replayed from the disk, and exported whole', async ({
  ui,
  page,
  site,
  sluice,
}) => {
  const bodyOf = (at) => `"é${at}"\n`.repeat(40_000);
  const entries = Array.from({ length: 70 }, (_, at) => ({
    request: { method: 'GET', url: `${site.origin}/${at}` },
    response: {
      status: 200,
      content: { mimeType: 'text/plain; charset=utf-8', text: `${bodyOf(at)}${'.'.repeat(99_999)}` },
    },
  }));
  const text = JSON.stringify({ log: { entries } });
  await button(await previewImport(ui, { 'large.har': text }), 'Import').click();
  await expect(ui.getByText('too large to show here')).toBeVisible();
  expect((await fetchIn(page, '/69')).text.startsWith(bodyOf(69))).toBe(true);
  const [{ id }] = await sluice.summaries();
  const isWhole = async ([id, length]) =>
    (await chrome.runtime.sendMessage({ command: 'exportRuleset', args: [id] })).result.text.length === length;
  expect(await ui.evaluate(isWhole, [id, text.length])).toBe(true);
});

import { send } from '../support/server';
import { stopWorker } from '../support/worker-life';
import { expect, fetchIn, test } from './fixtures';

const COUNTER = `function onRequest(ctx, flow) {
  const { url, headers } = flow.layer.data.request;
  if (!url.endsWith('/count')) return;
  sharedState.set('count', (sharedState.get('count') ?? 0) + 1);
  headers.push(['X-Count', sharedState.get('count')]);
}`;
const count = async (page) => (await fetchIn(page, '/count')).json.headers['x-count'];

test('sharedState outlives the worker’s sleep and the tester, but not its ruleset', async ({
  context,
  site,
  page,
  load,
  sluice,
}) => {
  await load(COUNTER, 'count.js');
  expect([await count(page), await count(page)]).toEqual(['1', '2']);
  const { after } = await sluice.explain({ url: `${site.origin}/count` });
  expect(after.request.headers).toEqual([['X-Count', '3']]);
  await stopWorker(context, page);
  expect(await count(page)).toBe('3');
  await sluice.removeAll();
  await load(COUNTER, 'count.js');
  expect(await count(page)).toBe('1');
});

test('a script edits a body, and leaves a stream and a body that it does not read flowing', async ({
  site,
  page,
  load,
}) => {
  const endless = (type) => (_request, response) => response.writeHead(200, { 'content-type': type }).write('first');
  site.route('/user', send('{"name":"Zoë"}'));
  site.route('/events', endless('text/event-stream'));
  site.route('/feed', endless('application/json'));
  await load(
    `function onResponse(ctx, flow) {
      const { request, response } = flow.layer.data;
      response.headers.push(['X-Seen', 'yes']);
      if (request.url.endsWith('/user')) response.body.text = response.body.text.replace('Zoë', 'Noël');
      if (request.url.endsWith('/events')) response.body.content = btoa(atob(response.body.content).toUpperCase());
    }`,
    'edit.js',
  );
  expect(await fetchIn(page, '/user')).toMatchObject({ json: { name: 'Noël' }, headers: { 'x-seen': 'yes' } });
  for (const path of ['/events', '/feed']) {
    const first = await page.evaluate(async (path) => {
      const { body, headers } = await fetch(path);
      return [new TextDecoder().decode((await body.getReader().read()).value), headers.get('x-seen')];
    }, path);
    expect(first).toEqual(['first', 'yes']);
  }
});

test('a script answers a cross-origin call, preflight and all', async ({ site, page, load }) => {
  const source = `async function onRequest(body) { return { action: 'respond', body: { sum: (await body.json()).a + 1 } }; }`;
  await load([{ id: 'sum', when: { field: 'path', op: 'equals', value: '/sum' }, do: [{ type: 'script', source }] }]);
  const init = { method: 'PUT', headers: { 'content-type': 'application/json' }, body: '{"a":1}' };
  expect((await fetchIn(page, `${site.other}/sum`, init)).json).toEqual({ sum: 2 });
  expect(site.received('/sum')).toEqual([]);
});

test('the worker stops a script at its limits, and logs the output and the error', async ({ page, load, sluice }) => {
  await load(
    `function onRequest(ctx, flow) {
      const { url, headers } = flow.layer.data.request;
      headers.push(['X-Edited', 'yes']);
      if (url.endsWith('/throw')) { console.info('about to', { fail: true }); null.x; }
      if (url.endsWith('/recurse')) (function down() { down(); })();
      if (url.endsWith('/nest')) JSON.parse('['.repeat(1e6));
      if (url.endsWith('/builtin')) [].includes.call({ length: 2 ** 53 - 1 }, 1);
      if (url.endsWith('/hoard')) new ArrayBuffer(1e8);
    }`,
    'bad.js',
  );
  const edited = async (path) => (await fetchIn(page, path)).json.headers['x-edited'];
  for (const path of ['/throw', '/recurse', '/nest', '/builtin', '/hoard'])
    expect([path, await edited(path), await edited('/fine')]).toEqual([path, undefined, 'yes']);
  const failed = (await sluice.log()).filter(({ notes }) => notes.length > 0);
  expect(failed.map(({ output }) => output)).toMatchObject([
    [
      { level: 'info', text: 'about to {"fail":true}', line: 4 },
      { level: 'error', text: expect.stringContaining('TypeError'), line: 4 },
    ],
    [{ text: expect.stringContaining('stack overflow'), line: 5 }],
    [{ text: expect.stringMatching(/stack overflow|too deeply/) }],
    [{ text: 'it ran for more than 250 ms' }],
    [{ text: 'it needed more than 64 MiB of memory' }],
  ]);
});

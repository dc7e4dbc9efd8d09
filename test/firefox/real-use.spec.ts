import { WebSocketServer } from 'ws';
import { atPath, onRequest, onResponse, patch, replace, under } from '../support/rules';
import { document, send } from '../support/server';
import { expect, fetchIn, test } from './fixtures';

test('a proxied module finds its imports on a server with no CORS, for as long as the rule is on', async ({
  site,
  load,
  open,
  sluice,
  notesOn,
}) => {
  const dev = site.at('dev.localhost');
  const code = (text) => send(text, 'text/javascript', { 'cache-control': 'max-age=600' });
  site.route('/', document('<script type=module src=/app/main.js></script>'));
  site.route('/src/main.js', code('import { word } from "./word.js"; document.title = word'));
  for (const path of ['/src/word.js', '/private.js']) site.route(path, code('export const word = "imported"'));
  const proxy = onRequest('dev', undefined, { type: 'proxy', from: `${site.origin}/app`, to: `${dev}/src` });
  let page;
  for (const more of [[], [onRequest('cors', under(site.origin), { type: 'allowCors' })]]) {
    await load([proxy, ...more]);
    page = await open('/');
    await expect.poll(() => page.title()).toBe('imported');
  }
  expect(await notesOn('/app/main.js')).toContain(`Rules for ${site.origin}/app miss those files`);
  const imported = (url) => page.evaluate(`import("${url}").then(({ word }) => word, () => "refused")`);
  expect([await imported(`${dev}/src/word.js?1`), await imported(`${dev}/private.js`)]).toEqual([
    'imported',
    'refused',
  ]);
  await sluice.removeAll();
  let count = 1;
  await expect.poll(() => imported(`${dev}/src/word.js?${++count}`)).toBe('refused');
});

test('the log says that a page gave a request up, and what a listener left undone', async ({
  site,
  load,
  open,
  sluice,
}) => {
  new WebSocketServer({ server: site.http });
  site.route('/late', send('{"a":0}', 'application/json'));
  const [wait, edit] = [{ type: 'delay', ms: 2000 }, patch({ op: 'replace', path: '/a', value: 1 })];
  await load([
    onRequest('early', atPath('/early'), wait),
    onResponse('late', atPath('/late'), wait, edit),
    onRequest('slow', atPath('/slow'), { type: 'throttle', kbps: 8000 }),
    onRequest('down', atPath('/down'), { type: 'block', error: 'TimedOut' }),
    onResponse('json', { all: [atPath('/socket'), { field: 'responseJson', key: '/a', op: 'exists' }] }, edit),
  ]);
  const page = await open('/');
  await page.evaluate(async () => {
    await new Promise((opened) => new WebSocket(`ws://${location.host}/socket`).addEventListener('open', opened));
  });
  for (const path of ['/early', '/late']) {
    await page.evaluate((path) => {
      window.asking = new AbortController();
      fetch(path, { signal: asking.signal }).catch(() => {});
    }, path);
    const isHeld = async () => (await sluice.log()).some(({ url }) => url.endsWith(path));
    await expect.poll(isHeld, { intervals: [20] }).toBe(true);
    await page.evaluate(() => asking.abort());
  }
  for (const path of ['/slow', '/down']) await fetchIn(page, path, { method: 'POST', body: 'a' });
  const entries = async () => (await sluice.log()).map(({ rules, outcome, notes }) => [...rules, outcome, `${notes}`]);
  await expect.poll(entries).toEqual([
    ['early', 'cancelled', 'The page gave the request up.'],
    ['late', 'cancelled', expect.stringMatching(/^(?!.*server).*page gave/)],
    ['slow', 'pass', expect.stringMatching(/^The upload was not slowed/)],
    ['down', 'fail', expect.stringMatching(/cannot fail a request with TimedOut/)],
  ]);
});

test('a script that its server cuts short neither runs nor keeps its page loading, whichever Firefox tells first', async ({
  site,
  load,
  open,
}) => {
  site.route('/cut.js', (_, response) =>
    response
      .writeHead(200, { 'content-type': 'text/javascript', 'content-length': 99 })
      .write('window.half = 1', () => response.destroy()),
  );
  site.route('/', document('<script src=/cut.js></script>'));
  await load([onResponse('swap', atPath('/cut.js'), replace('old', 'new'))]);
  const page = await open('/');
  for (let round = 0; round < 12; round++) {
    await page.goto(`${site.origin}/?${round}`);
    expect(await page.evaluate(() => window.half)).toBeUndefined();
  }
});

test('a page behind a login prompt loads under a body rule, and is edited', async ({ site, load, open, notesOn }) => {
  const challenge = send('no', 'text/html', { 'www-authenticate': 'Basic realm="staging"' }, 401);
  site.route('/staging', (request, response) =>
    (request.headers.authorization ? document('<body>old') : challenge)(request, response),
  );
  await load([onResponse('edit', atPath('/staging'), replace('old', 'new'))]);
  const page = await open(`${site.origin.replace('//', '//user:word@')}/staging`);
  expect(await page.evaluate(() => document.body.textContent)).toBe('new');
  expect(site.received('/staging').map(({ headers }) => 'authorization' in headers)).toEqual([false, true]);
  expect(await notesOn('/staging')).toMatch(
    /^Rule edit: replaceText was skipped, because Firefox may answer this[^.]*\.$/,
  );
});

test('a call to another origin reads an edited 401, and one that logs in gets the edited response', async ({
  site,
  load,
  open,
}) => {
  const headers = { 'www-authenticate': 'Basic realm="api"', 'access-control-allow-origin': '*' };
  site.route('/me', (request, response) =>
    (request.headers.authorization ? send('old in', 'text/plain') : send('old out', 'text/plain', headers, 401))(
      request,
      response,
    ),
  );
  await load([onResponse('edit', atPath('/me'), replace('old', 'new'))]);
  const page = await open('/');
  expect((await fetchIn(page, `${site.other}/me`)).text).toBe('new out');
  const text = await page.evaluate(
    () =>
      new Promise((done) => {
        const xhr = Object.assign(new XMLHttpRequest(), { timeout: 5000, onloadend: () => done(xhr.responseText) });
        xhr.open('GET', '/me', true, 'user', 'word');
        xhr.send();
      }),
  );
  expect(text).toBe('new in');
});

import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { launch } from '../support/browser';
import { document, send, startSite } from '../support/server';
import { expect, fetchIn, test } from './fixtures';

const BYTES = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));

function serveShop(site) {
  let polls = 0;
  site.route('/', document('<link rel="stylesheet" href="/a.css"><script src="/a.js"></script><h1>Café {{1}}</h1>'));
  site.route('/a.css', send(gzipSync('h1 { color: rgb(1, 2, 3) }'), 'text/css', { 'content-encoding': 'gzip' }));
  site.route('/a.js', send('window.ready = "ja"', 'text/javascript'));
  site.route('/bytes', send(BYTES, 'application/octet-stream'));
  site.route('/poll', (request, response) => send(String(++polls))(request, response));
  site.route('/old', send('', 'text/plain', { location: '/new' }, 302));
  site.route('/new', send('moved', 'text/plain', { 'set-cookie': ['a=1', 'b=2'] }));
  site.route('/gone', send('no such thing', 'text/plain', {}, 404));
  site.route('/reset', (request) => request.socket.destroy());
  site.route('/upper', (request, response, body) => send(String(body).toUpperCase(), 'text/plain')(request, response));
  site.route('/size', (request, response, body) => send(String(body.length))(request, response));
  site.route(
    '/cors',
    send('"far"', undefined, { 'access-control-allow-origin': '*', 'access-control-allow-methods': '*' }),
  );
}

/** Uses the shop, and gives all that the page saw. */
function useShop(page, other) {
  return page.evaluate(async (other) => {
    const call = (url, init) =>
      fetch(url, init).then(
        async (response) => [response.status, response.url, await response.text()],
        () => 'failed',
      );
    const form = (value) => {
      const body = new FormData();
      body.append('note', value);
      return { method: 'POST', body };
    };
    const heading = document.querySelector('h1');
    return {
      page: [heading.textContent, getComputedStyle(heading).color, window.ready],
      bytes: [...new Uint8Array(await (await fetch('/bytes')).arrayBuffer())],
      polls: [await call('/poll'), await call('/poll')],
      posts: [await call('/upper', { method: 'POST', body: 'é' }), await call('/upper', { method: 'POST', body: 'b' })],
      forms: [await call('/size', form('short')), await call('/size', form('much longer'))],
      others: [
        await call('/old'),
        await call('/gone'),
        await call('/reset'),
        await call(`${other}/cors`, { method: 'PUT' }),
      ],
      cookies: document.cookie,
    };
  }, other);
}

async function record(path) {
  const site = await startSite();
  serveShop(site);
  const { context } = await launch('', { recordHar: { path, content: 'embed' } });
  try {
    const page = await context.newPage();
    await page.goto(site.origin);
    return { site, live: await useShop(page, site.other) };
  } finally {
    await context.close();
    site.close();
  }
}

test('a tab that Playwright recorded replays with its server stopped', async ({
  sluice,
  open,
  site: running,
}, info) => {
  const path = info.outputPath('visit.har');
  const { site, live } = await record(path);
  await expect(fetch(site.origin)).rejects.toThrow();
  expect(live).toMatchObject({ page: ['Café {{1}}', 'rgb(1, 2, 3)', 'ja'], bytes: [...BYTES], cookies: 'a=1; b=2' });

  const { rulesets, problems } = await sluice.importFiles([{ name: 'visit.har', text: readFileSync(path, 'utf8') }]);
  expect([rulesets[0].format, problems]).toEqual(['har', []]);
  const page = await open(`${site.origin}/`);
  expect(await useShop(page, site.other)).toEqual(live);
  expect((await fetchIn(page, '/poll')).text).toBe('2');

  const elsewhere = await open('/');
  expect((await fetchIn(elsewhere, '/unrecorded')).status).toBe(200);
  await sluice.setUnrecorded(rulesets[0].id, 'fail');
  expect((await fetchIn(elsewhere, '/unrecorded')).status).toBe('failed');
  expect(running.received('/unrecorded')).toHaveLength(1);
  expect((await useShop(await open(`${site.origin}/`), site.other)).others).toEqual(live.others);
});

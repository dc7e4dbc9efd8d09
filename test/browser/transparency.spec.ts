import { brotliCompressSync, gzipSync } from 'node:zlib';
import { is, onRequest, onResponse, patch, replace, seeded, setHeader, under } from '../support/rules';
import { expect, test } from './fixtures';

const STATUSES = [200, 200, 200, 201, 204, 206, 299, 304, 400, 404, 418, 500, 599];
const TYPES = ['text/plain', 'text/html; charset=gbk', 'application/json', 'image/png', 'text/css; charset=utf-16le'];
const VALUES = ['plain', 'a,  b', '', 'caf\xe9 cr\xe8me', Buffer.from('值😀').toString('latin1')];

function randomBytes(random) {
  const text = ['{"n":9007199254740993, "p":1.10}', '你好 😀', '\uFEFFmarked', 'line\r\nline\n', ''];
  return random() < 0.5 ? Buffer.from(random.pick(text)) : Buffer.from(random.some(0, 3000, () => random.below(256)));
}

function randomExchange(random, at) {
  const method = random.pick(['GET', 'POST', 'PUT', 'HEAD']);
  const [encoding, pack] = random.pick([[], [], ['gzip', gzipSync], ['br', brotliCompressSync]]);
  const body = pack ? pack(randomBytes(random)) : randomBytes(random);
  const headers = [
    ['Content-Type', random.pick(TYPES)],
    ...(encoding ? [['Content-Encoding', encoding]] : []),
    ...(random() < 0.5 ? [['Content-Length', String(body.length)]] : []),
    ...random.some(0, 3, () => [random.pick(['X-A', 'x-b']), random.pick(VALUES)]),
  ];
  const sent = ['POST', 'PUT'].includes(method) ? [...randomBytes(random)] : undefined;
  return { path: `/t/${at}`, method, sent, value: random.pick(VALUES), status: random.pick(STATUSES), headers, body };
}

async function observe(page, site, exchanges) {
  const from = site.received().length;
  const seen = await page.evaluate(
    async (calls) => {
      const all = [];
      for (const { path, method, sent, value } of calls) {
        const init = { method, body: sent && new Uint8Array(sent), headers: { 'X-Sent': value }, cache: 'no-store' };
        const response = await fetch(path, init);
        const bytes = [...new Uint8Array(await response.arrayBuffer())].join();
        all.push({
          path,
          status: response.status,
          text: response.statusText,
          headers: Object.fromEntries(response.headers),
          bytes,
        });
      }
      return all;
    },
    exchanges.map(({ path, method, sent, value }) => ({ path, method, sent, value })),
  );
  const received = site.received().slice(from);
  return {
    seen,
    received: received.map(({ method, url, rawHeaders, bytes }) => ({
      method,
      url,
      rawHeaders,
      bytes: bytes.toString('hex'),
    })),
  };
}

function serveRandom(site, seed) {
  const random = seeded(seed);
  const exchanges = random.some(60, 60, (at) => randomExchange(random, at));
  for (const { path, status, headers, body } of exchanges) {
    site.route(path, (_, response) => {
      response.sendDate = false;
      response.writeHead(status, headers.flat()).end(body);
    });
  }
  return exchanges;
}

test('claiming rules that change nothing leave random traffic exactly as it is with no rules', async ({
  page,
  site,
  load,
  sluice,
}) => {
  const exchanges = serveRandom(site, 2026);
  const native = await observe(page, site, exchanges);
  const here = under(`${site.origin}/t/`);
  const idle = [replace('never in any body', 'x'), patch({ op: 'test', path: '/absent', value: 1 })];
  await load([
    onRequest(
      'request',
      here,
      ...idle,
      { type: 'removeQuery', name: 'absent' },
      { type: 'removeCookie', name: 'absent' },
    ),
    onResponse('response', here, ...idle, { type: 'removeHeader', name: 'X-Absent' }),
    onResponse('reads', { all: [here, is('responseBody', 'contains', 'never in any body')] }, { type: 'block' }),
  ]);
  expect(await observe(page, site, exchanges)).toEqual(native);
  const log = await sluice.log();
  expect(log.map(({ rules, outcome }) => [rules, outcome])).toEqual(
    exchanges.map(() => [['request', 'response'], 'pass']),
  );
});

test('editing one response header leaves the bytes of the others, and the body, as they are', async ({
  page,
  site,
  load,
}) => {
  const exchanges = serveRandom(site, 4052);
  const native = await observe(page, site, exchanges);
  await load([onResponse('mark', is('status', 'gte', 200), setHeader('X-Mark', '1'))]);
  const marked = native.seen.map((one) => ({ ...one, headers: { ...one.headers, 'x-mark': '1' } }));
  expect((await observe(page, site, exchanges)).seen).toEqual(marked);
});

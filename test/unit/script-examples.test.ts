import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { traffic } from '../support/scripts';

const examples = (...names) =>
  traffic(Object.fromEntries(names.map((name) => [name, readFileSync(`examples/${name}`, 'utf8')])));

test('the cart keeps its items', async () => {
  const send = examples('scripts/cart.js');
  const url = 'https://api.example.com/cart';
  await send(url, { method: 'POST', body: '{"id":1}' });
  expect((await send(url)).response.text).toBe('{"items":[{"id":1}]}');
  expect((await send(url, { method: 'DELETE' })).response.text).toBe('{"items":[]}');
});

test('orders are signed, and nothing else is', async () => {
  const send = examples('scripts/signing.json', 'scripts/signing.js');
  const url = 'https://api.example.com/orders';
  const signature = createHash('sha256').update(`development-key\nPOST\n${url}\né`).digest('hex');
  expect((await send(url, { method: 'POST', body: 'é' })).request.headers).toEqual({ 'x-signature': signature });
  expect((await send('/other')).isUnchanged).toBe(true);
});

test('the feed’s quotes are patched, and its orders refused', async () => {
  const send = examples('websockets.json');
  const say = async (direction, body) =>
    JSON.parse((await send('wss://feed.example.com/', { message: { direction, body } })).message.text);
  expect(await say('incoming', '{"type":"quote","price":9}')).toEqual({ type: 'quote', price: 0.01 });
  expect(await say('outgoing', '{"type":"order","id":"a1"}')).toEqual({ type: 'refused', id: 'a1' });
});

test.each(['es2023', 'es2023,dom'])('the examples fit the published types, with the libraries %s', (libraries) => {
  const options = `--ignoreConfig --noEmit --strict --allowJs --checkJs --module nodenext --lib ${libraries}`;
  const files = ['examples/scripts/cart.js', 'examples/scripts/signing.js'];
  const { stdout, status } = spawnSync(
    process.execPath,
    ['node_modules/typescript/bin/tsc', ...options.split(' '), ...files],
    { encoding: 'utf8' },
  );
  expect([stdout, status]).toEqual(['', 0]);
});

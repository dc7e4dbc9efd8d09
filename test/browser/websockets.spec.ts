import { readFileSync } from 'node:fs';
import { Server } from 'socket.io';
import { document, send } from '../support/server';
import { connect, converse, echoOn, gotIn, onMessage, say } from '../support/sockets';
import { expect, test } from './fixtures';

const become = (body) => ({ type: 'setBody', body });
const firstPause = async (sluice) => {
  await expect.poll(() => sluice.paused()).not.toEqual([]);
  return (await sluice.paused())[0];
};

test('messages are replaced, patched, dropped and answered, and logged, with no debugger', async ({
  site,
  page,
  load,
  sluice,
  tabId,
}) => {
  const heard = echoOn(site);
  const { rules } = await load([
    onMessage('outgoing', 'old', become('new')),
    onMessage('outgoing', 'secret', { type: 'block' }),
    onMessage('outgoing', 'ping', { type: 'reply', body: 'pong' }),
    onMessage('incoming', 'bytes', { type: 'setBody', base64: 'AP8=' }),
    {
      id: 'price',
      stage: 'message',
      when: {
        all: [
          { field: 'json', key: '/type', op: 'equals', value: 'quote' },
          { field: 'direction', op: 'equals', value: 'incoming' },
        ],
      },
      do: [{ type: 'patchJson', patch: [{ op: 'replace', path: '/price', value: 0 }] }],
    },
  ]);
  await connect(page);
  const quote = '{"type":"quote","price":9}';
  expect(await converse(page, 'ping', 'old', 'secret', [0, 255, 128], '', 'é😀', 'bytes', quote)).toEqual([
    ...['pong', 'new', [0, 255, 128], '', 'é😀', [0, 255]],
    '{"type":"quote","price":0}',
  ]);
  expect(heard).toEqual(['new', [0, 255, 128], '', 'é😀', 'bytes', quote, 'end']);
  expect(new Set(rules.map(({ engine }) => engine))).toEqual(new Set(['page']));
  const id = await tabId(page);
  expect((await sluice.log()).map(({ rules, outcome, engine, tabId }) => [rules[0], outcome, engine, tabId])).toEqual([
    ['outgoing-ping', 'respond', 'page', id],
    ['outgoing-old', 'edited', 'page', id],
    ['outgoing-secret', 'fail', 'page', id],
    ['incoming-bytes', 'edited', 'page', id],
    ['price', 'edited', 'page', id],
  ]);
  expect((await sluice.tabs()).find((tab) => tab.tabId === id).debugged).toBe(false);
});

test('a rule for one socket leaves the others alone, until the rules change', async ({ site, page, load }) => {
  echoOn(site);
  const forPath = (value) => [
    {
      id: 'one',
      stage: 'message',
      when: { field: 'path', op: 'equals', value },
      do: [{ type: 'replaceText', text: 'a', with: 'b' }],
    },
  ];
  await load(forPath('/chat'));
  await connect(page, '/other');
  expect(await converse(page, 'a')).toEqual(['a']);
  await page.evaluate(() => socket.addEventListener('message', ({ isTrusted }) => got.push(isTrusted)));
  await say(page, 'x');
  await expect.poll(() => gotIn(page)).toEqual(['x', true]);
  await load(forPath('/other'));
  expect(await converse(page, 'a')).toContain('b');
});

test('what the page sends keeps its order, up to its close', async ({ site, page, load }) => {
  const heard = echoOn(site);
  await load([onMessage('outgoing', 'slow', { type: 'delay', ms: 200 })]);
  await connect(page);
  const states = await page.evaluate(() => {
    const bytes = Uint8Array.of(9, 1, 2, 9);
    socket.send('slow é');
    socket.send(new Blob([Uint8Array.of(7)]));
    socket.send(bytes.subarray(1, 3));
    bytes.fill(0);
    socket.send(42);
    socket.close(4001);
    const now = [socket.readyState, socket.bufferedAmount];
    socket.send('too late');
    return new Promise((resolve) => {
      socket.onclose = ({ code }) => resolve([...now, code, got]);
    });
  });
  expect(states).toEqual([2, 12, 4001, []]);
  await expect.poll(() => heard).toEqual(['slow é', [7], [1, 2], '42', 'close 4001']);
});

test('what the server sends keeps its order, up to its close', async ({ site, page, load }) => {
  echoOn(site);
  await load([onMessage('incoming', 'slow', { type: 'delay', ms: 200 })]);
  await connect(page);
  const seen = await page.evaluate(async () => {
    const next = (type) => new Promise((resolve) => socket.addEventListener(type, resolve, { once: true }));
    const seen = [];
    socket.send('burst');
    for (let count = 0; count < 3; count++) seen.push([(await next('message')).data, socket.readyState]);
    const { code, reason, wasClean } = await next('close');
    return [...seen, [code, reason, wasClean, socket.readyState]];
  });
  expect(seen).toEqual([
    ['slow', 1],
    ['second', 1],
    ['third', 1],
    [4000, 'done', true, 3],
  ]);
});

test('a paused message can be edited or aborted, and goes on when its tab is switched off', async ({
  site,
  page,
  load,
  sluice,
  tabId,
}) => {
  const heard = echoOn(site);
  await load([onMessage('outgoing', 'hold', { type: 'pause' })]);
  await connect(page);
  await say(page, 'hold 1', 'after');
  const first = await firstPause(sluice);
  expect([first.stage, first.body, heard]).toEqual(['message', 'hold 1', []]);
  await sluice.resume(first.id, { body: 'edited' });
  await say(page, 'hold 2');
  await sluice.abort((await firstPause(sluice)).id);
  await say(page, 'hold 3');
  await firstPause(sluice);
  await sluice.setTab(await tabId(page), false);
  await expect.poll(() => heard).toEqual(['edited', 'after', 'hold 3']);
  expect(await sluice.paused()).toEqual([]);
});

test('a page that leaves sends its last messages, and its pauses go', async ({ site, page, load, sluice }) => {
  const heard = echoOn(site);
  await load([onMessage('outgoing', 'hold', { type: 'pause' })]);
  await connect(page);
  await page.evaluate(() => addEventListener('pagehide', () => socket.send('bye')));
  await say(page, 'hold');
  await firstPause(sluice);
  await page.goto(`${site.origin}/?next`);
  await expect.poll(() => heard.slice(0, 2)).toEqual(['hold', 'bye']);
  await expect.poll(() => sluice.paused()).toEqual([]);
});

test('a script follows a socket from its start to its end', async ({ site, page, load, sluice }) => {
  echoOn(site);
  await load(
    `function onWebSocketStart(ctx, flow) { ctx.setVariable('path', flow.layer.data.handshake_request.url.slice(-3)); }
    function onWebSocketMessage(ctx, flow, message) {
      if (message.content.text === 'drop') return 'DROP';
      if (message.content.text === 'who') message.content.text = flow.rule_variables.path + flow.layer.data.messages.length;
    }
    function onWebSocketError(ctx, flow, error) { console.log(error); }
    function onWebSocketEnd(ctx, flow, code, reason) { console.log(code, reason, flow.layer.data.closed); }`,
    'socket.js',
  );
  await connect(page);
  expect(await converse(page, 'drop', 'who')).toEqual(['/ws1']);
  const printed = async () => (await sluice.log()).flatMap(({ output }) => output.map(({ text }) => text));
  await page.evaluate(() => socket.close(4002, 'enough'));
  await expect.poll(printed).toEqual(['4002 enough true']);
  site.close();
  await page.evaluate(() => void new WebSocket(socket.url));
  await expect.poll(printed).toEqual(['4002 enough true', 'The connection failed.', '1006  true']);
});

test('Socket.IO works unchanged under a rule that matches nothing, and one event is rewritten under one that does', async ({
  site,
  load,
  open,
}) => {
  site.route('/io.js', send(readFileSync('node_modules/socket.io-client/dist/socket.io.js'), 'text/javascript'));
  site.route('/app', document('<script src="/io.js"></script>'));
  const server = new Server(site.http, { serveClient: false, pingInterval: 100 });
  server.on('connection', (client) =>
    client.on('order', (order, bytes, acknowledge) => {
      client.emit('price', { item: order.item, cents: 500 });
      client.emit('stock', { item: order.item, cents: 500 }, bytes);
      acknowledge('thanks');
    }),
  );
  const shop = async () =>
    (await open('/app')).evaluate(async () => {
      const client = io();
      const events = [];
      client.onAny((name, data, bytes = []) => events.push([name, data, [...new Uint8Array(bytes)]]));
      await new Promise((upgraded) => client.io.engine.once('upgrade', upgraded));
      const answer = await client.emitWithAck('order', { item: 'thé' }, Uint8Array.of(0, 255));
      for (const _ of [1, 2]) await new Promise((pinged) => client.io.once('ping', pinged));
      return { events, answer, transport: client.io.engine.transport.name, connected: client.connected };
    });
  const expected = (cents) => ({
    events: [
      ['price', { item: 'thé', cents }, []],
      ['stock', { item: 'thé', cents: 500 }, [0, 255]],
    ],
    answer: 'thanks',
    transport: 'websocket',
    connected: true,
  });
  const cheaper = { type: 'replaceText', text: '500', with: '1' };
  await load([onMessage('incoming', '["never"', cheaper)]);
  expect(await shop()).toEqual(expected(500));
  await load([onMessage('incoming', '["price"', cheaper)]);
  expect(await shop()).toEqual(expected(1));
  server.engine.close();
});

test('rules about text leave binary messages intact, and a script can edit them', async ({ site, page, load }) => {
  echoOn(site);
  const source = `function onWebSocketMessage(ctx, flow, { opcode, direction, content }) {
    if (opcode === 'Binary' && direction === 'ServerToClient' && content.size === 1) content.content = btoa('\\xff\\0');
  }`;
  await load([
    onMessage('outgoing', 'x', { type: 'block' }),
    {
      id: 'all',
      stage: 'message',
      do: [
        { type: 'replaceText', text: 'a', with: 'b' },
        { type: 'script', source },
      ],
    },
  ]);
  await connect(page);
  const bytes = [...Buffer.from('xa')];
  expect(await converse(page, 'x', 'a', bytes, [1])).toEqual(['b', bytes, [255, 0]]);
});

test('a busy socket keeps its order, its pauses and its log, and follows a change of the rules', async ({
  site,
  page,
  load,
  sluice,
  running,
}) => {
  echoOn(site);
  const rules = (word) => [
    onMessage('outgoing', 'old', { type: 'replaceText', text: 'old', with: word }),
    onMessage('incoming', 'ad', { type: 'block' }),
    onMessage('incoming', 'wait', { type: 'pause' }),
  ];
  await load(rules('new'));
  await connect(page);
  const numbered = (word) => Array.from({ length: 100 }, (_, at) => `${word} ${at}`);
  expect(await converse(page, ...numbered('old'))).toEqual(numbered('new'));
  await expect.poll(() => sluice.log()).toHaveLength(100);
  // The frame is lent its rules in the background.
  const hasJudge = async (id) =>
    (await chrome.scripting.executeScript({ target: { tabId: id }, func: () => 'makeSluiceJudge' in globalThis }))[0]
      .result;
  await expect.poll(async () => (await running.worker()).evaluate(hasJudge, await running.tabId(page))).toBe(true);
  const going = converse(page, 'ad', 'wait', ...numbered('old'));
  await expect.poll(() => sluice.paused()).toHaveLength(1);
  await sluice.resume((await sluice.paused())[0].id, { body: 'done' });
  expect(await going).toEqual(['done', ...numbered('new')]);
  await expect.poll(() => sluice.log()).toHaveLength(202);
  await load(rules('newer'));
  expect(await converse(page, 'old')).toEqual(['newer']);
});

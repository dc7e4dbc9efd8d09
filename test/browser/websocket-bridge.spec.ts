import { launch } from '../support/browser';
import { document } from '../support/server';
import { connect, connectInPage, converse, echoOn, gotIn, onMessage, say } from '../support/sockets';
import { stopWorker } from '../support/worker-life';
import { expect, loadInto, test } from './fixtures';

const RENAME = [onMessage('outgoing', 'old', { type: 'setBody', body: 'new' })];
const HOLD = onMessage('outgoing', 'wait', { type: 'pause' });
const EARLY = `<script>(${connectInPage})().then(() => socket.send('old'))</script>`;

const isNative = (page) =>
  page.evaluate(() =>
    [WebSocket, WebSocket.prototype.send, WebSocket.prototype.constructor].every((one) =>
      /^function \w+\(\) { \[native code\] }$/.test(Function.prototype.toString.call(one)),
    ),
  );

/** Everything that a page can find out about its sockets, apart from `isTrusted`. */
async function probe() {
  const url = `ws://${location.host}/ws`;
  const failure = (call) => {
    try {
      call();
      return 'none';
    } catch (error) {
      return `${error.name}: ${error.message}`;
    }
  };
  class Chat extends WebSocket {
    send(data) {
      super.send(typeof data === 'string' ? `<${data}>` : data);
    }
  }
  const socket = new Chat(url);
  const next = (type) => new Promise((resolve) => socket.addEventListener(type, resolve, { once: true }));
  const seen = [
    [`${WebSocket}`, WebSocket.name, WebSocket.length, Object.keys(WebSocket), Object.keys(WebSocket.prototype)],
    [WebSocket.OPEN, socket.CLOSED, Chat.CLOSING, WebSocket.prototype.constructor === WebSocket],
    [socket instanceof Chat, socket instanceof WebSocket, socket instanceof EventTarget, `${socket}`],
    [Reflect.ownKeys(socket), socket.readyState, socket.binaryType, socket.url === url],
    [() => WebSocket(url), () => new WebSocket(), () => new WebSocket('ftp://x'), () => socket.send('early')].map(
      failure,
    ),
  ];
  const order = [];
  const removed = () => order.push('removed');
  socket.addEventListener('message', () => order.push('first'));
  socket.onmessage = function () {
    order.push(this === socket);
  };
  socket.addEventListener('message', { handleEvent: () => order.push('object') });
  socket.addEventListener('message', removed);
  socket.removeEventListener('message', removed);
  await next('open');
  seen.push(
    [
      () => socket.close(1),
      () => socket.close(1000, 'é'.repeat(62)),
      () => WebSocket.prototype.send.call(socket),
      () => WebSocket.prototype.send.call({}, ''),
    ].map(failure),
  );
  socket.send('é');
  seen.push(socket.bufferedAmount, socket.readyState);
  const event = await next('message');
  seen.push([event instanceof MessageEvent, event.data, event.origin, event.target === socket, event.lastEventId]);
  const large = Uint8Array.from({ length: 300_000 }, (_, at) => at * 7);
  for (const type of ['blob', 'arraybuffer']) {
    socket.binaryType = type;
    socket.send(large.buffer);
    const { data } = await next('message');
    const bytes = new Uint8Array(await new Response(data).arrayBuffer());
    seen.push([data instanceof Blob, data instanceof ArrayBuffer, bytes.join() === large.join()]);
  }
  socket.send('unheard');
  socket.close(3000, 'bye');
  seen.push(socket.readyState);
  const { code, reason, wasClean } = await next('close');
  return [...seen, order, code, reason, wasClean, socket.readyState];
}

test('a bridged socket behaves as a native one', async ({ site, page, load }) => {
  echoOn(site);
  const native = await page.evaluate(probe);
  await load(RENAME);
  await page.reload();
  expect(await isNative(page)).toBe(false);
  expect(await page.evaluate(probe)).toEqual(native);
});

test('a message too large for the rules passes whole', async ({ site, page, load }) => {
  echoOn(site);
  await load(RENAME);
  await connect(page);
  const length = await page.evaluate(() => {
    socket.send(new Uint8Array(17 * 2 ** 20));
    return new Promise((resolve) => {
      socket.onmessage = ({ data }) => resolve(data.byteLength);
    });
  });
  expect(length).toBe(17 * 2 ** 20);
});

test('the bridge is there before the first script of a new tab, and in its frames', async ({ site, load, open }) => {
  echoOn(site);
  site.route('/early', document(EARLY));
  const frames = `<iframe src="/early"></iframe><iframe src="${site.other}/early"></iframe>
    <iframe srcdoc="${EARLY.replaceAll('"', '&quot;')}"></iframe>`;
  site.route('/frames', document(EARLY + frames));
  await load(RENAME);
  const page = await open('/frames');
  await expect.poll(() => Promise.all(page.frames().map(gotIn))).toEqual([['new'], ['new'], ['new'], ['new']]);
  const [popup] = await Promise.all([page.waitForEvent('popup'), page.evaluate(() => void window.open('/early'))]);
  await expect.poll(() => gotIn(popup).catch(() => [])).toEqual(['new']);
});

test('the bridge comes and goes with the switches of its tab, with no reload', async ({
  site,
  page,
  load,
  open,
  sluice,
  tabId,
}) => {
  echoOn(site);
  const other = await open('/');
  const { id } = await load(RENAME);
  await sluice.setRuleset(id, false);
  expect([await isNative(page), await isNative(other)]).toEqual([true, true]);

  await sluice.setRuleset(id, true, await tabId(page));
  await other.reload();
  await expect.poll(() => isNative(other)).toBe(true);
  await Promise.all([connect(page), connect(other)]);
  expect([await converse(page, 'old'), await converse(other, 'old')]).toEqual([['new'], ['old']]);

  await sluice.setTab(await tabId(page), false);
  expect([await isNative(page), await converse(page, 'old')]).toEqual([true, ['old']]);
  await sluice.setTab(await tabId(page), true);
  expect(await converse(page, 'old')).toEqual(['new']);
  await sluice.removeAll();
  expect([await isNative(page), await converse(page, 'old')]).toEqual([true, ['old']]);
});

test('a ruleset for other sites leaves a page native', async ({ site, load, open }) => {
  echoOn(site);
  await load({ sluice: 1, sites: ['localhost'], rules: RENAME });
  const [inside, outside] = [await open('/'), await open(`${site.other}/`)];
  await Promise.all([connect(inside), connect(outside)]);
  expect([await converse(inside, 'old'), await converse(outside, 'old')]).toEqual([['new'], ['old']]);
  expect(await isNative(outside)).toBe(true);
});

test('a page can neither listen to the bridge nor speak for it', async ({ site, load, open, sluice }) => {
  const heard = echoOn(site);
  site.route(
    '/nosy',
    document(`<script>
      const { stringify } = JSON;
      window.overheard = '';
      const tap = (holder, name) => {
        const own = holder[name];
        holder[name] = function (...values) {
          try { overheard += stringify([values, values[0]?.detail]); } catch {}
          return own.apply(this, values);
        };
      };
      tap(EventTarget.prototype, 'dispatchEvent'); tap(window, 'postMessage'); tap(MessagePort.prototype, 'postMessage');
      tap(Array.prototype, 'push'); tap(Map.prototype, 'set'); tap(WeakMap.prototype, 'set'); tap(Reflect, 'apply');
      for (const type of ['message', 'notice', 'report', 'sluice-offer'])
        addEventListener(type, (event) => { overheard += stringify([type, event.detail, event.data]); }, true);
      const node = new Text();
      node.addEventListener('notice', ({ detail }) => { if (detail.kind === 'verdict') overheard += 'answered'; });
      window.isAccepted = !dispatchEvent(new FocusEvent('sluice-offer', { relatedTarget: node, cancelable: true }));
      const detail = { kind: 'message', socket: 1, id: 1, url: 'ws://forged.test/', direction: 'outgoing', data: 'token' };
      for (const target of [node, window, document]) {
        target.dispatchEvent(new CustomEvent('report', { detail }));
        target.dispatchEvent(new CustomEvent('notice', { detail: { kind: 'state', isOn: false } }));
      }
    </script>`),
  );
  await load([
    onMessage('outgoing', 'token', { type: 'setBody', body: 'the-secret' }),
    onMessage('incoming', 'secret', { type: 'setBody', body: 'ok' }),
  ]);
  const page = await open('/nosy');
  await connect(page);
  expect([await converse(page, 'token'), heard[0]]).toEqual([['ok'], 'the-secret']);
  expect(await page.evaluate(() => [isAccepted, overheard])).toEqual([
    false,
    expect.not.stringMatching(/secret|answered/),
  ]);
  expect((await sluice.log()).map(({ url }) => new URL(url).hostname)).toEqual(['localhost', 'localhost']);
});

test('when the worker stops, held messages go on, and the next meet the rules again; when the extension goes, all pass', async ({
  site,
}) => {
  const heard = echoOn(site);
  const { context, sluice, worker } = await launch();
  try {
    const page = await context.newPage();
    await page.goto(site.origin);
    await loadInto(sluice, [...RENAME, HOLD]);
    await connect(page);
    await say(page, 'wait', 'after');
    await expect.poll(() => sluice.paused()).toHaveLength(1);
    await stopWorker(context, page);
    await expect.poll(() => gotIn(page)).toEqual(['wait', 'after']);
    expect(await converse(page, 'old')).toEqual(['wait', 'after', 'new']);

    await say(page, 'wait again');
    await expect.poll(() => sluice.paused()).toHaveLength(1);
    await (await worker()).evaluate(() => void setTimeout(() => chrome.management.uninstallSelf()));
    await expect.poll(() => heard.at(-1)).toBe('wait again');
    expect(await converse(page, 'old')).toEqual(['wait again', 'old']);
    expect(await isNative(page)).toBe(true);
  } finally {
    await context.close();
  }
});

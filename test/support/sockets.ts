import { WebSocketServer } from 'ws';

/** Echoes on the site's WebSockets. "burst" makes it send three messages and close. Returns what it has heard. */
export function echoOn(site) {
  const heard = [];
  new WebSocketServer({ server: site.http }).on('connection', (socket) => {
    socket.on('close', (code) => heard.push(`close ${code}`));
    socket.on('message', (bytes, binary) => {
      heard.push(binary ? [...bytes.subarray(0, 8)] : String(bytes));
      if (String(bytes) !== 'burst') return socket.send(bytes, { binary });
      for (const text of ['slow', 'second', 'third']) socket.send(text);
      socket.close(4000, 'done');
    });
  });
  return heard;
}

/** In a page: opens `window.socket`, and collects what it gets in `window.got`. */
export function connectInPage(path = '/ws') {
  const socket = new WebSocket(`${origin.replace('http', 'ws')}${path}`);
  const got = [];
  socket.binaryType = 'arraybuffer';
  socket.onmessage = ({ data }) => got.push(typeof data === 'string' ? data : [...new Uint8Array(data)]);
  Object.assign(window, { socket, got });
  return new Promise((opened) => socket.addEventListener('open', () => opened(undefined)));
}

export const connect = (page, path) => page.evaluate(connectInPage, path);
export const gotIn = (page) => page.evaluate(() => window.got);

export const say = (page, ...messages) =>
  page.evaluate((messages) => {
    for (const one of messages) window.socket.send(Array.isArray(one) ? new Uint8Array(one) : one);
  }, messages);

/** Sends the messages, and gives what came back before the echo of a last one. */
export async function converse(page, ...messages) {
  await say(page, ...messages, 'end');
  await page.waitForFunction(() => window.got.includes('end'));
  return page.evaluate(() => window.got.splice(0).slice(0, -1));
}

/** A message rule for the messages that contain `text`. */
export const onMessage = (direction, text, ...actions) => ({
  id: `${direction}-${text}`,
  stage: 'message',
  when: {
    all: [
      { field: 'direction', op: 'equals', value: direction },
      { field: 'body', op: 'contains', value: text },
    ],
  },
  do: actions,
});

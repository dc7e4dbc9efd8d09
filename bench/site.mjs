import { createServer } from 'node:http';
import { WebSocketServer } from 'ws';

const jsonOf = (bytes) => {
  const item = (id) => `{"id":${id},"name":"Item número ${id}","price":${id}.50,"tags":["a","b"]}`;
  const items = Array.from({ length: Math.round(bytes / 72) }, (_, id) => item(id));
  return Buffer.from(`{"items":[${items}],"flag":false}`);
};

/** A thousand numbered events a second. */
function tick(response) {
  const start = performance.now();
  let sent = 0;
  response.writeHead(200, { 'content-type': 'text/event-stream' });
  const timer = setInterval(() => {
    while (sent < performance.now() - start) response.write(`data: old ${sent++}\n\n`);
  }, 1);
  response.on('close', () => clearInterval(timer));
}

/** A loopback site with small and large JSON, a page of 200 scripts, a stream, and an echoing WebSocket. */
export async function startSite() {
  const bodies = { '/json/1': jsonOf(1e6), '/json/10': jsonOf(1e7) };
  const scripts = Array.from({ length: 200 }, (_, at) => `<script defer src="/part/${at}.js"></script>`).join('');
  const http = createServer((request, response) => {
    const [path] = request.url.split('?');
    const send = (type, body) =>
      response
        .writeHead(200, {
          'content-type': type,
          'content-length': Buffer.byteLength(body),
          'cache-control': 'no-store',
          'access-control-allow-origin': '*',
        })
        .end(body);
    if (['/', '/wake', '/page'].includes(path))
      send('text/html', `<!doctype html><link rel=icon href=data:,>${path === '/page' ? scripts : ''}`);
    else if (path === '/ticks') tick(response);
    else if (path === '/tab')
      send('text/html', `<link rel=icon href=data:,><body onload="new BroadcastChannel('tab').postMessage(0)">`);
    else if (path.startsWith('/part/')) send('text/javascript', 'window.parts = (window.parts ?? 0) + 1');
    else send('application/json', bodies[path] ?? JSON.stringify({ flag: false, mark: request.headers['x-mark'] }));
  });
  new WebSocketServer({ server: http }).on('connection', (socket) =>
    socket.on('message', (data) => socket.send(String(data))),
  );
  await new Promise((listening) => http.listen(0, '127.0.0.1', listening));
  return { bodies, origin: `http://127.0.0.1:${http.address().port}`, close: () => http.close().closeAllConnections() };
}

import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { generate } from 'selfsigned';

async function selfSigned() {
  const { private: key, cert } = await generate(undefined, { keyType: 'ec', algorithm: 'sha256' });
  return { key, cert };
}

/** A route that always gives the same answer. */
export const send =
  (body, type = 'application/json', headers = {}, status = 200) =>
  (_request, response) =>
    response.writeHead(status, { 'content-type': type, ...headers }).end(body);

export const moved = (location, status = 302) => send('', 'text/plain', { location }, status);

export const document = (markup = '', headers = {}) =>
  send(`<!doctype html><link rel="icon" href="data:,">${markup}`, 'text/html; charset=utf-8', headers);

/** A loopback site under two names, `origin` and the cross-site `other`. Paths without a route echo the request. */
export async function startSite({ isSecure = false } = {}) {
  const routes = new Map([['/', document('<body>')]]);
  const folders = new Map();
  const received = [];
  const scheme = isSecure ? 'https' : 'http';
  const http = isSecure ? createSecureServer(await selfSigned()) : createServer();
  http.on('request', (request, response) => {
    const chunks = [];
    request.on('data', (chunk) => chunks.push(chunk));
    request.on('end', () => {
      const { method, url, headers, rawHeaders } = request;
      const [path] = url.split('?');
      const bytes = Buffer.concat(chunks);
      received.push({ method, url, path, headers, rawHeaders, bytes });
      const route =
        routes.get(path) ??
        folders.get(/^\/[^/]*\//.exec(path)?.[0]) ??
        send(JSON.stringify({ method, url, headers, body: String(bytes) }));
      route(request, response, bytes);
    });
  });
  const sockets = new Set();
  http.on('connection', (socket) => sockets.add(socket));
  await new Promise((listening) => http.listen(0, '127.0.0.1', listening));
  const { port } = http.address();
  return {
    http,
    port,
    origin: `${scheme}://localhost:${port}`,
    other: `${scheme}://127.0.0.1:${port}`,
    /** The same server under a name such as shop.test. */
    at: (host) => `${scheme}://${host}:${port}`,
    route: (path, handler) => routes.set(path, handler),
    /** For all under a top folder, such as "/lib/". */
    routeUnder: (folder, handler) => folders.set(folder, handler),
    /** What reached the server at one path, or at any. */
    received: (path) => received.filter((request) => path === undefined || request.path === path),
    close() {
      http.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}

import { createServer } from 'node:http';

/** A route that always gives the same answer. */
export const send =
  (body, type = 'application/json', headers = {}, status = 200) =>
  (_request, response) =>
    response.writeHead(status, { 'content-type': type, ...headers }).end(body);

export const document = (markup = '') =>
  send(`<!doctype html><link rel="icon" href="data:,">${markup}`, 'text/html; charset=utf-8');

/** A loopback site under two names, `origin` and the cross-site `other`. Paths without a route echo the request. */
export async function startSite() {
  const routes = new Map([['/', document('<body>')]]);
  const received = [];
  const http = createServer((request, response) => {
    const chunks = [];
    request.on('data', (chunk) => chunks.push(chunk));
    request.on('end', () => {
      const { method, url, headers, rawHeaders } = request;
      const [path] = url.split('?');
      const bytes = Buffer.concat(chunks);
      received.push({ method, url, path, headers, rawHeaders, bytes });
      const route = routes.get(path) ?? send(JSON.stringify({ method, url, headers, body: String(bytes) }));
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
    origin: `http://localhost:${port}`,
    other: `http://127.0.0.1:${port}`,
    route: (path, handler) => routes.set(path, handler),
    /** What reached the server at one path, or at any. */
    received: (path) => received.filter((request) => path === undefined || request.path === path),
    close() {
      http.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}

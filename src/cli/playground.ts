// The demo's site. Its API answers alike under /playground/, which the demo's rules cover, and under /plain/.
import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { packagePath } from '../node/package-files';
import { listenOnLoopback } from './loopback';

const FILES = new Map([
  ['/', { file: 'demo/site/index.html', type: 'text/html' }],
  ['/page.js', { file: 'demo/site/page.js', type: 'text/javascript' }],
  ['/style.css', { file: 'demo/site/style.css', type: 'text/css' }],
  ['/icon.png', { file: 'dist/icons/on-128.png', type: 'image/png' }],
]);

const ENDPOINTS = new Map<string, (request: IncomingMessage, body: string) => unknown>([
  ['account', () => ({ id: 7, plan: 'free' })],
  ['whoami', ({ headers }) => ({ user: headers.authorization?.replace(/^Bearer /, '') ?? 'anonymous' })],
  ['track', () => ({ tracked: true })],
  ['v1/search', () => ({ engine: 'v1', results: 3 })],
  ['v2/search', () => ({ engine: 'v2', results: 12 })],
  ['pay', () => ({ paid: true })],
  ['echo', (_, body) => ({ received: body })],
]);

async function answer(request: IncomingMessage): Promise<[status: number, type: string, body: string | Buffer]> {
  const [path = ''] = (request.url ?? '').split('?');
  const asset = FILES.get(path);
  if (asset) return [200, asset.type, await readFile(packagePath(asset.file))];
  const endpoint = ENDPOINTS.get(path.replace(/^\/(playground|plain)\//, ''));
  const json = endpoint ? endpoint(request, await text(request)) : { error: 'Not found' };
  return [endpoint ? 200 : 404, 'application/json', JSON.stringify(json)];
}

/** Gives the playground's address. */
export async function servePlayground(signal: AbortSignal): Promise<string> {
  const server = createServer((request, response) =>
    answer(request).then(
      ([status, type, body]) =>
        response.writeHead(status, { 'content-type': type, 'cache-control': 'no-store' }).end(body),
      () => response.destroy(),
    ),
  );
  return `${await listenOnLoopback(server, 0, signal)}/`;
}

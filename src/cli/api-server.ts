// Who may use the HTTP API, and how requests and errors travel. What it does is in api-routes.ts.
import { createHash, timingSafeEqual } from 'node:crypto';
import { createServer, type IncomingMessage } from 'node:http';
import type { Sluice } from '../commands/table';
import { LIMITS } from '../rules/limits';
import { messageOf } from '../rules/problem';
import { type Answer, ApiError, routeFor } from './api-routes';
import { listenOnLoopback } from './loopback';
import { harmlessJson } from './terminal';

const digest = (text: string) => createHash('sha256').update(text).digest();

function admit({ headers, socket }: IncomingMessage, token: string): void {
  // A page on a name that was pointed at this machine still sends that name as its Host.
  const own = ['127.0.0.1', 'localhost'].map((name) => new URL(`http://${name}:${socket.localPort}`));
  if (!own.some(({ host }) => host === headers.host?.toLowerCase())) {
    throw new ApiError(403, `The Host must be ${own.map(({ host }) => host).join(' or ')}.`);
  }
  if (headers.origin !== undefined && !own.some(({ origin }) => origin === headers.origin)) {
    throw new ApiError(403, 'Requests from other origins are refused.');
  }
  const given = /^Bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1] ?? '';
  if (!timingSafeEqual(digest(given), digest(token))) {
    const message = 'Send the token that "sluice open" printed, as "Authorization: Bearer TOKEN".';
    throw new ApiError(401, message, { headers: { 'www-authenticate': 'Bearer' } });
  }
}

async function bodyOf(request: IncomingMessage): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  // It reads to the end even so: a client that is still sending would not see the answer.
  for await (const chunk of request) {
    size += chunk.length;
    if (size <= LIMITS.fileBytes) chunks.push(chunk);
  }
  if (size > LIMITS.fileBytes) throw new ApiError(413, `The body is over the limit of ${LIMITS.fileBytes >> 20} MiB.`);
  return Buffer.concat(chunks);
}

async function answer(request: IncomingMessage, sluice: Sluice, token: string): Promise<Answer> {
  try {
    admit(request, token);
    const { pathname, searchParams: query } = new URL(request.url ?? '/', 'http://localhost');
    const { handle, id } = routeFor(request.method ?? 'GET', pathname);
    return await handle({ sluice, id, query, body: await bodyOf(request) });
  } catch (error) {
    if (!(error instanceof ApiError)) return { status: 400, json: { error: messageOf(error) } };
    const { headers, ...details } = error.details;
    return { status: error.status, headers, json: { error: error.message, ...details } };
  }
}

/** Gives the API's base URL. */
export async function serveApi(sluice: Sluice, port: number, token: string, signal: AbortSignal): Promise<string> {
  const server = createServer(async (request, response) => {
    const { json, status = json === undefined ? 204 : 200, headers } = await answer(request, sluice, token);
    const type = json === undefined ? {} : { 'content-type': 'application/json; charset=utf-8' };
    response.writeHead(status, { 'cache-control': 'no-store', ...type, ...headers });
    response.end(json === undefined ? undefined : `${harmlessJson(JSON.stringify(json))}\n`);
  });
  return `${await listenOnLoopback(server, port, signal)}/api/v1`;
}

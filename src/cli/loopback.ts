import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';

/** Serves on this machine only, until the signal. Port 0 takes a free one. Gives the origin. */
export async function listenOnLoopback(server: Server, port: number, signal: AbortSignal): Promise<string> {
  server.listen({ port, host: '127.0.0.1', signal });
  signal.addEventListener('abort', () => server.closeAllConnections());
  await once(server, 'listening').catch((error: NodeJS.ErrnoException) => {
    throw new Error(`Cannot listen on port ${port}: ${error.code === 'EADDRINUSE' ? 'it is in use.' : error.message}`);
  });
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

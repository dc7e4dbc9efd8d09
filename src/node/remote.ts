// The worker's commands, from outside the browser.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { COMMANDS, type Sluice } from '../commands/table';
import type { Call, Reply } from '../commands/wire';

/** Runs a function in the extension's worker. The function is sent as text, so it can use only its argument. */
export type InWorker = <Argument, Result>(
  run: (argument: Argument) => Result | Promise<Result>,
  argument: Argument,
) => Promise<Result>;

export const WORKER_WAIT_MS = 30_000;

/** Asks until there is an answer. */
export async function poll<T>(ask: () => Promise<T | undefined>, timeoutMs: number, failure: string): Promise<T> {
  for (const deadline = Date.now() + timeoutMs; ; await sleep(25)) {
    const answer = await ask();
    if (answer !== undefined) return answer;
    if (Date.now() > deadline) throw new Error(failure);
  }
}

export const NO_WORKER = 'Sluice did not start in the browser. A policy may forbid unpacked extensions.';

export const isSluiceWorker = (): boolean => 'sluice' in globalThis;

const UPLOAD_BYTES = 3 * 2 ** 20;

type WithUploads = { sluiceUploads?: Record<string, Blob[]> };

async function keepInWorker([key, base64]: string[]): Promise<void> {
  const scope = globalThis as WithUploads;
  const piece = new Blob([(Uint8Array as unknown as { fromBase64(text?: string): BufferSource }).fromBase64(base64)]);
  await piece.slice(-1).arrayBuffer();
  scope.sluiceUploads = { ...scope.sluiceUploads, [`${key}`]: [...(scope.sluiceUploads?.[`${key}`] ?? []), piece] };
}

/** A file that is a Blob goes ahead in pieces, since one message cannot hold it. */
async function uploaded(file: unknown, inWorker: InWorker): Promise<unknown> {
  const { name, blob } = Object(file);
  if (!(blob instanceof Blob)) return file;
  const upload = randomUUID();
  for (let at = 0; at < blob.size; at += UPLOAD_BYTES)
    await inWorker(keepInWorker, [
      upload,
      Buffer.from(await blob.slice(at, at + UPLOAD_BYTES).arrayBuffer()).toString('base64'),
    ]);
  return { name, upload };
}

async function callInWorker({ command, args }: Call): Promise<Reply> {
  const { sluiceUploads = {} } = globalThis as WithUploads;
  for (const file of Array.isArray(args[0]) ? args[0].filter((one) => one?.upload in sluiceUploads) : []) {
    file.blob = new Blob(sluiceUploads[file.upload]);
    delete sluiceUploads[file.upload];
  }
  const { sluice } = globalThis as unknown as { sluice: Record<Call['command'], (...args: unknown[]) => unknown> };
  try {
    return { result: await sluice[command](...args) };
  } catch (error) {
    return { error: error instanceof Error ? error.message : String(error) };
  }
}

export function remoteSluice(inWorker: InWorker): Sluice {
  const method =
    (command: Call['command']) =>
    async (...given: unknown[]) => {
      // JSON would turn an argument that was left out into null.
      const args = given.slice(0, given.findLastIndex((argument) => argument !== undefined) + 1);
      if (Array.isArray(args[0])) args[0] = await Promise.all(args[0].map((file) => uploaded(file, inWorker)));
      const reply = await inWorker(callInWorker, { command, args });
      if ('error' in reply) throw new Error(reply.error);
      return reply.result;
    };
  const names = Object.keys(COMMANDS) as Call['command'][];
  return Object.fromEntries(names.map((name) => [name, method(name)])) as Sluice;
}

/** The ids by which DevTools and the extension know each tab. */
export const tabTargets = (inWorker: InWorker): Promise<{ id: string; tabId?: number }[]> =>
  inWorker(() => chrome.debugger.getTargets(), null);

// The pages' way to the worker: its commands, and word of what changed.
import { useEffect, useState } from 'preact/hooks';
import browser from 'webextension-polyfill';
import type { Topic } from '../commands/results';
import type { CommandName, Sluice } from '../commands/table';
import { type Call, EVENTS_PORT, IS_FIREFOX, type Reply } from '../commands/wire';
import { messageOf } from '../rules/problem';
import { say } from './say';

const awaited = new Set<(reply: undefined) => void>();

/** The service worker's own channel has no limit of size, but gives no word if the worker dies. */
async function postToWorker(message: Call): Promise<Reply | undefined> {
  const { port1, port2 } = new MessageChannel();
  (await navigator.serviceWorker.ready).active?.postMessage(message, [port2]);
  return new Promise((resolve) => {
    awaited.add(resolve);
    port1.onmessage = ({ data }) => {
      if (typeof data !== 'object') return;
      awaited.delete(resolve);
      resolve(data);
    };
  });
}

/** An extension message holds 64 MiB at most. No command that changes anything has a result of that size. */
const isTooLarge = (text: string) => /maximum allowed (length|size)/i.test(text);

async function send(message: Call): Promise<Reply | undefined> {
  const [files] = message.args;
  // Firefox's messages carry a Blob as it is.
  if (!IS_FIREFOX && Array.isArray(files) && files.some((file) => file?.blob)) return postToWorker(message);
  try {
    return await browser.runtime.sendMessage<Call, Reply | undefined>(message);
  } catch (error) {
    if (isTooLarge(messageOf(error))) return postToWorker(message);
    throw error;
  }
}

async function call(command: CommandName, args: unknown[]): Promise<unknown> {
  // In a message, an argument that is left undefined would become null.
  const given = args.slice(0, args.findLastIndex((argument) => argument !== undefined) + 1);
  const reply = await send({ command, args: given });
  if (!reply) throw new Error(say('Sluice did not answer. Try again.'));
  if ('error' in reply) throw new Error(reply.error);
  return reply.result;
}

export const sluice = new Proxy({} as Sluice, {
  get:
    (_, command) =>
    (...args: unknown[]) =>
      call(command as CommandName, args),
});

const watchers = new Set<{ topics: readonly Topic[]; wake(): void }>();
let isConnected = false;
let connections = 0;

/** Changes when the worker may have started afresh, and so forgotten what it kept in memory. */
export const connection = (): number => connections;

function connect(): void {
  isConnected = true;
  connections++;
  const port = browser.runtime.connect({ name: EVENTS_PORT });
  port.onMessage.addListener((topic) => {
    for (const { topics, wake } of watchers) if (topics.includes(topic as Topic)) wake();
  });
  port.onDisconnect.addListener(() => {
    for (const resolve of awaited) resolve(undefined);
    awaited.clear();
    setTimeout(() => {
      connect();
      for (const { wake } of watchers) wake();
    }, 500);
  });
}

const REST_MS = 80;

/** Runs `refresh` now and after each change, one run at a time. Returns the way to stop. */
export function watch(topics: readonly Topic[], refresh: () => Promise<unknown>): () => void {
  let isRunning = false;
  let isStale = false;
  const watcher = {
    topics,
    wake() {
      isStale = isRunning;
      if (isRunning || !watchers.has(watcher)) return;
      isRunning = true;
      refresh().finally(() =>
        setTimeout(() => {
          isRunning = false;
          if (isStale) watcher.wake();
        }, REST_MS),
      );
    },
  };
  if (!isConnected) connect();
  watchers.add(watcher);
  watcher.wake();
  return () => watchers.delete(watcher);
}

/** What `read` gives, kept up to date. Undefined until it has answered for this `key`. */
export function useLive<T>(topics: readonly Topic[], read: () => Promise<T>, key: unknown = null): T | undefined {
  const [state, setState] = useState<{ key: unknown; value: T }>();
  useEffect(() => {
    let isWanted = true;
    const stop = watch(topics, async () => {
      const value = await read();
      if (isWanted) setState({ key, value });
    });
    return () => {
      isWanted = false;
      stop();
    };
  }, [key]);
  return state && state.key === key ? state.value : undefined;
}

import { setTimeout as sleep } from 'node:timers/promises';
import type { Sluice } from '../commands/table';
import type { Browser } from '../node/find-browser';
import { findBrowsers } from '../node/find-browser';
import { firstThatStarts } from '../node/first-that-starts';
import { allowLocalNetwork } from '../node/local-network';
import { type InWorker, isSluiceWorker, NO_WORKER, poll, remoteSluice, WORKER_WAIT_MS } from '../node/remote';
import { type BrowserOptions, type BrowserProcess, hasDisplay, NoDisplay, startBrowser } from './browser-process';
import type { DevToolsPipe } from './devtools-pipe';
import { warn } from './terminal';

/** A running browser with Sluice in it. */
export interface Session {
  browser: Browser;
  sluice: Sluice;
  inWorker: InWorker;
  pipe: DevToolsPipe;
  headless: boolean;
  /** Aborts on Ctrl-C, when the browser closes, and when the work is done. */
  signal: AbortSignal;
  /** Resolves when `signal` aborts. */
  over: Promise<unknown>;
}

const ANSWER_MS = 2000;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

function connectToWorker(pipe: DevToolsPipe): InWorker {
  // What is asked of a worker as it stops waits for its next start, which may never come.
  const isSluice = (sessionId: string) =>
    Promise.race([
      pipe.evaluate(sessionId, isSluiceWorker, null).catch(() => false),
      sleep(ANSWER_MS, false, { ref: false }),
    ]);
  const sessions = new Map<string, string>();
  async function find() {
    const { targetInfos } = await pipe.send('Target.getTargets', { filter: [{ type: 'service_worker' }] });
    for (const { url, targetId } of targetInfos) {
      if (!url.startsWith('chrome-extension:')) continue;
      const sessionId = sessions.get(targetId) ?? (await pipe.attach(targetId).catch(() => undefined));
      if (sessionId === undefined) continue;
      sessions.set(targetId, sessionId);
      if (await isSluice(sessionId)) return sessionId;
    }
    return undefined;
  }
  // It is looked for each time, because the user can reload the extension.
  return async (run, argument) => pipe.evaluate(await poll(find, WORKER_WAIT_MS, NO_WORKER), run, argument);
}

async function start(
  browser: Browser,
  options: BrowserOptions,
): Promise<BrowserProcess & { browser: Browser; headless: boolean }> {
  const headless = options.headless || !hasDisplay();
  try {
    return { ...(await startBrowser(browser, { ...options, headless })), browser, headless };
  } catch (error) {
    if (headless || !(error instanceof NoDisplay)) throw error;
    return start(browser, { ...options, headless: true });
  }
}

/** Starts the first browser that will, for `work`, and leaves nothing of it behind, however that ends. */
export async function withSession(
  options: BrowserOptions,
  work: (session: Session) => Promise<unknown>,
): Promise<void> {
  const ending = new AbortController();
  const end = () => ending.abort();
  const over = new Promise((resolve) => ending.signal.addEventListener('abort', resolve));
  for (const signal of SIGNALS) process.on(signal, end);
  process.stdout.on('error', end);
  const { browser, pipe, headless, ended, close } = await firstThatStarts(
    findBrowsers(),
    (one) => start(one, options),
    { onFailure: (text) => text.split('\n').map((line) => warn(line)) },
  );
  const inWorker = connectToWorker(pipe);
  const gone = ended.then((isClean) => {
    if (!isClean) throw new Error('The browser crashed or was killed.');
  });
  try {
    const session = { browser, sluice: remoteSluice(inWorker), inWorker, pipe, headless, signal: ending.signal, over };
    // A call that fails because the browser is closing is no error of its own.
    const owning = Promise.all([
      session.sluice.catchEveryTab(true),
      allowLocalNetwork((parameters) => pipe.send('Browser.setPermission', parameters)),
    ]);
    const working = owning.then(() => work(session)).catch((error) => (pipe.isClosed ? gone : Promise.reject(error)));
    await Promise.race([working, over, gone]);
  } finally {
    end();
    await close();
  }
}

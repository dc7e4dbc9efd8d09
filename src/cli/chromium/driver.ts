import { setTimeout as sleep } from 'node:timers/promises';
import type { Browser } from '../../node/find-browser';
import { allowLocalNetwork } from '../../node/local-network';
import { extensionPath } from '../../node/package-files';
import { type InWorker, isSluiceWorker, NO_WORKER, poll, tabTargets, WORKER_WAIT_MS } from '../../node/remote';
import type { BrowserOptions, Driver } from '../driver';
import type { DevToolsPipe } from './devtools-pipe';
import { startBrowser } from './process';

const ANSWER_MS = 2000;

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

export async function driveChromium(browser: Browser, options: BrowserOptions): Promise<Driver> {
  const { pipe, ended, close } = await startBrowser(browser, options);
  const inWorker = connectToWorker(pipe);
  async function withPage<T>(tabId: number, use: (sessionId: string) => Promise<T>) {
    const target = (await tabTargets(inWorker)).find((candidate) => candidate.tabId === tabId);
    if (!target) throw new Error(`There is no tab ${tabId}.`);
    const sessionId = await pipe.attach(target.id);
    try {
      return await use(sessionId);
    } finally {
      await pipe.send('Target.detachFromTarget', { sessionId }).catch(() => undefined);
    }
  }
  return {
    browser,
    inWorker,
    load: async (tabId, url) => (await withPage(tabId, (id) => pipe.send('Page.navigate', { url }, id))).errorText,
    inPage: (tabId, run) => withPage(tabId, (sessionId) => pipe.evaluate(sessionId, run, null)),
    prepare: () => allowLocalNetwork((parameters) => pipe.send('Browser.setPermission', parameters)),
    isClosed: () => pipe.isClosed,
    reinstall: () => pipe.send('Extensions.loadUnpacked', { path: extensionPath }),
    ended,
    close,
  };
}

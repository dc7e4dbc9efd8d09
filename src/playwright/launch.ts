import type { BrowserContext, BrowserType, Page, Worker } from '@playwright/test';
import type { Sluice } from '../commands/table';
import { browserAt, requireBrowser } from '../node/find-browser';
import { loadingPlan } from '../node/load-extensions';
import { extensionPath } from '../node/package-files';
import {
  type InWorker,
  isSluiceWorker,
  NO_WORKER,
  poll,
  remoteSluice,
  tabTargets,
  WORKER_WAIT_MS,
} from '../node/remote';

export type LaunchOptions = Parameters<BrowserType['launchPersistentContext']>[1] & {
  /** The folders of the unpacked extensions to load; Sluice's own if left out. */
  extensions?: string[];
  /** False leaves the new tabs of other sites alone, as an everyday browser does. */
  catchEveryTab?: boolean;
};

export interface Launched {
  context: BrowserContext;
  sluice: Sluice;
  /** The extension's service worker, once it runs. */
  worker(): Promise<Worker>;
  tabId(page: Page): Promise<number>;
}

/** Starts a browser with Sluice. An empty `profile` is a temporary one. */
export async function launchWithSluice(
  chromium: BrowserType,
  profile = '',
  { extensions = [extensionPath], catchEveryTab = true, ...options }: LaunchOptions = {},
): Promise<Launched> {
  const { executablePath: path, ignoreDefaultArgs: ignored } = options;
  const browser = path ? ((await browserAt(path)) ?? { path, name: '' }) : await requireBrowser();
  const { args, toLoad } = loadingPlan(browser, extensions);
  const context = await chromium.launchPersistentContext(profile, {
    ...options,
    executablePath: browser.path,
    ignoreDefaultArgs: ignored === true || ['--disable-extensions', ...(ignored || [])],
    args: [...args, ...(options.args ?? [])],
  });
  try {
    for (const folder of toLoad) {
      const session = await context.browser()?.newBrowserCDPSession();
      await session?.send('Extensions.loadUnpacked', { path: folder });
    }
  } catch (error) {
    await context.close();
    throw error;
  }

  async function runningWorker() {
    for (const candidate of context.serviceWorkers()) {
      if (!candidate.url().startsWith('chrome-extension:')) continue;
      if (await candidate.evaluate(isSluiceWorker).catch(() => false)) return candidate;
    }
    return undefined;
  }
  const worker = () => poll(runningWorker, WORKER_WAIT_MS, NO_WORKER);
  const inWorker: InWorker = async (run, argument) => (await worker()).evaluate(run as never, argument);

  async function tabId(page: Page) {
    const session = await context.newCDPSession(page);
    const { targetInfo } = await session.send('Target.getTargetInfo');
    await session.detach();
    const tab = (await tabTargets(inWorker)).find(({ id }) => id === targetInfo.targetId)?.tabId;
    if (tab === undefined) throw new Error(`The page ${page.url()} is not in a tab.`);
    return tab;
  }
  const sluice = remoteSluice(inWorker);
  if (catchEveryTab)
    await sluice.catchEveryTab(true).catch((error) => context.close().then(() => Promise.reject(error)));
  return { context, sluice, worker, tabId };
}

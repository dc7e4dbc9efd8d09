import type { BrowserContext, BrowserType, Page, Worker } from '@playwright/test';
import type { Sluice } from '../commands/table';
import type { Browser } from '../node/find-browser';
import { browserAt, findBrowsers } from '../node/find-browser';
import { firstThatStarts } from '../node/first-that-starts';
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
import { messageOf } from '../rules/problem';
import { hideGate } from './hide-gate';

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

type ContextOptions = Parameters<BrowserType['launchPersistentContext']>[1] & {};

/** The program or channel that the options name; or else the Chromium of this Playwright, and then any other. */
async function* browsersFor(chromium: BrowserType, { executablePath: path, channel }: ContextOptions) {
  if (path) yield (await browserAt(path)) ?? { path, name: '' };
  else if (channel && !channel.startsWith('chromium') && !process.env.SLUICE_BROWSER) yield { path: '', name: '' };
  // Playwright cannot hand a Flatpak the folders that it would need.
  else for await (const browser of findBrowsers(chromium.executablePath())) if (!browser.flatpak) yield browser;
}

async function start(
  chromium: BrowserType,
  browser: Browser,
  profile: string,
  extensions: string[],
  options: ContextOptions,
) {
  const { ignoreDefaultArgs: ignored } = options;
  const { args, toLoad } = loadingPlan(browser, extensions);
  const context = await chromium.launchPersistentContext(profile, {
    ...options,
    executablePath: browser.path || undefined,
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
  return context;
}

/** Playwright reads a closed origin's storage in a page of its own, which a rule may block. It then fails to load that, or reads the error page. */
function shieldStorageState(context: BrowserContext, sluice: Sluice): void {
  const read = context.storageState.bind(context);
  context.storageState = (options) =>
    read(options).catch(async (error) => {
      if (!/net::ERR_|SecurityError/.test(messageOf(error)) || !(await sluice.enabled())) throw error;
      await sluice.setEnabled(false);
      return read(options).finally(() => sluice.setEnabled(true));
    });
}

/** Starts a browser with Sluice. An empty `profile` is a temporary one. */
export async function launchWithSluice(
  chromium: BrowserType,
  profile = '',
  { extensions = [extensionPath], catchEveryTab = true, ...options }: LaunchOptions = {},
): Promise<Launched> {
  const context = await firstThatStarts(
    browsersFor(chromium, options),
    (browser) => start(chromium, browser, profile, extensions, options),
    { install: 'npx playwright install chromium' },
  );

  async function runningWorker() {
    for (const candidate of context.serviceWorkers()) {
      if (!candidate.url().startsWith('chrome-extension:')) continue;
      if (await candidate.evaluate(isSluiceWorker).catch(() => false)) return candidate;
    }
    return undefined;
  }
  const worker = () => poll(runningWorker, WORKER_WAIT_MS, NO_WORKER);
  const inWorker: InWorker = async (run, argument) => (await worker()).evaluate(run as never, argument);

  const tabIds = new WeakMap<Page, number>();
  async function tabId(page: Page) {
    const known = tabIds.get(page);
    if (known !== undefined) return known;
    const session = await context.newCDPSession(page);
    const { targetInfo } = await session.send('Target.getTargetInfo');
    await session.detach();
    const tab = (await tabTargets(inWorker)).find(({ id }) => id === targetInfo.targetId)?.tabId;
    if (tab === undefined) throw new Error(`The page ${page.url()} is not in a tab.`);
    tabIds.set(page, tab);
    return tab;
  }
  const sluice = remoteSluice(inWorker);
  if (catchEveryTab) {
    await sluice.catchEveryTab(true, true).catch((error) => context.close().then(() => Promise.reject(error)));
    hideGate({ context, sluice, tabId }, options.baseURL);
    shieldStorageState(context, sluice);
  }
  return { context, sluice, worker, tabId };
}

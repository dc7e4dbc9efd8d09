// No driver can enter Firefox's event page. So the command keeps the workbench open, and calls the worker from there.
import type { Page } from 'puppeteer-core';
import { OPTIONS_PAGE, type Reply } from '../../commands/wire';
import type { Browser } from '../../node/find-browser';
import { type InWorker, NO_WORKER, poll, WORKER_WAIT_MS } from '../../node/remote';
import { messageOf } from '../../rules/problem';
import type { BrowserOptions, Driver } from '../driver';
import { type FirefoxProcess, startFirefox } from './process';

/** Runs in the workbench, and gives it the worker's `sluice`. */
async function inWorkbench(run: (argument: unknown) => unknown, argument: unknown): Promise<string> {
  const command =
    (_: object, name: string) =>
    async (...args: unknown[]) => {
      const reply: Reply = await chrome.runtime.sendMessage({ command: name, args });
      if ('error' in reply) throw new Error(reply.error);
      return reply.result;
    };
  Object.assign(globalThis, { sluice: new Proxy({}, { get: command }) });
  try {
    return JSON.stringify({ result: await run(argument) });
  } catch (error) {
    return JSON.stringify({ error: Object(error).message ?? String(error) });
  }
}

/** Runs in the workbench. A profile that is kept brings back the last run's pinned tab, empty. */
async function pin(): Promise<void> {
  const [own, tabs] = await Promise.all([chrome.tabs.getCurrent(), chrome.tabs.query({})]);
  const old = tabs.filter(({ id, pinned, url }) => pinned && id !== own?.id && url?.startsWith(location.origin));
  const blank = tabs.find(({ url }) => url === 'about:blank');
  await chrome.tabs.update(own?.id, { pinned: true });
  await chrome.tabs.remove(old.map(({ id }) => id as number));
  if (blank) await chrome.tabs.update(blank.id, { active: true });
}

/** Runs in the workbench. */
function load({ tabId, url }: { tabId: number; url: string }): Promise<string | undefined> {
  const { onCommitted, onErrorOccurred } = chrome.webNavigation;
  const { onErrorOccurred: onFailed } = chrome.webRequest;
  // A navigation has only a number for its error, and its request a name.
  let name: string | undefined;
  const noteName = ({ error }: { error: string }) => {
    name = error;
  };
  onFailed.addListener(noteName, { urls: ['<all_urls>'], types: ['main_frame'], tabId });
  return new Promise<string | undefined>((resolve, reject) => {
    const hear = (event: { tabId: number; frameId: number; url: string; error?: string }) => {
      if (event.tabId !== tabId || event.frameId !== 0 || event.url === 'about:blank') return;
      // The tab gives a navigation up when it moves that to the site's own process.
      if (/\b(2152398850|NS_BINDING_ABORTED)$/.test(event.error ?? '')) return;
      for (const one of [onCommitted, onErrorOccurred]) one.removeListener(hear);
      if (event.error) setTimeout(() => resolve(name ?? event.error), 100);
      else resolve(undefined);
    };
    for (const one of [onCommitted, onErrorOccurred]) one.addListener(hear);
    chrome.tabs.update(tabId, { url }).catch(reject);
  }).finally(() => onFailed.removeListener(noteName));
}

/** Firefox tells its driver neither when an extension's page loads nor when it closes. */
export async function openOwnPage(
  puppet: FirefoxProcess['puppet'],
  address: string,
  background = false,
): Promise<Page> {
  const page = await puppet.newPage({ background });
  await page.goto(address, { timeout: 1 }).catch(() => undefined);
  const isThere = () => location.protocol === 'moz-extension:' && document.readyState === 'complete';
  await poll(async () => (await page.evaluate(isThere).catch(() => false)) || undefined, WORKER_WAIT_MS, NO_WORKER);
  return page;
}

/** The user may close that tab, or take it elsewhere, and it is then opened again. */
export function connectToWorker({ puppet, origin }: FirefoxProcess): InWorker {
  const address = `${origin}/${OPTIONS_PAGE}`;
  let workbench: Promise<Page> | undefined;
  const evaluate = (page: Page, run: unknown, argument: unknown) =>
    page.evaluate(
      // As a literal, a "__proto__" key would not be a key.
      `location.href.startsWith(${JSON.stringify(address)}) && (${inWorkbench})(${run}, JSON.parse(${JSON.stringify(JSON.stringify(argument ?? null))}))`,
    ) as Promise<string | false>;
  async function open(): Promise<Page> {
    const page = await openOwnPage(puppet, address, true);
    await evaluate(page, pin, null);
    return page;
  }
  return async (run, argument) => {
    for (let tries = 3; ; tries--) {
      workbench ??= open();
      const used = workbench;
      const page = await used;
      const text = await evaluate(page, run, argument).catch((error) => {
        if (tries <= 1 || !puppet.connected) throw error;
        return page.isClosed() || /no such frame/.test(messageOf(error)) ? false : undefined;
      });
      if (text) {
        const reply = JSON.parse(text);
        if ('error' in reply) throw new Error(reply.error);
        return reply.result;
      }
      if (text === false && workbench === used) workbench = undefined;
    }
  };
}

export async function driveFirefox(browser: Browser, options: BrowserOptions): Promise<Driver> {
  const running = await startFirefox(browser, options);
  const inWorker = connectToWorker(running);
  const inPage = (run: unknown) =>
    `async (tabId) => {
      const [{ result, error }] = await chrome.scripting.executeScript({ target: { tabId }, world: 'MAIN', func: ${run} });
      if (error) throw error;
      return result;
    }`;
  return {
    ...running,
    browser,
    inWorker,
    load: (tabId, url) => inWorker(load, { tabId, url }),
    inPage: (tabId, run) => inWorker(inPage(run) as never, tabId),
    prepare: async () => {},
    isClosed: () => !running.puppet.connected,
  };
}

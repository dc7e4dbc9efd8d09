// An extension runs only in a browser's own context, so tests cannot each get a new one of that. Instead, what a test
// leaves in it is undone; and after a test that did what cannot be undone, the browser is not used again.

import { readFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import type { BrowserContext, CDPSession, Frame, Page, Worker } from '@playwright/test';
import { DEFAULT_SETTINGS } from '../commands/settings';
import { siteOf } from '../http/site';
import { isWebUrl, parseUrl } from '../http/url';
import type { Launched } from './launch';

/** What these do to a context is undone, or leaves nothing. Any other method marks it. */
const HARMLESS =
  /^(_.*|constructor|newPage|pages|backgroundPages|serviceWorkers|browser|isClosed|newCDPSession|waitForEvent|(add|clear)?[cC]ookies|(setS|s)torageState|route|unroute(All)?)$/;
const LISTENING = ['on', 'once', 'addListener', 'prependListener', 'prependOnceListener'];

type Methods = Record<string, (...args: unknown[]) => unknown>;

/** Has `hear` told of each call of these methods, before it is made. */
function spyOn(target: object, names: string[], hear: (...args: unknown[]) => void): void {
  const methods = target as Methods;
  for (const name of names) {
    const original = methods[name];
    if (typeof original !== 'function') continue;
    methods[name] = (...args) => {
      hear(...args);
      return original.apply(target, args);
    };
  }
}

const methodsOf = (target: object) =>
  Object.entries(Object.getOwnPropertyDescriptors(Object.getPrototypeOf(target))).flatMap(([name, { value }]) =>
    typeof value === 'function' && !HARMLESS.test(name) ? name : [],
  );

/** Where a frame keeps its storage: under its origin, or under that and the site that it is embedded in. */
function storageKeysOf(frame: Frame): string[] {
  const [own, top] = [frame, frame.page().mainFrame()].map((one) =>
    isWebUrl(one.url()) ? parseUrl(one.url()) : undefined,
  );
  if (!own) return [];
  if (!top || !frame.parentFrame()) return [`${own.origin}/`];
  const isSameSite = own.protocol === top.protocol && siteOf(own.href) === siteOf(top.href);
  return [`${own.origin}/`, `${own.origin}/${isSameSite ? '^31' : `^0${top.protocol}//${siteOf(top.href)}`}`];
}

export class KeptBrowser {
  private isMarked = false;
  private readonly storageKeys = new Set<string>();
  private readonly listeners: unknown[][] = [];
  private readonly home: Page | undefined;
  private readonly pastWorkers = new WeakSet<Worker>();
  private session?: CDPSession;

  /** `key` stands for the options that it was started with. */
  constructor(
    readonly launched: Launched,
    readonly key: string,
  ) {
    const { context } = launched;
    const mark = () => {
      this.isMarked = true;
    };
    [this.home] = context.pages();
    const watch = (page: Page) => {
      page.on('framenavigated', (frame) => this.noteStorage(frame));
      // A HAR that is being updated is written when the context closes.
      spyOn(page, ['routeFromHAR'], mark);
      // Nothing clears the browser's memory of a login in an address.
      spyOn(page, ['goto'], (url) => parseUrl(String(url))?.username && mark());
    };
    // A new tab is announced once it has its page.
    context.on('page', (page) => {
      watch(page);
      for (const frame of page.frames()) this.noteStorage(frame);
    });
    context.on('close', mark);
    this.home?.on('framenavigated', mark).on('close', mark);
    spyOn(
      context,
      methodsOf(context).filter((name) => !LISTENING.includes(name) && !/^(off|remove\w*Listeners?)$/.test(name)),
      mark,
    );
    spyOn(context, ['removeAllListeners'], mark);
    // It fills origins that no page of the test may ever visit.
    spyOn(context, ['setStorageState'], (state) => {
      const { origins = [] } = typeof state === 'string' ? JSON.parse(readFileSync(state, 'utf8')) : Object(state);
      for (const { origin } of origins) this.storageKeys.add(`${origin}/`);
    });
    spyOn(context.request, ['dispose'], mark);
    // The test runner starts its own tracing before this, and only its chunks afterwards.
    spyOn(context.tracing, ['start'], mark);
    spyOn(context.clock, methodsOf(context.clock), mark);
    spyOn(context, LISTENING, (...args) => this.listeners.push(args));
    // As in a new context, a test sees only its own pages, and no site's worker from before.
    const [pages, serviceWorkers] = [context.pages.bind(context), context.serviceWorkers.bind(context)];
    context.pages = () => pages().filter((page) => page !== this.home);
    context.serviceWorkers = () => serviceWorkers().filter((worker) => !this.pastWorkers.has(worker));
  }

  /** False if the browser must not be used again. */
  async reset(): Promise<boolean> {
    const { context, sluice } = this.launched;
    if (this.isMarked || !this.home) return false;
    for (const args of this.listeners.splice(0)) (context as unknown as Methods).off?.(...args);
    const [status] = await sluice.tabs();
    if (status?.reinstallsWorkers) return false;
    // Not side by side: taking routes off a page that is closing fails.
    await context.unrouteAll({ behavior: 'ignoreErrors' });
    await this.closePages(context);
    await Promise.all([this.clearSluice(), this.clearStorage(context, this.home)]);
    for (const worker of context.serviceWorkers()) if (isWebUrl(worker.url())) this.pastWorkers.add(worker);
    return !this.isMarked;
  }

  private noteStorage(frame: Frame): void {
    for (const key of storageKeysOf(frame)) this.storageKeys.add(key);
  }

  /** Playwright may not have announced every tab yet, and the browser knows them all. */
  private async closePages(context: BrowserContext): Promise<void> {
    const { sluice, tabId, worker } = this.launched;
    await Promise.all(context.pages().map((page) => page.close()));
    const home = await tabId(this.home as Page);
    const others = (await sluice.tabs()).flatMap((tab) => (tab.tabId === home ? [] : tab.tabId));
    if (others.length > 0)
      await (await worker()).evaluate((ids) => Promise.allSettled(ids.map((id) => chrome.tabs.remove(id))), others);
  }

  private async clearSluice(): Promise<void> {
    const { sluice } = this.launched;
    await sluice.removeAll();
    const [settings, isEnabled] = await Promise.all([sluice.settings(), sluice.enabled()]);
    if (!isDeepStrictEqual(settings, DEFAULT_SETTINGS)) await sluice.setSettings(DEFAULT_SETTINGS);
    if (!isEnabled) await sluice.setEnabled(true);
    await sluice.catchEveryTab(true, true);
  }

  private async clearStorage(context: BrowserContext, home: Page): Promise<void> {
    this.session ??= await context.newCDPSession(home);
    const { session } = this;
    const keys = [...this.storageKeys];
    this.storageKeys.clear();
    await Promise.all([
      ...keys.map((storageKey) =>
        session.send('Storage.clearDataForStorageKey', { storageKey, storageTypes: 'all' }).catch((error) => {
          // Playwright switches partitioning off, unless the project says otherwise. There are no such keys then.
          if (!storageKey.includes('^')) throw error;
        }),
      ),
      session.send('Network.clearBrowserCache'),
      context.clearCookies(),
    ]);
  }
}

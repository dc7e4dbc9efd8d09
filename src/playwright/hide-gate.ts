// A new tab waits on a blank page until its rules are in force. A test must never be handed that page.

import { setTimeout as sleep } from 'node:timers/promises';
import type { BrowserContext, Download, Page, Request, Response } from '@playwright/test';
import type { Sluice } from '../commands/table';
import { isWebUrl, parseUrl } from '../http/url';
import { GATE_URL, STAND_IN_PATH } from '../plan/gate-rules';

/** How long Playwright gets to learn of a page that the browser shows already. */
const CATCH_UP_MS = 5000;

interface Parts {
  context: BrowserContext;
  sluice: Pick<Sluice, 'awaitTab' | 'prepareTab'>;
  tabId(page: Page): Promise<number>;
}

type Emitter = { emit(event: string, ...args: unknown[]): boolean };

/** Older releases of Playwright announce a tab just before they know its address. */
const isBlank = (page: Page) => [GATE_URL, ''].includes(page.url());

/** The way to the blank page, and the frame from which a tab goes on. */
function isAboutGate(event: string, subject: unknown): boolean {
  if (!/^(request(finished|failed)?|response)$/.test(event)) return false;
  const url = (subject as Request | Response).url();
  const isWayIn = event === 'response' && (subject as Response).headers().location === GATE_URL;
  return isWayIn || url === GATE_URL || url.includes(STAND_IN_PATH);
}

export function hideGate({ context, sluice, tabId }: Parts, baseURL?: string): void {
  const waiting = new Map<Page, Promise<unknown>>();
  /** A tab that was opened only for a download is never announced, and the download is its opener's. */
  const downloading = new WeakSet<Page>();

  async function arrive(page: Page): Promise<void> {
    let onNavigated = () => {};
    const shown = new Promise<void>((resolve) => {
      onNavigated = () => !isBlank(page) && resolve();
    });
    const opener = page.opener();
    const onDownload = async (download: Download) => {
      downloading.add(page);
      ((await opener) as Emitter | null)?.emit('download', download);
    };
    page.on('framenavigated', onNavigated).on('download', onDownload);
    const settled = async () => {
      if ((await sluice.awaitTab(await tabId(page))) !== GATE_URL) await sleep(CATCH_UP_MS, undefined, { ref: false });
    };
    // It may close on the way.
    await Promise.race([shown, settled().catch(() => {})]);
    page.off('framenavigated', onNavigated).off('download', onDownload);
  }

  /** Playwright announces a tab at its first document. That is put off until the document is the real one. */
  function postpone(owner: BrowserContext | Page, name: 'page' | 'popup', onNew?: (page: Page) => void): void {
    const emitter = owner as unknown as Emitter;
    const emit = emitter.emit.bind(emitter);
    emitter.emit = (event, ...args) => {
      if (isAboutGate(event, args[0])) return false;
      if (event === name) onNew?.(args[0] as Page);
      const arrival = event === name && waiting.get(args[0] as Page);
      if (!arrival) return emit(event, ...args);
      void arrival.then(() => downloading.has(args[0] as Page) || emit(event, ...args));
      return true;
    };
  }

  function adopt(page: Page): void {
    postpone(page, 'popup');
    const goto = page.goto.bind(page);
    page.goto = async (url, options) => {
      // The debugger cannot be in a tab while it shows one of the browser's own pages.
      if (!isBlank(page) && !isWebUrl(page.url()))
        await sluice.prepareTab(await tabId(page), parseUrl(url, baseURL)?.href ?? url);
      return goto(url, options);
    };
  }

  for (const page of context.pages()) adopt(page);
  postpone(context, 'page', (page) => {
    adopt(page);
    if (isBlank(page))
      waiting.set(
        page,
        arrive(page).finally(() => waiting.delete(page)),
      );
  });

  const [pages, newPage] = [context.pages.bind(context), context.newPage.bind(context)];
  context.pages = () => pages().filter((page) => !waiting.has(page) && !downloading.has(page));
  context.newPage = async () => {
    const page = await newPage();
    await waiting.get(page);
    return page;
  };
}

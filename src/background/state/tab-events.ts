// Keeps the record of the tabs true, has the rules follow them, and tells the other parts what happened.
import browser, { type Tabs as BrowserTabs, type WebNavigation } from 'webextension-polyfill';
import { isWebUrl, parseUrl } from '../../http/url';
import { GATE_URL } from '../../plan/gate-rules';
import { EVERY_REQUEST } from '../../plan/match-patterns';
import { Emitter } from '../runtime/emitter';
import { type Filter, RequestListener, type Seen } from '../runtime/request-listener';
import type { WhenReady } from '../runtime/startup';
import type { InForce, Versions } from './in-force';
import { hasSwitches } from './switches';
import type { Tabs } from './tabs';

const NAVIGATIONS: Filter[] = [{ urls: EVERY_REQUEST, types: ['main_frame'] }];

/** The filters for top-level navigations. With no version yet, any of them may be what woke the worker. */
const navigationsUnder = (inForce?: InForce): Filter[] =>
  inForce?.lineups.every(({ isIdle }) => isIdle) ? [] : NAVIGATIONS;

interface Parts {
  tabs: Tabs;
  versions: Pick<Versions, 'present'>;
  sync(): Promise<void>;
}

type Navigation = { tabId: number; frameId: number; url: string };
export type Commit = Navigation & { documentId?: string; transitionQualifiers: string[] };

const isOfPage = ({ tabId, frameId }: Navigation) => tabId >= 0 && frameId === 0;
const originOf = (url = '') => (isWebUrl(url) ? parseUrl(url)?.origin : url);

export class TabEvents {
  /** A page has opened a tab. */
  readonly opened = new Emitter<[WebNavigation.OnCreatedNavigationTargetDetailsType]>();
  /** A navigation is about to begin, with its address as it was asked for. */
  readonly starting = new Emitter<[tabId: number, url: string]>();
  /** Any top-level request, a prerendered page's too. */
  readonly requested = new Emitter<[Seen]>();
  /** The request of a tab's next page, at each hop. */
  readonly setOut = new Emitter<[Seen]>();
  readonly committed = new Emitter<[Commit]>();
  /** A document has begun, in any frame. */
  readonly began = new Emitter<[Navigation]>();
  readonly failed = new Emitter<[tabId: number, error: string, url: string]>();
  /** Its address or its state of loading has changed. */
  readonly updated = new Emitter<[tabId: number]>();
  readonly loaded = new Emitter<[tabId: number]>();
  readonly closed = new Emitter<[tabId: number]>();
  private navigations?: RequestListener;

  constructor(private readonly parts: Parts) {}

  /** Whether the rules must follow a tab that is at, or goes between, these addresses. A bystander costs no work. */
  matters(tabId: number, ...urls: (string | undefined)[]): boolean {
    const { versions, tabs } = this.parts;
    const tab = tabs.get(tabId);
    return tabs.all().some(hasSwitches) || versions.present.forTab(tabId).concerns(tab?.url, tab?.nextUrl, ...urls);
  }

  listen(whenReady: WhenReady): void {
    const { tabs, webNavigation, webRequest } = browser;
    // At once, so that the worker's first pass has the tabs that open while the browser starts.
    tabs.onCreated.addListener((tab) => this.parts.tabs.add(tab));
    tabs.onCreated.addListener(whenReady(({ id }) => id !== undefined && this.matters(id) && this.parts.sync()));
    tabs.onUpdated.addListener(whenReady((tabId, change, tab) => this.onUpdated(tabId, change, tab)));
    tabs.onReplaced.addListener(whenReady((tabId, oldId) => this.onReplaced(tabId, oldId)));
    tabs.onRemoved.addListener(whenReady((tabId: number) => this.onRemoved(tabId)));
    // Unlike a tab's openerTabId, this covers pop-up windows, and leaves out tabs that the user opens.
    webNavigation.onCreatedNavigationTarget.addListener(whenReady((details) => this.onOpened(details)));
    // A navigation that a service worker answers has no request.
    webNavigation.onBeforeNavigate.addListener(whenReady((details) => isOfPage(details) && this.onStart(details)));
    webNavigation.onCommitted.addListener(
      whenReady((details) => Promise.all([isOfPage(details) && this.onCommitted(details), this.began.emit(details)])),
    );
    webNavigation.onErrorOccurred.addListener(
      whenReady((details) => isOfPage(details) && this.failed.emit(details.tabId, Object(details).error, details.url)),
    );
    const onRequest = whenReady((seen: Seen) => this.onRequest(seen));
    this.navigations = new RequestListener(webRequest.onBeforeRequest, onRequest).hear(navigationsUnder());
  }

  follow(inForce: InForce): void {
    this.navigations?.hear(navigationsUnder(inForce));
  }

  private async onOpened(details: WebNavigation.OnCreatedNavigationTargetDetailsType): Promise<void> {
    this.parts.tabs.inherit(details.tabId, details.sourceTabId);
    this.opened.emit(details);
    if (this.matters(details.tabId)) await this.parts.sync();
  }

  private async onStart({ tabId, url }: Navigation): Promise<void> {
    if (!isWebUrl(url)) return;
    this.starting.emit(tabId, url);
    await this.headFor(tabId, url);
  }

  private async onRequest(seen: Seen): Promise<void> {
    this.requested.emit(seen);
    if (seen.tabId < 0 || seen.documentLifecycle === 'prerender') return;
    const heading = this.headFor(seen.tabId, seen.url);
    this.parts.tabs.setOut(seen.tabId);
    this.setOut.emit(seen);
    await heading;
  }

  private async headFor(tabId: number, nextUrl: string | undefined): Promise<void> {
    const { tabs, sync } = this.parts;
    const tab = tabs.get(tabId);
    const old = tab?.nextUrl ?? tab?.url;
    tabs.expect(tabId, nextUrl);
    if (originOf(old) !== originOf(nextUrl ?? tab?.url) && this.matters(tabId, old)) await sync();
  }

  private async onCommitted(commit: Commit): Promise<void> {
    const { tabs, sync } = this.parts;
    const old = tabs.get(commit.tabId)?.url;
    tabs.commit(commit.tabId, commit.url);
    this.committed.emit(commit);
    if (originOf(old) !== originOf(commit.url) && this.matters(commit.tabId, old)) await sync();
  }

  private async onUpdated(tabId: number, change: BrowserTabs.OnUpdatedChangeInfoType, updated: BrowserTabs.Tab) {
    const { tabs, sync } = this.parts;
    const old = tabs.get(tabId)?.url;
    const tab = tabs.update(updated);
    if (!tab || !(change.status || change.url || 'discarded' in change)) return;
    this.updated.emit(tabId);
    if (change.status === 'complete') this.loaded.emit(tabId);
    const hasMoved = originOf(old) !== originOf(tab.url) || 'discarded' in change;
    await Promise.all([
      // A blank page is only a stop on the way.
      change.status === 'complete' && tab.url !== GATE_URL && this.headFor(tabId, undefined),
      hasMoved && this.matters(tabId, old) ? sync() : tabs.save(),
    ]);
  }

  private async onReplaced(tabId: number, oldId: number): Promise<void> {
    const { tabs, sync } = this.parts;
    tabs.inherit(tabId, oldId);
    tabs.remove(oldId);
    await tabs.reread(tabId);
    await sync();
  }

  private onRemoved(tabId: number): void {
    const mattered = this.matters(tabId);
    this.parts.tabs.remove(tabId);
    this.closed.emit(tabId);
    // When the browser quits, its tabs close first. Their switches must still be on disk when it restores them.
    if (mattered) setTimeout(() => this.parts.sync().catch(console.error), 500);
  }
}

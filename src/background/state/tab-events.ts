// Keeps the record of the tabs true, has the rules follow them, and tells the other parts what happened.
import browser, { type Tabs as BrowserTabs, type WebNavigation } from 'webextension-polyfill';
import { hostOf, isWebUrl } from '../../http/url';
import { EVERY_REQUEST } from '../../plan/match-patterns';
import { Emitter } from '../runtime/emitter';
import { type Filter, RequestListener, type Seen } from '../runtime/request-listener';
import type { WhenReady } from '../runtime/startup';
import type { InForce, Versions } from './in-force';
import { hasSwitches } from './switches';
import type { Tabs } from './tabs';

const NAVIGATIONS: Filter[] = [{ urls: EVERY_REQUEST, types: ['main_frame'] }];

/** The filters for top-level navigations. With no version yet, any of them may be what woke the worker. */
export const navigationsUnder = (inForce?: InForce): Filter[] =>
  inForce?.lineups.every(({ isIdle }) => isIdle) ? [] : NAVIGATIONS;

interface Parts {
  tabs: Tabs;
  versions: Pick<Versions, 'present'>;
  sync(): Promise<void>;
  /** Whether an address is only a stop on a tab's way to its page. */
  isStopOver(url: string): boolean;
}

export class TabEvents {
  /** A page has opened a tab. */
  readonly opened = new Emitter<[WebNavigation.OnCreatedNavigationTargetDetailsType]>();
  /** Any top-level request, a prerendered page's too. */
  readonly requested = new Emitter<[Seen]>();
  readonly setOut = new Emitter<[tabId: number]>();
  readonly committed = new Emitter<[tabId: number, url: string]>();
  /** Its address or its state of loading has changed. */
  readonly updated = new Emitter<[tabId: number]>();
  readonly loaded = new Emitter<[tabId: number]>();
  readonly closed = new Emitter<[tabId: number]>();
  private navigations?: RequestListener;

  constructor(private readonly parts: Parts) {}

  /** No rule is on and no tab has a switch, so nothing depends on what tabs do. */
  get isIdle(): boolean {
    const { versions, tabs } = this.parts;
    return versions.present.active.length === 0 && !tabs.all().some(hasSwitches);
  }

  listen(whenReady: WhenReady): void {
    const { tabs, webNavigation, webRequest } = browser;
    tabs.onCreated.addListener(whenReady((tab) => this.onCreated(tab)));
    tabs.onUpdated.addListener(whenReady((tabId, change, tab) => this.onUpdated(tabId, change, tab)));
    tabs.onReplaced.addListener(whenReady((tabId, oldId) => this.onReplaced(tabId, oldId)));
    tabs.onRemoved.addListener(whenReady((tabId: number) => this.onRemoved(tabId)));
    // Unlike a tab's openerTabId, this covers pop-up windows, and leaves out tabs that the user opens.
    webNavigation.onCreatedNavigationTarget.addListener(whenReady((details) => this.onOpened(details)));
    webNavigation.onCommitted.addListener(
      whenReady(({ tabId, frameId, url }) => frameId === 0 && this.committed.emit(tabId, url)),
    );
    const onRequest = whenReady((seen: Seen) => this.onRequest(seen));
    this.navigations = new RequestListener(webRequest.onBeforeRequest, onRequest).hear(navigationsUnder());
  }

  follow(inForce: InForce): void {
    this.navigations?.hear(navigationsUnder(inForce));
  }

  private async onCreated(tab: BrowserTabs.Tab): Promise<void> {
    this.parts.tabs.add(tab);
    if (!this.isIdle) await this.parts.sync();
  }

  private async onOpened(details: WebNavigation.OnCreatedNavigationTargetDetailsType): Promise<void> {
    if (this.isIdle) return;
    this.parts.tabs.inherit(details.tabId, details.sourceTabId);
    this.opened.emit(details);
    await this.parts.sync();
  }

  private onRequest(seen: Seen): void {
    this.requested.emit(seen);
    if (seen.tabId < 0 || seen.documentLifecycle === 'prerender' || this.parts.isStopOver(seen.url)) return;
    this.parts.tabs.setOut(seen.tabId, seen.url);
    this.setOut.emit(seen.tabId);
  }

  private async onUpdated(tabId: number, change: BrowserTabs.OnUpdatedChangeInfoType, updated: BrowserTabs.Tab) {
    const { tabs, sync, isStopOver } = this.parts;
    const old = tabs.get(tabId)?.url ?? '';
    const tab = tabs.update(updated);
    if (!tab || !(change.status || change.url || 'discarded' in change)) return;
    this.updated.emit(tabId);
    if (change.status === 'complete' && !isStopOver(tab.url)) tabs.expect(tabId, undefined);
    if (change.status === 'complete') this.loaded.emit(tabId);
    const hasMoved = hostOf(old) !== hostOf(tab.url) || (!isWebUrl(old) && old !== tab.url) || 'discarded' in change;
    await (hasMoved && !this.isIdle ? sync() : tabs.save());
  }

  private async onReplaced(tabId: number, oldId: number): Promise<void> {
    const { tabs, sync } = this.parts;
    tabs.inherit(tabId, oldId);
    tabs.remove(oldId);
    await tabs.reread(tabId);
    await sync();
  }

  private onRemoved(tabId: number): void {
    const wasIdle = this.isIdle;
    this.parts.tabs.remove(tabId);
    this.closed.emit(tabId);
    // When the browser quits, its tabs close first. Their switches must still be on disk when it restores them.
    if (!wasIdle) setTimeout(() => this.parts.sync().catch(console.error), 500);
  }
}

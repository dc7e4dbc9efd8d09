// Holds requests with Chromium's debugger, in the tabs whose rules need it.
import browser from 'webextension-polyfill';
import type { Fault } from '../../../commands/results';
import { isWebUrl } from '../../../http/url';
import type { DnrRule } from '../../../plan/dnr-rule';
import { NO_TAB } from '../../../plan/session-rules';
import { DEBUGGER } from '../../../plan/transports';
import { Emitter } from '../../runtime/emitter';
import { ignore } from '../../runtime/ignore';
import { RequestListener, type Seen } from '../../runtime/request-listener';
import type { WhenReady } from '../../runtime/startup';
import { sleep } from '../../runtime/timing';
import type { InForce, Place, Versions } from '../../state/in-force';
import type { Catalog } from '../../state/rulesets/catalog';
import { navigationsUnder, type TabEvents } from '../../state/tab-events';
import type { Tab, Tabs } from '../../state/tabs';
import type { Change, Presence, Transport } from '../../state/transport';
import type { Pipeline } from '../../traffic/pipeline';
import { filterMaker } from '../request-filters';
import { Attachments } from './attachments';
import { claimRulesOf } from './claim-rules';
import { Faults } from './faults';
import { Gate } from './gate';
import { GATE_URL } from './gate-addresses';
import { Interceptor } from './interceptor';
import type { Session } from './session';
import { Sidelights } from './sidelights';
import { SiteWorkers } from './site-workers';
import { Watchdog } from './watchdog';

interface Parts {
  catalog: Pick<Catalog, 'settings'>;
  tabs: Tabs;
  tabEvents: TabEvents;
  versions: Pick<Versions, 'present'>;
  pipeline: Pick<Pipeline, 'handle'>;
  sync(): Promise<void>;
}

export class DebuggerTransport implements Transport, Presence {
  readonly abilities = DEBUGGER;
  readonly siteWorkersChanged = new Emitter();
  private readonly faults = new Faults();
  private readonly attachments = new Attachments(this.faults);
  private readonly watchdog = new Watchdog(this.attachments);
  private readonly sidelights = new Sidelights();
  private readonly siteWorkers = new SiteWorkers();
  private readonly gate: Gate;
  private readonly interceptor: Interceptor;
  private redirects?: RequestListener;
  /** The tabs that need it, as of the start of the last change. */
  private needing: Tab[] = [];

  constructor(private readonly parts: Parts) {
    const { attachments, faults, watchdog, sidelights } = this;
    const { tabs, pipeline, sync } = parts;
    this.gate = new Gate({ attachments, faults, tabs, sync });
    this.interceptor = new Interceptor({ attachments, watchdog, sidelights, gate: this.gate, pipeline, sync });
  }

  listen(whenReady: WhenReady): void {
    const { tabEvents, versions, sync } = this.parts;
    const { gate, interceptor } = this;
    chrome.debugger.onEvent.addListener(
      whenReady((source, method, parameters) => interceptor.onEvent(source as Session, method, parameters)),
    );
    chrome.debugger.onDetach.addListener(whenReady(({ tabId }, reason) => tabId && this.onDetach(tabId, reason)));
    const onRedirect = whenReady((seen: Seen) => gate.noteRedirect(seen));
    this.redirects = new RequestListener(browser.webRequest.onBeforeRedirect, onRedirect).hear(navigationsUnder());
    // It has nothing to do but start the worker, for the watchdog.
    browser.alarms.onAlarm.addListener(() => {});
    tabEvents.opened.on(({ tabId, sourceTabId, sourceFrameId }) =>
      browser.webNavigation
        .getFrame({ tabId: sourceTabId, frameId: sourceFrameId })
        .then((frame) => frame && gate.noteOpener(tabId, frame.url), ignore),
    );
    tabEvents.requested.on((seen) => this.sidelights.noteRequest(seen));
    tabEvents.setOut.on((tabId) => gate.finish(tabId) && sync());
    tabEvents.committed.on((tabId, url) => this.onCommitted(tabId, url));
    tabEvents.loaded.on(() => tabEvents.isIdle || this.siteWorkers.look());
    tabEvents.closed.on((tabId) => this.onClosed(tabId));
    this.siteWorkers.changed.on(() => {
      this.tune(versions.present);
      this.siteWorkersChanged.emit();
    });
  }

  async restore(): Promise<void> {
    await Promise.all([this.faults, this.attachments, this.gate].map((part) => part.restore()));
    void this.watchdog.recover(this.attachments.tabIds());
  }

  resume(inForce: InForce): void {
    this.attachments.resume(inForce);
    this.tune(inForce);
  }

  async widen({ last, next, tabs, isNew }: Change): Promise<void> {
    const { attachments, gate } = this;
    this.needing = tabs.filter((tab) => next.forTab(tab.id).needsDebugger(tab.url, tab.nextUrl));
    await attachments.cover(this.needing, [last, next], isNew);
    const unknown = this.needing.filter(({ id }) => !gate.hasInspected(id) && attachments.has(id));
    await Promise.all(unknown.map((tab) => gate.inspect(tab)));
  }

  async follow({ next }: Change): Promise<void> {
    this.tune(next);
    this.watchdog.guard();
    this.siteWorkers.keepLooking(this.attachments.tabIds().length > 0);
    await this.siteWorkers.look();
  }

  narrow({ next }: Change): Promise<void> {
    return this.attachments.narrow(this.needing, next);
  }

  async shutDown(): Promise<void> {
    for (const { tabId } of await chrome.debugger.getTargets())
      if (tabId) await chrome.debugger.detach({ tabId }).catch(ignore);
  }

  dnrRules({ next, tabs }: Change): DnrRule[] {
    const gateRules = this.parts.catalog.settings.catchNewTabs ? this.gate.rules(next, tabs, this.needing) : [];
    return [...claimRulesOf(this.attachments, next, this.needing), ...gateRules];
  }

  lastDnrRules({ last, tabs }: Change): DnrRule[] {
    return claimRulesOf(this.attachments, last, tabs);
  }

  isIn(tabId: number): boolean {
    return this.attachments.has(tabId);
  }

  placeOf(tabId: number, initiator: string | undefined): Place | undefined {
    if (tabId !== NO_TAB) return this.isIn(tabId) ? { tabId } : undefined;
    const worker = this.attachments.workers().find(({ origin }) => origin === initiator);
    return worker && { tabId, worker };
  }

  faultIn(tabId: number): Fault | undefined {
    return this.faults.of(tabId);
  }

  clearFaults(): void {
    this.faults.clear();
  }

  get areSiteWorkersRunning(): boolean {
    return this.siteWorkers.areRunning;
  }

  /** A request to this URL has failed. Fetch does not say so when it is one that waits. */
  noteFailure(url: string): Promise<void> {
    return this.watchdog.sweep(url);
  }

  /** Gets a tab at the gate ready, and says where its page should go next. */
  passGate(tabId: number, referrer: string): Promise<string | undefined> {
    return this.gate.pass(tabId, referrer);
  }

  private tune(inForce: InForce): void {
    const isAttached = this.attachments.tabIds().length > 0;
    this.redirects?.hear(navigationsUnder(inForce));
    this.sidelights.follow(
      isAttached ? filterMaker(inForce, this.parts.tabs.all(), this.areSiteWorkersRunning) : undefined,
    );
  }

  private async onCommitted(tabId: number, url: string): Promise<void> {
    const { attachments, gate } = this;
    const { tabs, tabEvents, sync } = this.parts;
    const tab = tabs.get(tabId);
    const leftAt = (isWebUrl(url) && tab?.leftAt) || Date.now();
    void this.watchdog.abandon(
      ({ session, since }) => session.tabId === tabId && since < leftAt && !attachments.workerOf(session),
    );
    if (url === GATE_URL || tabEvents.isIdle) return;
    const retry = this.faults.of(tabId)?.kind === 'blocked' && this.tryAgain(tabId);
    if (!attachments.has(tabId)) gate.forgetInspection(tabId);
    else if (tab && (await gate.inspect(tab))) await sync();
    await retry;
  }

  private async onClosed(tabId: number): Promise<void> {
    this.interceptor.leave(tabId);
    this.gate.forget(tabId);
    this.faults.forget(tabId);
    // Another tab must take over a service worker that this one held.
    if (this.attachments.workers().length > 0) await this.parts.sync();
  }

  private async onDetach(tabId: number, reason: string): Promise<void> {
    const { faults } = this;
    const { tabs, sync } = this.parts;
    if (reason === 'canceled_by_user') faults.cancel();
    const mayRetry = !faults.cancelled && tabs.get(tabId) && faults.lose(tabId);
    this.interceptor.leave(tabId);
    if (!(await tabs.reread(tabId))) return;
    await sync();
    if (mayRetry) await this.tryAgain(tabId);
  }

  /** Not at once: a session that begins while another extension's frame is loading can be neither used nor ended. */
  private async tryAgain(tabId: number): Promise<void> {
    await sleep(1500);
    if (this.faults.forget(tabId)) await this.parts.sync();
  }
}

// Holds requests with Chromium's debugger, in the tabs whose rules need it.
import browser from 'webextension-polyfill';
import type { Fault } from '../../../commands/results';
import { isWebUrl } from '../../../http/url';
import type { DnrRule } from '../../../plan/dnr-rule';
import { GATE_URL, gateRules } from '../../../plan/gate-rules';
import { NO_TAB } from '../../../plan/session-rules';
import { DEBUGGER } from '../../../plan/transports';
import { Emitter } from '../../runtime/emitter';
import { ignore } from '../../runtime/ignore';
import { type Filter, RequestListener, type Seen } from '../../runtime/request-listener';
import { recall, remember } from '../../runtime/session-memory';
import type { WhenReady } from '../../runtime/startup';
import { sleep } from '../../runtime/timing';
import type { FiredSites } from '../../state/fired-sites';
import type { LinkedFiles } from '../../state/folders/linked-files';
import type { InForce, Place, Versions } from '../../state/in-force';
import type { Catalog } from '../../state/rulesets/catalog';
import { hasSwitches } from '../../state/switches';
import type { Commit, TabEvents } from '../../state/tab-events';
import type { Tab, Tabs } from '../../state/tabs';
import { type Change, changesRules, type Presence, type Transport, whyAbsent } from '../../state/transport';
import type { Pipeline } from '../../traffic/pipeline';
import { filterMaker } from '../request-filters';
import type { TicketOffice, WorkerHost } from '../to-page';
import { Attachments } from './attachments';
import { claimRulesOf } from './claim-rules';
import { Faults } from './faults';
import { Gate } from './gate/gate';
import { Isolation } from './gate/isolation';
import { stopsOf } from './gate/stops';
import { Interceptor } from './interceptor';
import type { Session } from './session';
import { Sidelights } from './sidelights';
import { SiteWorkers } from './site-workers';
import { Watchdog } from './watchdog';
import { WorkerSessions } from './worker-sessions';

const DOCUMENTS: Filter[] = [{ urls: ['https://*/*', 'http://*/*'], types: ['main_frame'] }];

interface Parts {
  catalog: Pick<Catalog, 'settings'>;
  tabs: Tabs;
  tabEvents: TabEvents;
  firedSites: Pick<FiredSites, 'of'>;
  versions: Pick<Versions, 'present'>;
  pipeline: Pick<Pipeline, 'handle' | 'awaits' | 'witnessIntegrity' | 'isCarried'>;
  page: { tickets: TicketOffice; workerHost: WorkerHost };
  linkedFiles: Pick<LinkedFiles, 'areInUse' | 'catchUp'>;
  sync(): Promise<void>;
}

export class DebuggerTransport implements Transport, Presence {
  readonly abilities = DEBUGGER;
  readonly siteWorkersChanged = new Emitter();
  /** What it has to tell the user has changed. */
  readonly noticed = new Emitter();
  private readonly faults = new Faults();
  private readonly attachments: Attachments;
  private readonly watchdog: Watchdog;
  private readonly isolation = new Isolation();
  private readonly sidelights = new Sidelights();
  private readonly siteWorkers = new SiteWorkers();
  private readonly workers: WorkerSessions;
  private readonly gate: Gate;
  private readonly interceptor: Interceptor;
  /** The tabs that need it, as of the start of the last change. */
  private needing: Tab[] = [];
  /** How far a program that owns the browser wants it to go. */
  private owner = { catchesEveryTab: false, staysAttached: false };
  private documents?: RequestListener;

  constructor(private readonly parts: Parts) {
    this.attachments = new Attachments(this.faults, parts.tabs, {
      standInOf: (tabId) => this.gate.standInOf(tabId),
      isAtGate: (tabId) => this.gate.needsDebugger(tabId),
      beforeRenewing: (tabId) => this.workers.forget((session) => session.tabId === tabId, true),
      holdsDocuments: () => parts.linkedFiles.areInUse,
    });
    this.watchdog = new Watchdog(this.attachments);
    this.workers = new WorkerSessions(parts.page.workerHost, (session) => this.attachments.placeOf(session));
    const { attachments, faults, watchdog, sidelights, workers } = this;
    const { tabs, tabEvents, pipeline, linkedFiles, sync } = parts;
    this.gate = new Gate({ attachments, faults, tabs, tabEvents, sync });
    this.interceptor = new Interceptor({
      attachments,
      watchdog,
      sidelights,
      gate: this.gate,
      workers,
      tickets: parts.page.tickets,
      pipeline,
      linkedFiles,
      sync,
    });
  }

  listen(whenReady: WhenReady): void {
    const { tabEvents, versions } = this.parts;
    const { gate, interceptor } = this;
    chrome.debugger.onEvent.addListener(
      whenReady((source, method, parameters) => interceptor.onEvent(source as Session, method, parameters)),
    );
    chrome.debugger.onDetach.addListener(whenReady(({ tabId }, reason) => tabId && this.onDetach(tabId, reason)));
    const onDocument = whenReady((seen: Seen) => {
      this.isolation.noteResponse(seen);
      gate.noteResponse(seen);
    });
    this.documents = new RequestListener(browser.webRequest.onResponseStarted, onDocument, ['responseHeaders']);
    this.documents.hear(DOCUMENTS);
    whenReady(() => gate.resume())();
    // It has nothing to do but start the worker, for the watchdog.
    browser.alarms.onAlarm.addListener(() => {});
    tabEvents.opened.on(({ tabId, sourceTabId, sourceFrameId }) =>
      gate.noteSource(tabId, { tabId: sourceTabId, frameId: sourceFrameId }),
    );
    tabEvents.starting.on((tabId, url) => gate.noteStart(tabId, url));
    tabEvents.requested.on((seen) => this.sidelights.noteRequest(seen));
    tabEvents.setOut.on((seen) => gate.noteRequest(seen));
    tabEvents.committed.on((commit) => Promise.all([this.onCommitted(commit), gate.noteCommit(commit)]));
    tabEvents.failed.on((tabId, error, url) => gate.noteFailure(tabId, error, url));
    tabEvents.loaded.on((tabId) => tabEvents.matters(tabId) && this.siteWorkers.look());
    this.attachments.leftChangedWorker.on(() => {
      this.faults.setReinstalls(true);
      this.noticed.emit();
    });
    tabEvents.closed.on((tabId) => this.onClosed(tabId));
    this.siteWorkers.changed.on(() => {
      this.tune(versions.present);
      this.siteWorkersChanged.emit();
    });
  }

  async restore(): Promise<void> {
    const restored = [this.faults, this.attachments, this.gate, this.isolation, this.workers].map((part) =>
      part.restore(),
    );
    const [owner] = await Promise.all([recall<typeof this.owner>('owner'), ...restored]);
    this.owner = owner ?? this.owner;
    void this.watchdog.recover(this.attachments.tabIds());
  }

  resume(inForce: InForce): void {
    this.attachments.resume(inForce);
    this.tune(inForce);
  }

  async widen({ last, next, tabs, isNew }: Change): Promise<void> {
    const { attachments, gate, isolation } = this;
    // Switching it off and on is the user's word that it may try again.
    if (!this.isOn && this.faults.hasAny) this.faults.clear();
    const isWanted = ({ id, url, nextUrl }: Tab) =>
      next.forTab(id).needsHolder(url, nextUrl) ||
      gate.needsDebugger(id) ||
      (this.owner.staysAttached && next.forTab(id).needsHolderSomewhere);
    this.needing = this.isOn ? tabs.filter(isWanted) : [];
    await attachments.cover(this.needing, [last, next], isNew);
    const unknown = this.needing.filter(({ id, url }) => isWebUrl(url) && !isolation.knows(id) && attachments.has(id));
    await Promise.all(unknown.map(({ id }) => isolation.inspect(id)));
  }

  async follow(change: Change): Promise<void> {
    if (changesRules(change)) this.workers.serve();
    this.tune(change.next);
    this.watchdog.guard();
    this.siteWorkers.keepLooking(this.attachments.tabIds().length > 0);
    await this.siteWorkers.look();
  }

  narrow({ next }: Change): Promise<void> {
    const isSpare = ({ tabId }: Session) => !this.needing.some(({ id }) => id === tabId);
    this.workers.forget(isSpare, true);
    if (!this.isOn) this.watchdog.releaseIn(isSpare);
    return this.attachments.narrow(this.needing, next);
  }

  async shutDown(): Promise<void> {
    for (const { tabId } of await chrome.debugger.getTargets())
      if (tabId) await chrome.debugger.detach({ tabId }).catch(ignore);
  }

  dnrRules(change: Change): DnrRule[] {
    const { attachments, gate, faults } = this;
    const { catchesEveryTab } = this.owner;
    const { catalog, firedSites } = this.parts;
    // A discarded tab would lose its scroll position and form values on the way.
    const isReady = ({ id, discarded }: Tab) => attachments.has(id) || discarded || gate.hasPassed(id);
    const stops = () =>
      stopsOf(change, { firedSites, catchesEveryTab, canAttach: this.isOn && !faults.cancelled, isReady });
    return [
      ...claimRulesOf(attachments, change.next, this.needing),
      ...(catalog.settings.catchNewTabs
        ? gateRules({ ...stops(), spared: this.isolation.hostsAmong(change.tabs) })
        : []),
      ...gate.dnrRules(),
    ];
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

  whyNotInjected(tabId: number): string | undefined {
    return whyAbsent(this, tabId);
  }

  isRuledOut(tabId: number): boolean {
    return !this.isOn || this.faults.of(tabId)?.kind === 'blocked';
  }

  clearFaults(): void {
    this.faults.clear();
  }

  get workerOrigins(): readonly string[] {
    return this.siteWorkers.origins;
  }

  get reinstallsWorkers(): boolean {
    return this.faults.reinstalls;
  }

  dismissReinstalls(): void {
    this.faults.setReinstalls(false);
    this.noticed.emit();
  }

  async catchEveryTab(isOn: boolean, staysAttached = false): Promise<void> {
    this.owner = { catchesEveryTab: isOn, staysAttached: isOn && staysAttached };
    await remember('owner', this.owner);
    await this.parts.sync();
  }

  isHolding(tabId: number): boolean {
    return this.gate.hasPassed(tabId);
  }

  /** A request to this URL has failed. Fetch does not say so when it is one that waits. */
  noteFailure(url: string): Promise<void> {
    return this.watchdog.sweep(url);
  }

  private get isOn(): boolean {
    return this.parts.catalog.settings.useDebugger;
  }

  private tune(inForce: InForce): void {
    const isAttached = this.attachments.tabIds().length > 0;
    const mayGate =
      inForce.active.some(({ brief }) => brief.claims.length > 0 || brief.injectsBy === DEBUGGER.name) ||
      this.parts.tabs.all().some(hasSwitches);
    this.documents?.hear(mayGate ? DOCUMENTS : []);
    this.sidelights.follow(isAttached ? filterMaker(inForce, this.parts.tabs.all(), this.workerOrigins) : undefined);
  }

  private async onCommitted({ tabId, url }: Commit): Promise<void> {
    const { attachments, isolation } = this;
    const { tabs, sync } = this.parts;
    const tab = tabs.get(tabId);
    const leftAt = (isWebUrl(url) && tab?.leftAt) || Date.now();
    void this.watchdog.abandon(
      ({ session, since }) => session.tabId === tabId && since < leftAt && !attachments.workerOf(session),
    );
    if (url === GATE_URL) return;
    const retry = this.faults.of(tabId)?.kind === 'blocked' && this.tryAgain(tabId);
    if (!attachments.has(tabId)) isolation.forget(tabId);
    const isNews = attachments.has(tabId) ? await isolation.inspect(tabId) : isolation.allowsPopups(url);
    if (isNews) await sync();
    await retry;
  }

  private async onClosed(tabId: number): Promise<void> {
    this.interceptor.leave(tabId);
    this.gate.end(tabId);
    this.isolation.forget(tabId);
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

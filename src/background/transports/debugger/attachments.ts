import type { Protocol } from 'devtools-protocol';
import { isPageUrl, isWebUrl, parseUrl } from '../../../http/url';
import { injectionsOf } from '../../../plan/injection';
import { NO_TAB } from '../../../plan/session-rules';
import { DEBUGGER } from '../../../plan/transports';
import type { Claim } from '../../../plan/types';
import { messageOf } from '../../../rules/problem';
import { Emitter } from '../../runtime/emitter';
import { ignore } from '../../runtime/ignore';
import { recall, remember } from '../../runtime/session-memory';
import { atMost, sleep } from '../../runtime/timing';
import { InForce, type Place } from '../../state/in-force';
import type { Tab, Tabs } from '../../state/tabs';
import type { Faults } from './faults';
import { patternsOf } from './patterns';
import { autoAttach, FetchSession, letRun, type Session, send } from './session';

const PATIENCE_MS = 2000;
const PROBATION_MS = 300;
const HOP_MS = 3000;

/** A tab's id, or the session id of one of its frames or workers. */
type Key = number | string;

interface Member {
  session: FetchSession;
  parent?: Key;
  /** For a page's service worker, which each of its tabs announces. */
  worker?: { targetId: string; origin: string };
  /** One of that worker's requests has been changed through this session. */
  hasChanged?: boolean;
}

/** What a session must pause besides its claims, and who else must hear of it. */
interface Extras {
  /** The address of the frame from which a tab leaves the gate. */
  standInOf(tabId: number): string | undefined;
  /** Its only frame is then the extension's own. */
  isAtGate(tabId: number): boolean;
  holdsDocuments(): boolean;
  /** The sessions of a tab's frames and workers are about to end. */
  beforeRenewing(tabId: number): void;
}

interface ServedWorker {
  origin: string;
  tabIds: number[];
}

type Saved = (Session & Omit<Member, 'session'> & { state: FetchSession['state'] })[];

const keyOf = ({ tabId, sessionId }: Session): Key => sessionId ?? tabId;

/** Browser pages cannot be attached to, and the extension's own need not be. */
const isAttachable = ({ url, discarded }: Tab) => !discarded && isPageUrl(url);

/** The debugger's sessions: one for each attached tab, and for each cross-site frame and service worker in it. */
export class Attachments {
  /** From now on the browser installs every site's service worker anew on each page load. Nothing here can undo that. */
  readonly leftChangedWorker = new Emitter();
  private readonly sparing = new WeakMap<FetchSession, number>();
  private readonly expectedHops = new Set<{ session: FetchSession; claim: Claim }>();
  private readonly members = new Map<Key, Member>();
  private readonly settingUp = new Set<Promise<unknown>>();
  private versions: InForce[] = [new InForce()];
  /** While the rules change, every claim pauses at the request, so that an exchange keeps the version that it began with. */
  private isChanging = false;

  constructor(
    private readonly faults: Faults,
    private readonly tabs: Pick<Tabs, 'get'>,
    private readonly extras: Extras,
  ) {}

  /** The browser keeps the sessions, and their patterns, when the worker stops. */
  async restore(): Promise<void> {
    for (const { tabId, sessionId, state, ...rest } of (await recall<Saved>('sessions')) ?? []) {
      this.members.set(keyOf({ tabId, sessionId }), { ...rest, session: new FetchSession(tabId, sessionId, state) });
    }
  }

  resume(inForce: InForce): void {
    this.versions = [inForce];
  }

  has(tabId: number): boolean {
    return this.members.has(tabId);
  }

  tabIds(): number[] {
    return [...this.members.values()].flatMap(({ session }) => (session.sessionId ? [] : [session.tabId]));
  }

  workers(): ServedWorker[] {
    return this.holders().map((member) => this.workerOf(member.session) as ServedWorker);
  }

  workerOf(session: Session): ServedWorker | undefined {
    const worker = this.members.get(keyOf(session))?.worker;
    if (!worker) return undefined;
    const same = [...this.members.values()].filter((member) => member.worker?.targetId === worker.targetId);
    return { origin: worker.origin, tabIds: same.map((member) => member.session.tabId) };
  }

  placeOf(session: Session): Place {
    const worker = this.workerOf(session);
    return worker ? { tabId: NO_TAB, worker } : { tabId: session.tabId };
  }

  isClaimed(place: Place, url: string): boolean {
    return this.versions.some((version) => version.at(place).hasClaimOn(url));
  }

  /** A request of this session has been changed. */
  noteChange(session: Session): void {
    const member = this.members.get(keyOf(session));
    if (!member?.worker || member.hasChanged) return;
    member.hasChanged = true;
    void this.save();
  }

  /** Has the session pause only its claims for a while. Resolves once it does. */
  async spareHops(of: Session, until: Promise<void>): Promise<void> {
    const session = this.members.get(keyOf(of))?.session;
    if (!session) return;
    const count = (step: number) => {
      this.sparing.set(session, (this.sparing.get(session) ?? 0) + step);
      return this.refreshOne(session);
    };
    void until.then(() => count(-1));
    await count(1);
  }

  /** Has the session pause this URL too, for as long as a redirect to it can take. Resolves once it does. */
  async expectHop(of: Session, url: string): Promise<void> {
    const session = this.members.get(keyOf(of))?.session;
    if (!session || this.isClaimed(this.placeOf(of), url)) return;
    const hop = { session, claim: { glob: url, stage: 'request', allow: [] } as Claim };
    this.expectedHops.add(hop);
    setTimeout(() => this.expectedHops.delete(hop) && void this.refreshOne(session), HOP_MS);
    await this.refreshOne(session);
  }

  /** Attaches to these tabs, and has every session intercept what any of the versions claims. */
  async cover(tabs: Tab[], versions: InForce[], isChanging: boolean): Promise<void> {
    this.versions = versions;
    this.isChanging = isChanging;
    const missing = tabs.filter((tab) => !this.has(tab.id) && isAttachable(tab) && !this.faults.of(tab.id));
    await Promise.all([this.refresh(), ...missing.map((tab) => this.attach(tab))]);
    const allSetUp = async () => {
      while (this.settingUp.size > 0) await Promise.all(this.settingUp);
    };
    await atMost(PATIENCE_MS, allSetUp());
    await this.save();
  }

  /** Detaches from all other tabs, and intercepts only what this version claims. */
  async narrow(tabs: Tab[], inForce: InForce): Promise<void> {
    this.versions = [inForce];
    this.isChanging = false;
    const spare = this.tabIds().filter((tabId) => !tabs.some(({ id }) => id === tabId));
    for (const tabId of spare) this.forget({ tabId });
    // Another tab takes over a shared service worker before the one that had it lets go.
    await this.refresh();
    await Promise.all(spare.map((tabId) => chrome.debugger.detach({ tabId }).catch(ignore)));
    await this.save();
  }

  /** Sets up a frame or worker that is waiting to start. `beforeWorkerRuns` keeps DNR out of a service worker's claims. */
  async adopt(
    parent: Session,
    { sessionId, targetInfo }: Protocol.Target.AttachedToTargetEvent,
    beforeWorkerRuns: () => Promise<void>,
    beforeItRuns: () => void,
  ) {
    const session = new FetchSession(parent.tabId, sessionId);
    const { type, targetId, url } = targetInfo;
    const worker =
      type === 'service_worker' && isWebUrl(url) ? { targetId, origin: parseUrl(url)?.origin ?? '' } : undefined;
    // A dedicated worker's requests go through its frame's session.
    const isFrame = type === 'iframe' && !this.extras.isAtGate(parent.tabId);
    if ((isFrame || worker) && this.has(parent.tabId)) {
      this.members.set(sessionId, { session, parent: keyOf(parent), worker });
      const setUp = atMost(
        PATIENCE_MS,
        worker ? this.refresh() : Promise.all([this.intercept(session), autoAttach(session)]),
      );
      this.settingUp.add(setUp);
      await setUp.finally(() => this.settingUp.delete(setUp));
      void this.save();
      if (worker) await atMost(PATIENCE_MS, beforeWorkerRuns().catch(ignore));
    }
    beforeItRuns();
    await letRun(session);
  }

  /** Forgets a session that has ended, with those under it. Says whether a service worker was among them. */
  forget(session: Session): boolean {
    const key = keyOf(session);
    let hadWorker = Boolean(this.members.get(key)?.worker);
    if (this.members.get(key)?.hasChanged) this.leftChangedWorker.emit();
    this.members.delete(key);
    for (const member of this.members.values())
      if (member.parent === key && this.forget(member.session)) hadWorker = true;
    return hadWorker;
  }

  /** Releases the requests that an earlier life of the worker left held in a tab. */
  async flush(tabId: number): Promise<void> {
    const sessions = this.intercepting().filter((session) => session.tabId === tabId);
    await Promise.all(sessions.map((session) => session.flush()));
  }

  /** Starts the frames and workers whose announcement was lost. */
  async renew(tabId: number): Promise<void> {
    const main = this.members.get(tabId)?.session;
    this.extras.beforeRenewing(tabId);
    if (main) await Promise.all([autoAttach(main, false), autoAttach(main)]);
  }

  private intercepting(): FetchSession[] {
    const holders = this.holders();
    return [...this.members.values()].flatMap((member) =>
      !member.worker || holders.includes(member) ? [member.session] : [],
    );
  }

  private async refresh(): Promise<void> {
    await atMost(PATIENCE_MS, Promise.all(this.intercepting().map((session) => this.intercept(session))));
  }

  private async refreshOne(session: FetchSession): Promise<void> {
    if (this.intercepting().includes(session)) await this.intercept(session);
  }

  save(): Promise<void> {
    const saved: Saved = [...this.members.values()].map(({ session: { tabId, sessionId, state }, ...rest }) => ({
      tabId,
      sessionId,
      // The patterns are long, and are simply sent again.
      state: { ...state, patterns: '' },
      ...rest,
    }));
    return remember('sessions', saved);
  }

  /** Each session with Fetch on would pause a service worker's request again, so only the first has it. */
  private holders(): Member[] {
    const workers = [...this.members.values()].filter(({ worker }) => worker).reverse();
    return [...new Map(workers.map((member) => [member.worker?.targetId, member])).values()];
  }

  private intercept(session: FetchSession): Promise<void> {
    const place = this.placeOf(session);
    const lineups = this.versions.map((version) => version.at(place));
    const claims = [...new Set(lineups.flatMap(({ claims }) => claims))];
    for (const hop of this.expectedHops) if (hop.session === session) claims.push(hop.claim);
    const standIn = this.extras.standInOf(session.tabId);
    const patterns = patternsOf({
      claims: standIn && claims.length === 0 ? [{ glob: standIn, stage: 'request', allow: [] }] : claims,
      holdsDocuments: !place.worker && this.extras.holdsDocuments(),
      isEarly: this.isChanging,
      catchesHops: !this.sparing.get(session),
      origin: this.originOf(session),
    });
    const injecting = place.worker ? [] : (lineups.at(-1)?.injectedBy(DEBUGGER.name) ?? []);
    const scripts = {
      key: injecting.map(({ stamp }) => stamp).join(),
      sources: () => injecting.flatMap(({ program }) => injectionsOf(program).map(({ code }) => code)),
      onAdded: () => void this.save(),
    };
    return session.intercept({ patterns, scripts, network: lineups.some(({ throttles }) => throttles) });
  }

  /** Undefined for a frame, and for a tab that is blank or on its way to another origin. */
  private originOf(session: Session): string | undefined {
    if (session.sessionId) return this.members.get(session.sessionId)?.worker?.origin;
    const { url = '', nextUrl = url } = this.tabs.get(session.tabId) ?? {};
    const origin = parseUrl(url)?.origin;
    return isWebUrl(url) && origin === parseUrl(nextUrl)?.origin ? origin : undefined;
  }

  private async attach(tab: Tab): Promise<void> {
    const tabId = tab.id;
    const connect = () => chrome.debugger.attach({ tabId }, '1.3');
    try {
      // "Already attached" can only mean this extension, in a life that did not get to record it.
      await connect().catch((error) => {
        if (!/already attached/i.test(messageOf(error))) throw error;
        return chrome.debugger.detach({ tabId }).then(connect);
      });
    } catch (error) {
      const isGone = /No tab|chrome:\/\//.test(messageOf(error));
      if (!isGone && isWebUrl(tab.url)) this.faults.block(tabId, messageOf(error));
      return;
    }
    const session = new FetchSession(tabId);
    // If another extension's frame is loading just now, this session will be refused every command, even to detach,
    // and a request that it paused would hang. So in a page that is still loading it must first prove itself,
    // unless the tab is too young to have such a frame.
    if (tab.isLoading && isWebUrl(tab.url) && Date.now() - (tab.createdAt ?? 0) > PROBATION_MS) {
      await sleep(PROBATION_MS);
      const refusal = await send(session, 'Fetch.disable').then(ignore, messageOf);
      if (refusal) return this.faults.block(tabId, refusal);
    }
    this.members.set(tabId, { session });
    await atMost(PATIENCE_MS, Promise.all([this.intercept(session), autoAttach(session)]));
  }
}

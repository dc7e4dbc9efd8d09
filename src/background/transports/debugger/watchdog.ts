// The browser keeps holding requests for a worker that has been stopped. This sees to it that none stays held.

import { ignore } from '../../runtime/ignore';
import { Recent } from '../../runtime/recent';
import { recall, remember } from '../../runtime/session-memory';
import { batched, sleep } from '../../runtime/timing';
import type { Wait } from '../../traffic/held';
import type { Attachments } from './attachments';
import type { PausedRequest } from './paused-request';
import { type Session, send } from './session';

const ALARM = 'revive';
const TICK_MS = 250;
const QUIET_MS = 1000;
const STUCK_MS = 5000;

interface Saved {
  /** Whether requests were passing through. */
  busy: boolean;
  waiting: (Session & { requestId: string })[];
}

export class Watchdog {
  /** Every request that is paused, and those of them that wait for a timer or the user. */
  private readonly open = new Set<PausedRequest>();
  private readonly waiting = new Map<PausedRequest, Wait>();
  /** How many requests to a URL have failed while responses from it were waiting that cannot be asked. */
  private readonly failures = new Recent<number>(100);
  private readonly lastActive = new Map<number, number>();
  private timer?: ReturnType<typeof setInterval>;
  private hasAlarm?: boolean;

  private readonly save = batched(0, () => {
    const waiting = [...this.waiting.keys()].map(({ session: { tabId, sessionId }, event }) => ({
      tabId,
      sessionId,
      requestId: event.requestId,
    }));
    return remember('held', { busy: this.timer !== undefined, waiting } satisfies Saved);
  });

  constructor(private readonly attachments: Attachments) {}

  /** Lets go of what the worker's last life held in the tabs that were attached. */
  async recover(tabIds: number[]): Promise<void> {
    const saved = await recall<Saved>('held');
    for (const { requestId, ...session } of saved?.waiting ?? [])
      void send(session, 'Fetch.continueRequest', { requestId }).catch(ignore);
    // Requests that were paused for only a moment are not on record, and only a flush frees them. A flush can let
    // a request past the rules, so it waits for a lull in the tab; for a while only, if some are likely to be stuck.
    const suspects = new Set(tabIds);
    const unflushed = new Set(tabIds);
    const began = Date.now();
    const timer = setInterval(() => {
      for (const tabId of suspects) {
        const isIn = (request: PausedRequest) => request.session.tabId === tabId;
        if ([...this.waiting.keys()].some(isIn)) continue;
        const isLull = Date.now() - (this.lastActive.get(tabId) ?? began) > QUIET_MS && ![...this.open].some(isIn);
        const isUrgent = saved?.busy && Date.now() - began > STUCK_MS;
        if ((isLull || isUrgent) && unflushed.delete(tabId)) void this.attachments.flush(tabId);
        if (isLull && suspects.delete(tabId)) void this.attachments.renew(tabId);
      }
      if (suspects.size === 0) clearInterval(timer);
    }, TICK_MS);
  }

  /** An alarm brings a stopped worker back even if no request does. */
  guard(): void {
    const isNeeded = this.attachments.tabIds().length > 0;
    if (isNeeded !== this.hasAlarm) this.setAlarm(isNeeded);
  }

  enter(request: PausedRequest): void {
    this.open.add(request);
    this.lastActive.set(request.session.tabId, Date.now());
    if (this.timer) return;
    this.timer = setInterval(() => this.relax(), QUIET_MS);
    this.setAlarm(true);
    this.save();
  }

  leave(request: PausedRequest): void {
    this.open.delete(request);
  }

  /** Lets go of the requests of a session that has ended. */
  releaseIn(isEnded: (session: Session) => boolean): void {
    for (const request of this.open) if (isEnded(request.session)) void request.release();
  }

  async wait<T>(request: PausedRequest, until: Promise<T>, kind: Wait): Promise<T> {
    this.waiting.set(request, kind);
    this.save();
    try {
      return await until;
    } finally {
      this.waiting.delete(request);
    }
  }

  /** Drops the waiting requests to a URL that has just failed, if their page has given them up. */
  async sweep(url: string): Promise<void> {
    if (this.waiting.size === 0) return;
    const toUrl = () => [...this.waiting.keys()].filter(({ event }) => event.request.url === url);
    const mute = toUrl().filter(({ canBeAsked }) => !canBeAsked);
    const failures = (this.failures.take(url) ?? 0) + 1;
    if (failures < mute.length) this.failures.set(url, failures);
    else for (const request of mute) void request.release();
    // The news of the failure can come a moment before the debugger has let go of the request.
    for (const ms of [0, 100, 1000]) {
      await sleep(ms);
      for (const request of toUrl()) if (await request.isAbandoned()) await request.drop();
    }
  }

  /** A page has gone. What it held for the user must not reach the server now, but a delayed beacon outlives its page. */
  async abandon(isItsOwn: (request: PausedRequest) => boolean): Promise<void> {
    for (const [request, kind] of [...this.waiting].filter(([one]) => isItsOwn(one))) {
      if (kind === 'pause' || !request.canBeAsked || (await request.isAbandoned())) void request.drop();
    }
  }

  private relax(): void {
    if (this.open.size > 0 || Date.now() - Math.max(...this.lastActive.values()) < QUIET_MS) return;
    this.lastActive.clear();
    clearInterval(this.timer);
    this.timer = undefined;
    this.setAlarm(this.attachments.tabIds().length > 0);
    this.save();
  }

  private setAlarm(isNeeded: boolean): void {
    this.hasAlarm = isNeeded;
    // A packed extension's alarms are held to 30 seconds whatever it asks for.
    void (isNeeded
      ? chrome.alarms.create(ALARM, { periodInMinutes: (this.timer ? 2 : 30) / 60 })
      : chrome.alarms.clear(ALARM));
  }
}

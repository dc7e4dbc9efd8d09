// The browser keeps holding requests for a worker that has been stopped. This sees to it that none stays held.
import { recall, remember } from '../session-memory';
import { batched, sleep } from '../timing';
import type { Attachments } from './attachments';
import type { PausedRequest } from './paused-request';
import { ignore, type Session, send } from './session';

const ALARM = 'revive';
const TICK_MS = 250;
const QUIET_MS = 1000;

interface Saved {
  /** Whether requests were passing through. */
  busy: boolean;
  waiting: (Session & { requestId: string })[];
}

export class Watchdog {
  /** Every request that is paused, and those of them that wait for a timer or the user. */
  readonly open = new Set<PausedRequest>();
  readonly waiting = new Set<PausedRequest>();
  private lastActive = 0;
  private timer?: ReturnType<typeof setInterval>;
  private hasAlarm?: boolean;

  private readonly save = batched(0, () => {
    const waiting = [...this.waiting].map(({ session: { tabId, sessionId }, event }) => ({
      tabId,
      sessionId,
      requestId: event.requestId,
    }));
    return remember('held', { busy: this.timer !== undefined, waiting } satisfies Saved);
  });

  constructor(private readonly attachments: Attachments) {}

  /** Lets go of what the worker's last life held. */
  async recover(): Promise<void> {
    const saved = await recall<Saved>('held');
    for (const { requestId, ...session } of saved?.waiting ?? [])
      void send(session, 'Fetch.continueRequest', { requestId }).catch(ignore);
    // Requests that were paused for only a moment are not on record, and only a flush frees them. A flush lets
    // a few requests past the rules, so it waits for a lull, or if some are likely to be stuck, for a gap.
    const suspects = new Set(this.attachments.tabIds());
    const began = Date.now();
    const timer = setInterval(() => {
      for (const tabId of suspects) {
        const isIn = (request: PausedRequest) => request.session.tabId === tabId;
        const isLull = Date.now() - Math.max(began, this.lastActive) > QUIET_MS;
        const isGap = ![...this.open].some(isIn) || Date.now() - began > 2 * QUIET_MS;
        if ([...this.waiting].some(isIn) || !(saved?.busy ? isGap : isLull && isGap)) continue;
        suspects.delete(tabId);
        void this.attachments.flush(tabId);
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
    this.lastActive = Date.now();
    if (this.timer) return;
    this.timer = setInterval(() => this.relax(), QUIET_MS);
    this.setAlarm(true);
    this.save();
  }

  leave(request: PausedRequest): void {
    this.open.delete(request);
  }

  async wait<T>(request: PausedRequest, until: Promise<T>): Promise<T> {
    this.waiting.add(request);
    this.save();
    try {
      return await until;
    } finally {
      this.waiting.delete(request);
    }
  }

  /** Releases the waiting requests to a URL that has just failed, if their page has given them up. */
  async sweep(url: string): Promise<void> {
    // The news of the failure can come a moment before the debugger has let go of the request.
    for (const ms of [0, 100, 1000]) {
      await sleep(ms);
      const requests = [...this.waiting].filter(({ event }) => event.request.url === url);
      if (requests.length === 0) return;
      for (const request of requests) {
        if ((await request.isAbandoned()) ?? (ms === 0 && requests.length === 1)) await request.release();
      }
    }
  }

  private relax(): void {
    if (this.open.size > 0 || Date.now() - this.lastActive < QUIET_MS) return;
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

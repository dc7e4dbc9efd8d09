// The sessions of the sites' dedicated and service workers, through which the page transport reaches them.
import type { Protocol } from 'devtools-protocol';
import { parseUrl } from '../../../http/url';
import { ignore } from '../../runtime/ignore';
import { recall, remember } from '../../runtime/session-memory';
import type { Place } from '../../state/in-force';
import type { SiteWorker, WorkerHost } from '../to-page';
import { autoAttach, type Session, send } from './session';

interface Known extends Required<Session> {
  targetId: string;
  url: string;
  hasBridge: boolean;
}

export class WorkerSessions {
  private known = new Map<string, Known>();

  constructor(
    private readonly host: WorkerHost,
    private readonly placeOf: (session: Session) => Place,
  ) {}

  async restore(): Promise<void> {
    this.known = new Map(await recall<[string, Known][]>('worker sessions'));
    for (const one of this.known.values()) if (one.hasBridge) this.host.resume(this.workerOf(one));
  }

  /** Before it is let run. A service worker answers only after that, so nothing here waits. */
  adopt({ tabId }: Session, { sessionId, targetInfo: { type, targetId, url } }: Protocol.Target.AttachedToTargetEvent) {
    if (!/^(service_)?worker$/.test(type) || url.startsWith('chrome')) return;
    this.known.set(sessionId, { tabId, sessionId, targetId, url, hasBridge: false });
    if (type === 'worker') void autoAttach({ tabId, sessionId });
    this.serve((one) => one.targetId === targetId);
  }

  /** A service worker that starts again has lost its bridge. */
  restart({ sessionId = '' }: Session): void {
    const one = this.known.get(sessionId);
    if (!one?.hasBridge) return;
    this.host.leave(sessionId, false);
    one.hasBridge = false;
    this.serve(({ targetId }) => targetId === one.targetId);
  }

  receive({ sessionId = '' }: Session, { payload }: Protocol.Runtime.BindingCalledEvent): void {
    const one = this.known.get(sessionId);
    if (one) this.host.receive(this.workerOf(one), payload);
  }

  /** With `isAlive`, the sessions have yet to be ended. */
  forget(isGone: (session: Session) => boolean, isAlive = false): void {
    const gone = [...this.known.values()].filter(isGone);
    for (const { sessionId } of gone) {
      this.known.delete(sessionId);
      this.host.leave(sessionId, isAlive);
    }
    if (gone.length > 0) this.serve((one) => gone.some(({ targetId }) => targetId === one.targetId));
  }

  /** Each tab of its site announces a service worker, and it needs one bridge. */
  serve(isDue: (one: Known) => boolean = () => true): void {
    const all = [...this.known.values()];
    for (const one of all.filter(isDue)) {
      if (one.hasBridge || !all.some((other) => other.targetId === one.targetId && other.hasBridge))
        one.hasBridge = this.host.serve(this.workerOf(one), one.hasBridge);
    }
    void remember('worker sessions', [...this.known]);
  }

  private workerOf(one: Known): SiteWorker {
    return {
      secret: one.sessionId,
      origin: parseUrl(one.url)?.origin,
      place: () => this.placeOf(one),
      evaluate: (expression) => send(one, 'Runtime.evaluate', { expression, silent: true }).catch(ignore),
      bind: (name) => send(one, 'Runtime.addBinding', { name }).catch(ignore),
    };
  }
}

// A call that a rule sends to another origin, or whose CORS a rule repairs, is made from this world. The page's CSP does
// not stop it here, and the page gets nothing of the response until the worker has judged it.
import { Filter } from '../calls/filter';
import { bufferOf, headOf, Leg } from '../calls/leg';
import type { Answer, CallEvent, CallOrder, Data, Notice, Report, Sending, Warrant } from '../protocol';
import type { Ends, Helper } from './relay';

interface Detour {
  stopper: AbortController;
  /** Takes the request's body from the bridge. */
  onBody?(body?: Data): void;
  leg?: Leg;
  filter?: Filter;
}

export class Detours implements Helper {
  private readonly open = new Map<number, Detour>();

  constructor(private readonly ends: Ends) {}

  onReport(report: Report<Data>): boolean {
    const detour = 'call' in report ? this.open.get(report.call) : undefined;
    if (!detour) return false;
    if (report.kind === 'abort') this.close(report.call);
    else if (report.kind === 'body' && detour.onBody) {
      detour.onBody(report.data);
      detour.onBody = undefined;
      return true;
    }
    // Only this world knows the response. The worker may still want the request's body.
    return report.kind !== 'abort' && report.kind !== 'body';
  }

  onNotice(notice: Notice<Data> | Warrant): boolean {
    if (!('call' in notice)) return false;
    const { call } = notice;
    const detour = this.open.get(call);
    if (notice.kind === 'send' && notice.detour) void this.send(call, notice);
    else if (notice.kind === 'read' && notice.of === 'response' && detour?.leg)
      void detour.leg.read(notice).then((event) => this.report(call, event));
    else if (notice.kind === 'answer' && detour?.leg && /server|filtered/.test(notice.source))
      this.passOn(call, detour, notice);
    else {
      if (notice.kind === 'chunk') detour?.filter?.answer(notice.replaces);
      else if (notice.kind !== 'read') this.close(call);
      return false;
    }
    return true;
  }

  /** One that has gone out must not be sent a second time, to the address that the page asked for. */
  reset(isLost: boolean): void {
    for (const [call, { filter }] of isLost ? this.open : []) {
      if (filter) filter.release();
      else this.end(call, { kind: 'fail' });
    }
  }

  private async send(call: number, { changes, data, detour: traits }: Sending<Data>): Promise<void> {
    this.close(call);
    const detour: Detour = { stopper: new AbortController() };
    const { signal } = detour.stopper;
    this.open.set(call, detour);
    this.ends.toBridge({ kind: 'send', call, waits: true, detour: traits });
    try {
      const body = changes?.hasBody ? (data ?? (await this.bodyOf(call, detour))) : null;
      // Its headers come from DNR, so that they call for no preflight.
      const init = {
        method: changes?.method,
        body,
        ...traits,
        signal,
        redirect: 'manual',
        cache: 'no-store',
      } as const;
      const response = await fetch(changes?.url ?? '', init);
      detour.leg = new Leg(response);
      this.report(call, { kind: 'response', head: headOf(response), waits: true });
    } catch {
      if (!signal.aborted) this.report(call, { kind: 'failure' });
    }
  }

  private bodyOf(call: number, detour: Detour): Promise<Data> {
    return new Promise((resolve, reject) => {
      detour.onBody = (body) => (body === undefined ? reject(new Error('The body cannot be read.')) : resolve(body));
      this.ends.toBridge({ kind: 'read', call, of: 'request', limit: Infinity, onlyJson: false });
    });
  }

  private passOn(call: number, detour: Detour, answer: Answer<Data>): void {
    const { toBridge } = this.ends;
    detour.filter = new Filter(
      detour.leg?.take().body ?? null,
      {
        write: (bytes) => toBridge({ kind: 'chunk', call, data: bufferOf(bytes), replaces: 0 }),
        end: (isClean) => this.end(call, { kind: 'end', how: isClean ? 'close' : 'error' }),
      },
      answer.source === 'filtered' ? (event) => this.report(call, event) : undefined,
    );
    toBridge({ ...answer, call, source: 'fed', isRelayed: true });
  }

  private report(call: number, event: CallEvent<Data>): void {
    this.ends.toWorker({ ...event, call });
  }

  private end(call: number, order: CallOrder<Data>): void {
    this.close(call);
    this.ends.toBridge({ ...order, call });
  }

  private close(call: number): void {
    const detour = this.open.get(call);
    this.open.delete(call);
    detour?.filter?.cancel();
    detour?.stopper.abort();
  }
}

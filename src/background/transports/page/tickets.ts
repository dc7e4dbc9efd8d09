// Lets a bridge take over a response that the debugger holds. The ticket ties the two, so the page is never asked what it is.
import type { HttpResponse } from '../../../http/message';
import type { Flow, FlowSource, Handover } from '../../traffic/held';
import type { AwaitedResponse, Ticketed, TicketOffice } from '../to-page';
import { PageFlow } from './calls/flow';

/** For a busy page to say whether it waits. A synchronous XHR, which cannot, is held up for as long. */
const PATIENCE_MS = { flow: 3000, pass: 1000 };
const VALID_MS = 30_000;

export type Redeemed = { flow: PageFlow } | { id: string; url: string; response: HttpResponse };

interface Listener {
  channel: { origin: string | undefined };
  serves(place: AwaitedResponse['place']): boolean;
  awaits(url: string | undefined, patienceMs: number): Promise<boolean>;
}

export class Tickets implements TicketOffice {
  private readonly issued = new Map<string, (isTaken: boolean) => Redeemed>();

  constructor(private readonly frames: () => Iterable<Listener>) {}

  async flow(awaited: AwaitedResponse, source: FlowSource): Promise<Ticketed<Flow> | undefined> {
    if (!(await this.isAwaited(awaited, PATIENCE_MS.flow))) return undefined;
    const flow = new PageFlow(source);
    const ticket = this.issue((isTaken) => {
      if (!isTaken) flow.abandon();
      return { flow };
    });
    return { ticket, rest: flow };
  }

  async pass(awaited: AwaitedResponse, id: string, response: HttpResponse): Promise<Ticketed<Handover> | undefined> {
    if (!(await this.isAwaited(awaited, PATIENCE_MS.pass))) return undefined;
    let ticket = '';
    const isTaken = new Promise<boolean>((resolve) => {
      ticket = this.issue((is) => {
        resolve(is);
        return { id, url: awaited.url, response };
      });
    });
    return { ticket, rest: { isTaken } };
  }

  /** Each is good once. */
  redeem(ticket: string, isTaken = true): Redeemed | undefined {
    const use = this.issued.get(ticket);
    this.issued.delete(ticket);
    return use?.(isTaken);
  }

  private issue(use: (isTaken: boolean) => Redeemed): string {
    const ticket = crypto.randomUUID();
    this.issued.set(ticket, use);
    setTimeout(() => this.redeem(ticket, false), VALID_MS);
    return ticket;
  }

  private isAwaited({ place, url, isHop, initiator }: AwaitedResponse, patienceMs: number): Promise<boolean> {
    const there = [...this.frames()].filter((frame) => frame.serves(place));
    const likely = there.filter(({ channel }) => channel.origin === initiator);
    const replies = (likely.length > 0 ? likely : there).map(async (frame) => {
      if (!(await frame.awaits(isHop ? undefined : url, patienceMs))) throw new Error('It does not.');
      return true;
    });
    return Promise.any(replies).catch(() => false);
  }
}

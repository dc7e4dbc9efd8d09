// Runs the event stage on a server's stream.
import type { LoggedEvent } from '../../../commands/results';
import type { Program } from '../../../engine/program';
import { runStage } from '../../../engine/run';
import { type MessageVerdict, messageVerdictOf } from '../../../engine/stages';
import { fromLooseUtf8 } from '../../../http/charset';
import { EventCutter, type Piece, withData } from '../../../http/event-cutter';
import { eventMessage, type SocketMessage } from '../../../http/message';
import type { StreamEnd, StreamEvent } from '../../../http/streams';
import { PAGE } from '../../../plan/transports';
import { addNote, createExchange, type Exchange, matchedIds } from '../../../rules/exchange';
import { queue } from '../../runtime/timing';
import type { Place } from '../../state/in-force';
import { type Delivery, type Flow, HeldMessage } from '../held';
import type { Holds } from '../holds';
import type { LogRecord } from '../log/entry';
import type { Journal } from '../log/journal';
import { Outlet } from './outlet';

/** How many of each kind of remark the stream's one log entry keeps. */
const MOST_REMARKS = 200;
const NOTHING = new Uint8Array();
const OUTCOMES = { pass: 'pass', replace: 'edited', reply: 'edited', drop: 'fail' } as const;

class HeldEvent extends HeldMessage {
  readonly transport = PAGE;

  constructor(
    readonly place: Place,
    readonly message: () => SocketMessage,
    private readonly around: { deliver(verdict: MessageVerdict): void; onWait(): void },
  ) {
    super();
  }

  wait<T>(until: Promise<T>): Promise<T> {
    this.around.onWait();
    return until;
  }

  protected prepare(verdict: MessageVerdict): Delivery {
    return () => {
      this.around.deliver(verdict);
      return 'changed';
    };
  }

  protected async letGo(): Promise<void> {
    this.around.deliver({ action: 'pass' });
  }
}

export interface Watched {
  record: LogRecord;
  place: Place;
  flow: Flow;
  journal: Journal;
  format: 'sse' | 'ndjson';
  limitMiB: number;
  holds: Holds;
  /** The rulesets that run where it is, as of now. */
  programs(): readonly Program[];
  now(): number;
  onNews(isUrgent?: boolean): void;
}

export class RealStream {
  private readonly outlet: Outlet;
  private readonly inTurn = queue();
  private readonly held = new Set<HeldEvent>();
  private isOver = false;

  constructor(private readonly around: Watched) {
    this.outlet = new Outlet(around.flow, (how) => this.finish(how));
  }

  follow(): void {
    const { flow, format, limitMiB, record } = this.around;
    const cutter = new EventCutter(format, Math.min(limitMiB, 16) * 2 ** 20);
    flow.signal.addEventListener('abort', () => this.finish('cancelled'));
    flow.read(
      (bytes) => {
        for (const piece of cutter.push(bytes)) this.take(piece);
        if (cutter.hasOverflowed)
          addNote(record.exchange, 'An event was over the size limit, so it passed as it came.');
      },
      (isClean) => {
        for (const piece of cutter.flush(isClean)) this.take(piece);
        this.outlet.reserve(0)(isClean ? 'close' : 'error');
      },
    );
  }

  private take({ bytes, event }: Piece): void {
    const fill = this.outlet.reserve(bytes.length);
    if (!event) {
      fill(bytes);
      return;
    }
    const { journal, now } = this.around;
    const logged = journal.add(event, now(), 'pending');
    // An event that waits lets the next begin.
    void this.inTurn(
      () => new Promise<void>((goOn) => void this.judge(event, bytes, logged, fill, goOn).finally(goOn)),
    );
  }

  private async judge(
    { data, event: name }: StreamEvent,
    bytes: Uint8Array,
    logged: LoggedEvent,
    fill: (result: Uint8Array | StreamEnd) => void,
    goOn: () => void,
  ): Promise<void> {
    if (this.isOver) return;
    const { record, place, format, holds, programs, now, onNews } = this.around;
    const whole = record.exchange;
    const message = eventMessage(data, format === 'sse' ? name || 'message' : undefined, logged.number);
    const exchange: Exchange = {
      ...createExchange(whole.id, now(), whole.context, { request: whole.request, response: whole.response, message }),
      variables: whole.variables,
      tags: [...whole.tags],
      hits: [...whole.hits],
    };
    const earlier = exchange.hits.length;
    const report = () => {
      logged.rules = matchedIds(exchange.hits.slice(earlier));
      onNews(this.merge(exchange));
    };
    const deliver = (verdict: MessageVerdict) => {
      logged.outcome = OUTCOMES[verdict.action];
      this.around.journal.isChanged ||= verdict.action !== 'pass';
      if ('message' in verdict) logged.edited = fromLooseUtf8(verdict.message.body.bytes);
      const ends = exchange.ending?.kind === 'fail' && exchange.ending.ends;
      if (verdict.action === 'drop') fill(ends || NOTHING);
      else fill(logged.edited === undefined ? bytes : withData(format, bytes, logged.edited));
    };
    const held = new HeldEvent(place, () => message, { deliver, onWait: goOn });
    const orphanReason = 'its ruleset was switched off';
    const host = holds.hostFor({ held, record: { ...record, exchange }, programs, orphanReason, report });
    this.held.add(held);
    await runStage(programs(), 'event', exchange, host);
    await held.settle(messageVerdictOf(exchange, message));
    this.held.delete(held);
    if (!held.wasDropped) report();
  }

  /** Says whether a rule has matched for the first time. */
  private merge({ hits, tags, notes, alerts, output }: Exchange): boolean {
    const whole = this.around.record.exchange;
    const add = <Item>(list: Item[], items: Item[], isSame?: (a: Item, b: Item) => boolean) => {
      for (const item of items)
        if (list.length < MOST_REMARKS && !list.some((other) => other === item || isSame?.(other, item)))
          list.push(item);
    };
    const before = whole.hits.length;
    add(whole.hits, hits, (a, b) => a.rulesetId === b.rulesetId && a.id === b.id && a.stage === b.stage);
    add(whole.tags, tags, (a, b) => a[0] === b[0] && a[1] === b[1]);
    add(whole.notes, notes);
    add(whole.alerts, alerts);
    add(whole.output, output);
    return whole.hits.length > before;
  }

  private finish(end: StreamEnd | 'cancelled'): void {
    if (this.isOver) return;
    this.isOver = true;
    this.outlet.close();
    for (const held of this.held) void held.drop();
    this.around.journal.end = end;
    this.around.onNews(true);
  }
}

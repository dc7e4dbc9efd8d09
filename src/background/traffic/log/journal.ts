// The events of one stream, as the log keeps them. An endless one takes no more room than a long one.
import type { LoggedEvent, LoggedStream } from '../../../commands/results';
import type { StreamEvent, StreamFormat } from '../../../http/streams';

const MOST = { events: 2000, characters: 2 ** 20 };

export class Journal {
  count = 0;
  private characters = 0;
  /** A rule has edited or dropped one of them. */
  isChanged = false;
  end?: LoggedStream['end'];
  private readonly events: LoggedEvent[] = [];

  constructor(
    private readonly format: StreamFormat,
    private readonly startedAt: number,
  ) {}

  /** The caller fills in what becomes of it. */
  add({ data, event, id }: StreamEvent, time: number, outcome: LoggedEvent['outcome']): LoggedEvent {
    const logged = { number: ++this.count, atMs: time - this.startedAt, data, event, id, outcome, rules: [] };
    this.events.push(logged);
    this.characters += data.length;
    while (this.events.length > MOST.events || (this.characters > MOST.characters && this.events.length > 1))
      this.characters -= this.events.shift()?.data.length ?? 0;
    return logged;
  }

  /** Roughly what it holds. */
  get bytes(): number {
    return 2 * this.characters + 150 * this.events.length;
  }

  get shown(): LoggedStream {
    return { format: this.format, events: [...this.events], end: this.end };
  }
}

// Rules meet a stream's events side by side, and one may wait. The page gets them in their order all the same.
import { joinBytes } from '../../../http/charset';
import type { StreamEnd } from '../../../http/streams';
import type { Flow } from '../held';

interface Slot {
  replaces: number;
  /** Absent until it is settled. */
  result?: Uint8Array | StreamEnd;
  next?: Slot;
}

export class Outlet {
  private first?: Slot;
  private last?: Slot;
  private timer?: ReturnType<typeof setTimeout>;
  private isDue = false;

  constructor(
    private readonly flow: Pick<Flow, 'write' | 'end'>,
    private readonly onEnd: (how: StreamEnd) => void,
  ) {}

  /** Keeps a place for what will stand for so many of the server's bytes. */
  reserve(replaces: number): (result: Uint8Array | StreamEnd) => void {
    const slot: Slot = { replaces };
    if (this.first && this.last) this.last.next = slot;
    else this.first = slot;
    this.last = slot;
    return (result) => {
      slot.result = result;
      // The events of one chunk leave together, as they came.
      if (!this.isDue) this.timer = setTimeout(() => this.drain());
      this.isDue = true;
    };
  }

  close(): void {
    clearTimeout(this.timer);
    this.isDue = true;
  }

  private drain(): void {
    const parts: Uint8Array[] = [];
    let replaces = 0;
    this.isDue = false;
    for (; this.first?.result instanceof Uint8Array; this.first = this.first.next) {
      parts.push(this.first.result);
      replaces += this.first.replaces;
    }
    if (parts.length > 0) this.flow.write(joinBytes(parts), replaces);
    const end = this.first?.result;
    if (!end) return;
    this.close();
    this.flow.end(end);
    this.onEnd(end);
  }
}

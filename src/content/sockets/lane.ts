import type { Data } from '../protocol';

/** Something that waits for its turn: a message, or what closes a socket. */
export class Turn {
  next: Turn | undefined = undefined;
  isDropped = false;
  /** Its bytes, once someone has asked. */
  size: number | undefined = undefined;

  constructor(
    /** While it waits for a verdict, the number of its report; else 0. */
    public ticket: number,
    public take: (data: Data) => void,
    public data?: Data,
  ) {}
}

/** One direction of one socket. It is a linked list, because an array's methods are the page's to replace. */
export class Lane {
  first: Turn | undefined = undefined;
  #last: Turn | undefined = undefined;

  add(turn: Turn): void {
    if (this.first && this.#last) this.#last.next = turn;
    else this.first = turn;
    this.#last = turn;
  }

  find(isIt: (turn: Turn) => unknown): Turn | undefined {
    for (let turn = this.first; turn; turn = turn.next) if (isIt(turn)) return turn;
    return undefined;
  }

  each(visit: (turn: Turn) => void): void {
    for (let turn = this.first; turn; turn = turn.next) visit(turn);
  }

  /** The first turn, if nothing keeps it any longer. */
  ready(): Turn | undefined {
    while (this.first?.isDropped) this.first = this.first.next;
    return this.first?.ticket === 0 ? this.first : undefined;
  }

  /** Carries out the first turn, if it is ready. */
  advance(): boolean {
    const turn = this.ready();
    if (!turn) return false;
    this.first = turn.next;
    turn.take(turn.data ?? '');
    return true;
  }
}

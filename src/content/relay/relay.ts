// Carries the bridge's reports to the worker and its notices back, and knows which addresses are claimed.
import { bare } from '../natives';
import {
  BODY_BYTES,
  type Claims,
  type Data,
  type Direction,
  MESSAGE_BYTES,
  NEEDS,
  type Need,
  type Notice,
  type Packed,
  type Report,
  type Sieve,
  type ToBridge,
  type ToRelay,
  type ToWorker,
  type Warrant,
} from '../protocol';
import { covers } from './claims';
import { pack, unpack } from './packing';

interface Connection {
  post(message: ToWorker): void;
  close(): void;
}

/** Undefined if there is no worker any more. */
export type Connect = (hear: (notice: ToRelay) => void, onLost: () => void) => Connection | undefined;

export interface Ends {
  toWorker(report: Report<Data> | Extract<ToWorker, { kind: 'rulings' }>): void;
  toBridge(notice: Notice<Data>): void;
}

/** Work that the relay does itself. The first two say whether it has taken what they are given. */
export interface Helper {
  onReport(report: Report<Data>): boolean;
  onNotice(notice: Notice<Data> | Warrant): boolean;
  /** The rules have changed, or with `isLost` the worker has gone. */
  reset(isLost: boolean): void;
}

function claimsOf(may: Partial<Record<Need, boolean>>): Claims {
  const all = (need: Need) => (may[need] ? [['', '']] : []);
  return {
    messages: all('messages'),
    diverted: all('diverted'),
    held: all('held'),
    streamed: all('streamed'),
    watched: all('watched'),
  };
}

const NO_CLAIMS = claimsOf(bare({}));

export class Relay {
  #claims: Claims;
  #isKnown = false;
  #sieves: Record<number, Sieve> = bare({});
  #connection?: Connection;
  /** The connection has carried more than greetings. */
  #isInUse = false;
  /** Reading a Blob takes time, and no report may overtake it. */
  #packing?: Promise<void>;
  readonly #asking: (() => void)[] = [];
  readonly #connect: Connect;
  readonly #tell: (notice: ToBridge) => void;
  readonly #helpers: Helper[];

  constructor(
    connect: Connect,
    tell: (notice: ToBridge) => void,
    may: Partial<Record<Need, boolean>> = {},
    helpersFor: (ends: Ends) => Helper[] = () => [],
  ) {
    this.#connect = connect;
    this.#tell = tell;
    this.#claims = claimsOf(may);
    this.#helpers = helpersFor({ toWorker: (report) => this.#forward(report), toBridge: tell });
  }

  /** With `claims`, there is no need to ask for them. */
  start(claims?: Claims): void {
    if (claims) this.#adopt(claims);
    else {
      this.#tellState();
      void this.refresh();
    }
  }

  /** Asks what is claimed here. Resolves once the bridge has the answer, or none will come. */
  refresh(): Promise<void> {
    return new Promise((resolve) => {
      this.#asking.push(resolve);
      this.#post({ kind: 'hello' });
    });
  }

  covers(need: Need, url: string): boolean {
    if (!covers(this.#claims[need], url)) return false;
    // The worker can ask about this call only over an open connection.
    if (!this.#connection && (need === 'streamed' || need === 'watched')) this.#post({ kind: 'ping' });
    return true;
  }

  mayMatch(socket: number, direction: Direction, text: string): boolean {
    const sieve = this.#sieves[socket];
    return !sieve || covers(sieve[direction], text);
  }

  report(report: Report<Data>): void {
    if (report.kind === 'close') delete this.#sieves[report.socket];
    const isOwn = (report.kind as string) === 'rulings';
    if (!isOwn && !this.#helpers.some((helper) => helper.onReport(report))) this.#forward(report);
  }

  /** The next report connects again, which wakes a worker that has been stopped. */
  hangUp(): void {
    const connection = this.#connection;
    this.#connection = undefined;
    this.#isInUse = false;
    connection?.close();
    for (const helper of this.#helpers) helper.reset(true);
    this.#tell({ kind: 'release' });
    if (!this.#isKnown) this.#adopt(NO_CLAIMS);
    for (const resolve of this.#asking.splice(0)) resolve();
  }

  #forward(report: Parameters<Ends['toWorker']>[0]): void {
    const { data } = bare(report) as { data?: Data };
    const send = () => {
      const packed = data === undefined ? data : pack(data, report.kind === 'message' ? MESSAGE_BYTES : BODY_BYTES);
      const post = (data?: Packed) => this.#post({ ...report, data } as ToWorker);
      return packed instanceof Promise ? packed.then(post) : post(packed);
    };
    const sending = this.#packing ? this.#packing.then(send) : send();
    if (!sending) return;
    const packing: Promise<void> = sending
      .catch(() => this.hangUp())
      .then(() => {
        if (this.#packing === packing) this.#packing = undefined;
      });
    this.#packing = packing;
  }

  #post(message: ToWorker): void {
    try {
      const connection: Connection | undefined =
        this.#connection ??
        this.#connect(
          (notice) => this.#hear(notice),
          () => this.#connection === connection && this.hangUp(),
        );
      this.#connection = connection;
      this.#isInUse ||= message.kind !== 'hello';
      if (connection) {
        connection.post(message);
        return;
      }
      this.#adopt(NO_CLAIMS);
    } catch {}
    // Not while the bridge is still in the middle of its report.
    queueMicrotask(() => this.hangUp());
  }

  #hear(given: ToRelay): void {
    const notice = bare(given);
    if (notice.kind === 'sieve') this.#sieves[notice.socket] = notice;
    if (notice.kind === 'release') this.hangUp();
    if (notice.kind === 'pong' || notice.kind === 'sieve' || notice.kind === 'release') return;
    if (notice.kind === 'claims') {
      this.#adopt(notice.claims);
      this.#asking.shift()?.();
      const isIdle = !this.#isInUse && this.#asking.length === 0 && !NEEDS.some((need) => this.#has(need));
      if (isIdle) this.hangUp();
      return;
    }
    const unpacked = bare('data' in notice && notice.data ? { ...notice, data: unpack(notice.data) } : notice);
    const isTaken = this.#helpers.some((helper) => helper.onNotice(unpacked as Notice<Data> | Warrant));
    if (!isTaken && unpacked.kind !== 'warrant') this.#tell(unpacked as Notice<Data>);
  }

  #adopt(claims: Claims): void {
    this.#claims = claims;
    this.#isKnown = true;
    this.#sieves = bare({});
    for (const helper of this.#helpers) helper.reset(false);
    this.#tellState();
  }

  #has(need: Need): boolean {
    return this.#claims[need].length > 0;
  }

  #tellState(): void {
    const has = (need: Need) => this.#has(need);
    const state = {
      isKnown: this.#isKnown,
      messages: has('messages'),
      diverted: has('diverted'),
      held: has('held'),
      streamed: has('streamed'),
      watched: has('watched'),
    };
    this.#tell({ kind: 'state', state });
  }
}

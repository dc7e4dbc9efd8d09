// Holds one native socket's messages until their verdicts come, and keeps the socket's state true to what the page
// has seen so far. With nothing to wait for, it leaves every call and event alone.

import {
  Blob,
  Bytes,
  bare,
  blobBytes,
  blobSize,
  bufferSize,
  CloseEvent,
  dispatch,
  Event,
  inNewTask,
  isKind,
  isView,
  listen,
  MessageEvent,
  textSize,
  withhold,
} from '../natives';
import type { Data, Direction, Happening, Link, SocketReport, Verdict } from '../protocol';
import { Lane, Turn } from './lane';
import { native } from './native';

const [OPEN, CLOSING] = [1, 2];
const REASON_BYTES = 123;

export interface Exchanger {
  report(report: SocketReport<Data>): void;
  mayMatch: Link['mayMatch'];
  /** Nothing is held any longer, or with `isClosed`, ever will be. */
  onIdle(socket: number, isClosed: boolean): void;
}

/** The page may change its buffer as soon as `send` returns. */
function copyOf(data: unknown): Data {
  if (typeof data === 'string' || isKind(blobSize, data)) return data as Data;
  if (isView(data)) return new Bytes(new Bytes(data.buffer, data.byteOffset, data.byteLength)).buffer;
  return isKind(bufferSize, data) ? new Bytes(new Bytes(data as ArrayBuffer)).buffer : `${data}`;
}

const isBinary = (data: unknown) => isView(data) || isKind(bufferSize, data) || isKind(blobSize, data);

const sizeOf = (data: Data) =>
  typeof data === 'string' ? textSize(data) : isKind(blobSize, data) ? blobSize(data) : bufferSize(data);

function isRefused(code: unknown, reason: unknown): boolean {
  const number = code === undefined ? 1000 : Number(code);
  const isAllowed = number === 1000 || (number >= 3000 && number < 5000);
  return !isAllowed || (reason !== undefined && textSize(`${reason}`) > REASON_BYTES);
}

export class Line {
  /** Whether a rule may match its messages. */
  isWatched = true;
  readonly #socket: WebSocket;
  readonly #facts: Pick<SocketReport<Data>, 'socket' | 'url' | 'startedAt'>;
  readonly #exchanger: Exchanger;
  readonly #incoming = new Lane();
  readonly #outgoing = new Lane();
  #tickets = 0;
  readonly #origin: string;
  /** The page has called `close`, and like a native socket this delivers no message after that. */
  #isClosing = false;
  #isClosed = false;
  #isResting = false;
  /** Each event gets a task of its own, so that the promises of the last have run. */
  readonly #rest = inNewTask(() => {
    this.#isResting = false;
    this.#flow();
  });

  /** `url` is the address that the page asked for. */
  constructor(socket: WebSocket, number: number, exchanger: Exchanger, url = native.url(socket)) {
    this.#socket = socket;
    this.#facts = { socket: number, url, startedAt: Date.now() };
    this.#origin = new URL(url).origin;
    this.#exchanger = exchanger;
    // These are the socket's first listeners, so they can keep an event from all others.
    const on = <Type extends keyof WebSocketEventMap>(type: Type, handle: (event: WebSocketEventMap[Type]) => void) =>
      listen(socket, type, (event: WebSocketEventMap[Type]) => event.isTrusted && handle(event), true);
    on('open', () => this.#report({ kind: 'open' }));
    on('message', (event) => this.#onMessage(event));
    on('error', (event) => this.#onEnd(event, () => new Event('error'), { kind: 'error' }));
    on('close', (event) => {
      const { code, reason, wasClean } = event;
      this.#onEnd(event, () => new CloseEvent('close', { code, reason, wasClean }), { kind: 'close', code, reason });
    });
    this.#report({ kind: 'made' });
  }

  get isIdle(): boolean {
    return !this.#incoming.first && !this.#outgoing.first;
  }

  get readyState(): number {
    const state = native.readyState(this.#socket);
    if (this.#isClosed || (!this.#incoming.first && state !== OPEN)) return state;
    return this.#isClosing ? CLOSING : OPEN;
  }

  get heldBytes(): number {
    let bytes = 0;
    this.#outgoing.each((turn) => {
      turn.size ??= turn.data === undefined ? 0 : sizeOf(turn.data);
      bytes += turn.size;
    });
    return bytes;
  }

  /** False if the native method should have the call. */
  send(data: unknown): boolean {
    const isJudged = this.readyState === OPEN && this.#isJudged('outgoing', data);
    if (!isJudged && !this.#outgoing.first) return false;
    this.#hold('outgoing', isJudged, copyOf(data), (final) => native.send(this.#socket, final));
    return true;
  }

  /** False if the native method should have the call. */
  close(code: unknown, reason: unknown): boolean {
    if (isRefused(code, reason)) return false;
    this.#isClosing = true;
    this.#incoming.each((turn) => {
      turn.isDropped ||= turn.data !== undefined;
    });
    if (this.#incoming.first) this.#pause();
    if (!this.#outgoing.first) return false;
    this.#outgoing.add(new Turn(0, () => native.close(this.#socket, code, reason)));
    return true;
  }

  settle(ticket: number, verdict: Verdict<Data>): void {
    const isIt = (turn: Turn) => turn.ticket === ticket;
    const turn = this.#outgoing.find(isIt) ?? this.#incoming.find(isIt);
    if (!turn) return;
    turn.ticket = 0;
    if (verdict.action === 'drop') turn.isDropped = true;
    if (verdict.action === 'replace') turn.data = verdict.data;
    if (verdict.action === 'reply') turn.take = () => this.#answer(verdict.data);
    this.#flow();
  }

  /** Lets all that waits go on unchanged. */
  release(): void {
    const free = (turn: Turn) => {
      turn.ticket = 0;
    };
    this.#outgoing.each(free);
    this.#incoming.each(free);
    this.#flow();
  }

  /** A rule about text skips binary data. */
  #isJudged(direction: Direction, data: unknown): boolean {
    if (!this.isWatched) return false;
    const text = typeof data === 'string' ? data : isBinary(data) ? '' : undefined;
    return text === undefined || this.#exchanger.mayMatch(this.#facts.socket, direction, text);
  }

  #report(happening: Happening<Data>): void {
    if (this.isWatched) this.#exchanger.report({ ...happening, ...this.#facts });
  }

  #hold(direction: Direction, isJudged: boolean, data: Data, take: Turn['take']): void {
    const id = isJudged ? ++this.#tickets : 0;
    (direction === 'incoming' ? this.#incoming : this.#outgoing).add(new Turn(id, take, data));
    if (isJudged) this.#report({ kind: 'message', id, direction, data });
  }

  #onMessage(event: MessageEvent): void {
    const isJudged = this.#isJudged('incoming', event.data);
    if (!isJudged && !this.#incoming.first && !this.#isClosing) return;
    withhold(event);
    if (!this.#isClosing) this.#hold('incoming', isJudged, event.data, (data) => this.#deliver(data));
  }

  #answer(data: Data): void {
    if (this.#isClosing || this.#isClosed) return;
    this.#incoming.add(new Turn(0, (final) => this.#deliver(final), data));
  }

  #deliver(data: Data): void {
    if (this.#isClosed) return;
    const needsBlob = isKind(bufferSize, data) && native.binaryType(this.#socket) === 'blob';
    const init = bare({ data: needsBlob ? new Blob([data]) : data, origin: this.#origin });
    dispatch(this.#socket, new MessageEvent('message', init));
  }

  #onEnd(event: Event, copy: () => Event, happening: Happening<Data>): void {
    const conclude = () => {
      this.#isClosed = true;
      this.#report(happening);
      if (happening.kind !== 'close') return;
      this.#outgoing.first = undefined;
      this.#exchanger.onIdle(this.#facts.socket, true);
    };
    if (!this.#incoming.first) {
      conclude();
      return;
    }
    withhold(event);
    const take = () => {
      conclude();
      dispatch(this.#socket, copy());
    };
    this.#incoming.add(new Turn(0, take));
  }

  #pause(): void {
    if (!this.#isResting) this.#rest();
    this.#isResting = true;
  }

  #flow(): void {
    while (this.#outgoing.advance());
    const turn = this.#isResting ? undefined : this.#incoming.ready();
    // The page can change binaryType while a message is held.
    if (turn && isKind(blobSize, turn.data) && native.binaryType(this.#socket) === 'arraybuffer') {
      this.#isResting = true;
      void blobBytes(turn.data)
        .then((bytes) => {
          turn.data = bytes;
        })
        .catch(() => {
          turn.isDropped = true;
        })
        .finally(this.#rest);
    } else if (turn && this.#incoming.advance() && this.#incoming.ready()) this.#pause();
    if (this.isIdle) this.#exchanger.onIdle(this.#facts.socket, false);
  }
}

// One call that the worker has a say in, from the page's request to the last byte of its response.
import { Bytes, bare } from '../natives';
import { type Answer, type CallEvent, type CallOrder, type Data, type Sending, TICKET_HEADER } from '../protocol';
import { dressed, hasNoBody } from './dress';
import { Feed, wholeBody } from './feed';
import { Filter, type Sink } from './filter';
import { headOf, Leg } from './leg';
import type { Outgoing } from './outgoing';

export interface Desk {
  report(event: CallEvent<Data>): void;
  /** No notice is of any use to it any more. */
  forget(): void;
}

const AS_IT_IS = bare({ kind: 'send', waits: false } as const);
const AS_IT_CAME = bare({ kind: 'answer', source: 'server' } as const);

export class Call {
  readonly response: Promise<Response>;
  /** The address from which it awaits a response, while it does. */
  awaited?: string;
  #resolve!: (response: Response) => void;
  #reject!: (reason: unknown) => void;
  #outgoing?: Outgoing;
  #signal?: AbortSignal;
  #leg?: Leg;
  #feed?: Feed;
  #filter?: Filter;
  /** What happens if the worker stops now. */
  #onRelease?: () => void;
  #waits = false;
  #failure: unknown;
  #isOver = false;
  readonly #desk: Desk;

  constructor(desk: Desk) {
    this.#desk = desk;
    this.response = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  /** Keeps the request back until the worker has decided. */
  hold(outgoing: Outgoing): void {
    this.#outgoing = outgoing;
    this.#follow(outgoing.request.signal);
    this.#onRelease = () => this.#send(AS_IT_IS);
    this.#desk.report({ kind: 'call', asked: outgoing.asked, data: outgoing.text });
  }

  /** The request is under way, and the debugger may hand over its response. */
  watch(url: string, pending: Promise<Response>, signalOf: () => AbortSignal | undefined): void {
    this.awaited = url;
    pending.then(
      (response) => {
        if (!response.headers.has(TICKET_HEADER)) return this.#conclude(response);
        this.#follow(signalOf());
        this.#arrive(response);
      },
      (error) => this.#fail(error),
    );
  }

  hear(order: CallOrder<Data>): void {
    const report = (event: CallEvent<Data>) => this.#desk.report(event);
    if (order.kind === 'send') this.#send(order);
    else if (order.kind === 'answer') this.#answer(order);
    else if (order.kind === 'fail') this.#fail(this.#failure);
    else if (order.kind === 'read')
      void (order.of === 'request' ? this.#outgoing?.read(order.limit) : this.#leg?.read(order))?.then(report);
    else if (order.kind === 'chunk') {
      this.#filter?.answer(order.replaces);
      this.#feed?.write(new Bytes(order.data as ArrayBuffer));
    } else {
      this.#onRelease = undefined;
      this.#filter?.cancel();
      if (order.how !== 'hang') this.#feed?.end(order.how === 'close');
      this.#desk.forget();
    }
  }

  release(): void {
    const onRelease = this.#onRelease;
    this.#onRelease = undefined;
    this.#waits = false;
    onRelease?.();
  }

  /** Its page is going, and only a request that may outlive it is of any use. */
  leave(): void {
    if (!this.#outgoing?.request.keepalive || this.#leg || this.#feed || this.awaited) return;
    this.#desk.report({ kind: 'abort' });
    this.release();
  }

  #follow(signal: AbortSignal | undefined): void {
    this.#signal = signal;
    signal?.addEventListener('abort', this.#onAbort);
  }

  readonly #onAbort = () => {
    this.#desk.report({ kind: 'abort' });
    this.#feed?.abort(this.#signal?.reason);
    this.#fail(this.#signal?.reason);
  };

  #send(order: Sending<Data>): void {
    const outgoing = this.#outgoing;
    this.#leg?.discard();
    this.#leg = undefined;
    this.#onRelease = undefined;
    this.#waits = order.waits;
    this.awaited = outgoing?.asked.url;
    if (order.detour) return;
    outgoing?.send(order).then(
      (response) => this.#arrive(response),
      (error) => {
        if (this.#isOver) return;
        [this.awaited, this.#failure] = [undefined, error];
        this.#desk.report({ kind: 'failure' });
        if (this.#waits) this.#onRelease = () => this.#fail(error);
        else this.#fail(error);
      },
    );
  }

  #arrive(response: Response): void {
    if (this.#isOver) return;
    const ticket = response.headers.get(TICKET_HEADER) ?? undefined;
    // A redirect may have led to the address of other rules.
    const waits = this.#waits || ticket !== undefined || response.redirected;
    this.awaited = undefined;
    this.#leg = new Leg(response);
    this.#onRelease = () => this.#answer(AS_IT_CAME);
    this.#desk.report({ kind: 'response', head: headOf(response), waits, ticket });
    if (!waits) this.#answer(AS_IT_CAME);
  }

  #answer({ head: given, source, data, bytesPerSecond, isRelayed }: Answer<Data>): void {
    const isReal = source === 'server' || source === 'filtered';
    if (!isReal) this.#leg?.discard();
    const real = isReal ? this.#leg?.take() : undefined;
    this.#leg = undefined;
    this.#onRelease = undefined;
    const isWhole = (source === 'server' || source === 'data') && !bytesPerSecond;
    if (real && isWhole && !given && !real.headers.has(TICKET_HEADER)) {
      this.#conclude(real);
      return;
    }
    const head = given ?? headOf(real as Response);
    if (isWhole || hasNoBody(head)) {
      if (!isWhole) this.#desk.report({ kind: 'abort' });
      const body = real ? real.body : wholeBody(new Bytes(data as ArrayBuffer), this.#signal);
      this.#conclude(dressed(body, head, this.#signal));
      return;
    }

    const feed = new Feed((wasCancelled) => this.#onFed(wasCancelled), bytesPerSecond);
    const sink: Sink = { write: (bytes) => feed.write(bytes), end: (is) => feed.end(is), backlog: () => feed.backlog };
    this.#feed = feed;
    if (real) {
      this.#filter = new Filter(
        real.body,
        sink,
        source === 'filtered' ? (event) => this.#desk.report(event) : undefined,
      );
      this.#onRelease = () => this.#filter?.release();
    } else if (source === 'data') {
      feed.write(new Bytes(data as ArrayBuffer));
      feed.end(true);
    } else if (!isRelayed) this.#onRelease = () => feed.end(false);
    this.#resolve(dressed(feed.stream, head, this.#signal));
  }

  #onFed(wasCancelled: boolean): void {
    if (wasCancelled) this.#desk.report({ kind: 'abort' });
    this.#filter?.cancel();
    this.#end();
  }

  #conclude(response: Response): void {
    this.#resolve(response);
    this.#end();
  }

  #fail(reason: unknown = new TypeError('Failed to fetch')): void {
    this.#leg?.discard();
    this.#reject(reason);
    this.#end();
  }

  #end(): void {
    this.#isOver = true;
    this.#signal?.removeEventListener('abort', this.#onAbort);
    this.#desk.forget();
  }
}

// The calls of one frame or worker that a rule claims. `fetch`, XHR and EventSource all come through here.
import { resolved } from '../addresses';
import { bare, listen } from '../natives';
import type { CallNotice, Data, Link, State } from '../protocol';
import { Call } from './call';
import { type Carrier, nativeFetch, Outgoing } from './outgoing';

/** A web address with no fragment. Undefined for any other, and for one with a user name, which `fetch` refuses. */
export function claimableUrlOf(given: unknown): string | undefined {
  return /^https?:\/\/[^/@]*\/[^#]*/.exec(resolved(given) ?? '')?.[0];
}

export class Calls {
  #state: State;
  #count = 0;
  readonly #open: Record<number, Call> = bare({});
  /** The addresses of native XHRs under way, which could get a ticket that was meant for a fetch. */
  readonly #rivals: string[] = [];
  #waiting: (() => void)[] = [];
  readonly #link: Link;

  constructor(link: Link, state: State) {
    this.#link = link;
    this.#state = state;
  }

  follow(state: State): void {
    this.#state = state;
    if (state.isKnown) for (const goOn of this.#waiting.splice(0)) goOn();
  }

  /** False while a call must wait to learn whether it is claimed. One that is only watched need not. */
  knows(isStandIn: boolean): boolean {
    const { isKnown, held, streamed } = this.#state;
    return isKnown || !(held || (isStandIn && streamed));
  }

  whenKnown(goOn: () => void): void {
    this.#waiting.push(goOn);
  }

  get mayHold(): boolean {
    return this.#state.held;
  }

  isHeld(url: string): boolean {
    return this.#state.held && this.#link.covers('held', url);
  }

  isWatched(url: string): boolean {
    return this.#isStreamed(url) || (this.#state.watched && this.#link.covers('watched', url));
  }

  /** Whether an XHR or an EventSource needs a stand-in. */
  isClaimed(url: string): boolean {
    return this.isHeld(url) || this.#isStreamed(url);
  }

  /** `body` is as the page gave it, where that is known. */
  hold(request: Request, body: unknown, carrier?: Carrier): Promise<Response> {
    if (request.signal.aborted) return nativeFetch(request);
    const call = this.#begin();
    call.hold(new Outgoing(request, body, carrier));
    return call.response;
  }

  watch(url: string, pending: Promise<Response>, signalOf: () => AbortSignal | undefined): Promise<Response> {
    const call = this.#begin();
    call.watch(url, pending, signalOf);
    return call.response;
  }

  /** Makes the request of a stand-in. */
  make(url: string, request: Request, body?: unknown, carrier?: Carrier): Promise<Response> {
    if (this.isHeld(url)) return this.hold(request, body, carrier);
    return this.watch(url, nativeFetch(request), () => request.signal);
  }

  noteNative(url: string, xhr: EventTarget): void {
    if (!this.isWatched(url)) return;
    this.#rivals.push(url);
    listen(xhr, 'loadend', () => this.#rivals.splice(this.#rivals.indexOf(url), 1), { once: true });
  }

  awaits(url: string | undefined): boolean {
    if (url !== undefined && this.#rivals.includes(url)) return false;
    let isAwaited = false;
    this.#each(({ awaited }) => {
      isAwaited ||= awaited !== undefined && awaited === (url ?? awaited);
    });
    return isAwaited;
  }

  hear(notice: CallNotice<Data>): void {
    this.#open[notice.call]?.hear(notice);
  }

  release(): void {
    this.#each((call) => call.release());
  }

  leave(): void {
    this.#each((call) => call.leave());
  }

  #isStreamed(url: string): boolean {
    return this.#state.streamed && this.#link.covers('streamed', url);
  }

  #each(visit: (call: Call) => void): void {
    for (const number in this.#open) if (this.#open[number]) visit(this.#open[number]);
  }

  #begin(): Call {
    const call = ++this.#count;
    this.#open[call] = new Call({
      report: (event) => this.#link.report({ ...event, call }),
      forget: () => delete this.#open[call],
    });
    return this.#open[call];
  }
}

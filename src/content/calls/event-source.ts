// A native EventSource cannot be given its bytes, so a claimed one gets a stand-in that reads them through a call.
import { resolved } from '../addresses';
import {
  bare,
  construct,
  defineProperty,
  dispatch,
  Event,
  EventTarget,
  listen,
  MessageEvent,
  Request,
  URL,
  weakGet,
  weakSet,
} from '../natives';
import { defineHandler, type Swap, wrapClass, wrapMember } from '../wrapping';
import { type Calls, claimableUrlOf } from './calls';
import { EventReader } from './event-reader';

const [CONNECTING, OPEN, CLOSED] = [0, 1, 2];
const RETRY_MS = 3000;

class StandIn {
  readonly source: EventSource;
  #state = CONNECTING;
  #real?: EventSource;
  readonly #types = new Set(['open', 'error', 'message']);
  #lastId = '';
  #retryMs = RETRY_MS;
  readonly #stopper = new AbortController();
  readonly #url: string;
  readonly #withCredentials: boolean;

  constructor(url: string, withCredentials: boolean, newTarget: typeof EventSource) {
    this.#url = url;
    this.#withCredentials = withCredentials;
    this.source = construct(EventTarget, [], newTarget) as EventSource;
    const define = (name: string, traits: PropertyDescriptor) =>
      defineProperty(this.source, name, bare({ configurable: true, ...traits }));
    define('url', { get: () => url });
    define('withCredentials', { get: () => withCredentials });
    define('readyState', { get: () => this.#real?.readyState ?? this.#state });
    for (const type of ['open', 'message', 'error']) defineHandler(this.source, type);
  }

  close(): void {
    this.#state = CLOSED;
    this.#real?.close();
    this.#stopper.abort();
  }

  /** It was made before the frame knew its claims, and no rule has one on it. */
  passOn(Native: typeof EventSource): void {
    if (this.#state === CLOSED) return;
    this.#real = new Native(this.#url, { withCredentials: this.#withCredentials });
    for (const type of this.#types) this.#forward(type);
  }

  /** An event with a name reaches only those who listen for that name. */
  noteListener(type: string): void {
    if (!this.#types.has(type)) this.#forward(type);
    this.#types.add(type);
  }

  async run(calls: Calls, claimed: string): Promise<void> {
    while (this.#state !== CLOSED) {
      const isRefused = await this.#connect(calls, claimed).catch(() => false);
      if (this.#state === CLOSED) return;
      this.#state = isRefused ? CLOSED : CONNECTING;
      dispatch(this.source, new Event('error'));
      if (isRefused) return this.close();
      await new Promise((resolve) => setTimeout(resolve, this.#retryMs));
    }
  }

  #forward(type: string): void {
    if (!this.#real) return;
    listen(this.#real, type, (event: MessageEvent) => {
      const { data, origin, lastEventId } = event;
      dispatch(this.source, 'data' in event ? new MessageEvent(type, { data, origin, lastEventId }) : new Event(type));
    });
  }

  #ask(calls: Calls, claimed: string, lastId: string): Promise<Response> {
    const id = String.fromCharCode(...new TextEncoder().encode(lastId));
    const request = new Request(this.#url, {
      headers: { Accept: 'text/event-stream', ...(id && { 'Last-Event-ID': id }) },
      credentials: this.#withCredentials ? 'include' : 'same-origin',
      cache: 'no-store',
      signal: this.#stopper.signal,
    });
    return calls.make(claimed, request);
  }

  /** Resolves when the stream has ended: to true if the response was none. */
  async #connect(calls: Calls, claimed: string): Promise<boolean> {
    const response = await this.#ask(calls, claimed, this.#lastId).catch((error) => {
      if (!this.#lastId || new URL(claimed).origin === origin) throw error;
      // To another origin, the id needs a preflight here that a native source does without. A server that is only down
      // fails this try as well, and gets the id when it is back.
      return this.#ask(calls, claimed, '');
    });
    if (response.status !== 200 || !/^text\/event-stream\s*(;|$)/i.test(response.headers.get('content-type') ?? ''))
      return true;
    if (this.#state === CLOSED) return false;
    this.#state = OPEN;
    dispatch(this.source, new Event('open'));
    await this.#read(response, new URL(response.url || this.#url).origin);
    return false;
  }

  async #read({ body }: Response, origin: string): Promise<void> {
    const [reader, events] = [body?.getReader(), new EventReader(this.#lastId)];
    for (let step = await reader?.read(); step && !step.done; step = await reader?.read()) {
      for (const { type, data, lastEventId } of events.read(step.value)) {
        if (this.#state !== OPEN) return;
        dispatch(this.source, new MessageEvent(type, { data, origin, lastEventId }));
        // The promises of one event's listeners run before the next.
        await undefined;
      }
      [this.#lastId, this.#retryMs] = [events.lastEventId, events.retryMs ?? this.#retryMs];
    }
  }
}

export function wrapEventSource(calls: Calls): Swap {
  const Native = globalThis.EventSource;
  if (!Native) return () => {};
  const standIns = new WeakMap<object, StandIn>();
  const standInOf = (source: object) => weakGet(standIns, source) as StandIn | undefined;
  const swapClose = wrapMember(Native.prototype, 'close', (self, _, own) =>
    standInOf(self) ? standInOf(self)?.close() : own(),
  );

  return wrapClass('EventSource', Native, (values, newTarget) => {
    const url = values.length > 0 && claimableUrlOf(values[0]);
    const isKnown = calls.knows(true);
    if (!url || (isKnown && !calls.isClaimed(url))) return construct(Native, values, newTarget);
    const one = new StandIn(resolved(values[0]) ?? url, Boolean(Object(values[1]).withCredentials), newTarget);
    weakSet(standIns, one.source, one);
    swapClose(true);
    if (isKnown) {
      void one.run(calls, url);
      return one.source;
    }
    function addEventListener(this: EventTarget, ...given: Parameters<EventTarget['addEventListener']>) {
      one.noteListener(`${given[0]}`);
      return newTarget.prototype.addEventListener.apply(this, given as never);
    }
    defineProperty(
      one.source,
      'addEventListener',
      bare({ configurable: true, writable: true, value: addEventListener }),
    );
    calls.whenKnown(() => void (calls.isClaimed(url) ? one.run(calls, url) : one.passOn(Native)));
    return one.source;
  });
}

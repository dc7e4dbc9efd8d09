// What the page holds in place of a WebSocket whose destination the worker has yet to give. A native one would have to
// be told at once. It shows the address that the page asked for, and passes everything on to the real socket.
// `send` and `close` stay on the prototype, where a subclass or a monitor expects them, and the bridge leads them here.
import { resolved } from '../addresses';
import {
  apply,
  bare,
  CloseEvent,
  construct,
  defineProperty,
  dispatch,
  Event,
  EventTarget,
  inNewTask,
  listen,
  MessageEvent,
  URL,
} from '../natives';
import { defineHandler } from '../wrapping';

const [CONNECTING, CLOSING, CLOSED] = [0, 2, 3];
const ABNORMAL = 1006;

/** The address as a native socket would read it. Undefined if that would throw. */
export function socketUrlOf(given: unknown): string | undefined {
  const url = resolved(given)?.replace(/^http/, 'ws') ?? '';
  return /^wss?:[^#]*$/.test(url) ? url : undefined;
}

export class DeferredSocket {
  readonly socket: WebSocket;
  readonly url: string;
  readonly #open: (destination: string) => WebSocket;
  readonly #onConnected: (hasOpened: boolean) => void;
  #real?: WebSocket;
  #state = CONNECTING;
  #binaryType: BinaryType = 'blob';

  constructor(
    url: string,
    newTarget: typeof WebSocket,
    open: (destination: string) => WebSocket,
    onConnected: (hasOpened: boolean) => void,
  ) {
    this.url = url;
    this.#open = open;
    this.#onConnected = onConnected;
    this.socket = construct(EventTarget, [], newTarget) as WebSocket;
    const define = (name: keyof WebSocket, traits: PropertyDescriptor) =>
      defineProperty(this.socket, name, bare({ configurable: true, ...traits }));
    define('url', { get: () => url });
    define('readyState', { get: () => this.#real?.readyState ?? this.#state });
    define('bufferedAmount', { get: () => this.#real?.bufferedAmount ?? 0 });
    define('protocol', { get: () => this.#real?.protocol ?? '' });
    define('extensions', { get: () => this.#real?.extensions ?? '' });
    define('binaryType', { get: () => this.#binaryType, set: (type) => this.#setBinaryType(type) });
    for (const type of ['open', 'message', 'error', 'close']) defineHandler(this.socket, type);
  }

  /** With no destination, it fails. */
  connect(destination: string | undefined): void {
    if (this.#state !== CONNECTING) return;
    try {
      this.#real = destination === undefined ? undefined : this.#open(destination);
    } catch (error) {
      console.error(error);
    }
    if (this.#real) this.#adopt(this.#real);
    else this.#fail();
  }

  send(values: unknown[]): void {
    if (this.#real) apply(this.#real.send, this.#real, values);
    else if (this.#state === CONNECTING) throw new DOMException('Still in CONNECTING state.', 'InvalidStateError');
  }

  close(values: unknown[]): void {
    if (this.#real) apply(this.#real.close, this.#real, values);
    else if (this.#state === CONNECTING) this.#fail();
  }

  #setBinaryType(type: unknown): void {
    if (type === 'blob' || type === 'arraybuffer') this.#binaryType = type;
    if (this.#real) this.#real.binaryType = this.#binaryType;
  }

  #adopt(real: WebSocket): void {
    const { socket } = this;
    const { origin } = new URL(this.url);
    let hasOpened = false;
    real.binaryType = this.#binaryType;
    listen(real, 'open', () => {
      hasOpened = true;
      this.#onConnected(true);
      dispatch(socket, new Event('open'));
    });
    listen(real, 'message', ({ data }: MessageEvent) =>
      dispatch(socket, new MessageEvent('message', { data, origin })),
    );
    listen(real, 'error', () => dispatch(socket, new Event('error')));
    listen(real, 'close', ({ code, reason, wasClean }: CloseEvent) => {
      if (!hasOpened) this.#onConnected(false);
      dispatch(socket, new CloseEvent('close', { code, reason, wasClean }));
    });
  }

  #fail(): void {
    this.#state = CLOSING;
    inNewTask(() => {
      this.#state = CLOSED;
      this.#onConnected(false);
      dispatch(this.socket, new Event('error'));
      dispatch(this.socket, new CloseEvent('close', { code: ABNORMAL }));
    })();
  }
}

// A claimed request, which the page has made and the worker has yet to let go.
import { Blob, bare, Request, unbound } from '../natives';
import type { Asked, CallEvent, Data, Sending } from '../protocol';

/** A text this small goes along unasked, so that the log can show it. */
const EAGER_CHARACTERS = 64 * 1024;

const clone = unbound<Request>(Request.prototype, 'clone');
const { fetch } = globalThis;

/** The native `fetch`, as it was before the page's first script. */
export const nativeFetch = (input: RequestInfo, init?: RequestInit): Promise<Response> => fetch(input, init);

/** A way to the network. `init` holds all that `url` lacks. */
export type Carrier = (url: string, init: RequestInit) => Promise<Response>;

export class Outgoing {
  readonly asked: Asked;
  readonly request: Request;
  readonly text?: string;
  readonly #carrier?: Carrier;

  /** `given` is the body as the page gave it, where that is known. */
  constructor(request: Request, given: unknown, carrier?: Carrier) {
    const { url, method, mode, credentials, redirect, keepalive, referrer, referrerPolicy } = request;
    // Firefox does not say whether a request has a body.
    const hasBody = request.body === undefined ? !/^(GET|HEAD)$/.test(method) : request.body !== null;
    const body = given instanceof ReadableStream && request.body ? 'stream' : hasBody ? 'some' : 'none';
    const headers = [...request.headers];
    this.asked = { url, method, headers, mode, credentials, redirect, keepalive, referrer, referrerPolicy, body };
    this.request = request;
    this.text = typeof given === 'string' && given.length <= EAGER_CHARACTERS ? given : undefined;
    this.#carrier = carrier;
  }

  async read(limit: number): Promise<CallEvent<Data>> {
    try {
      const blob = await this.#blob();
      return blob.size > limit ? { kind: 'body', gap: 'large' } : { kind: 'body', data: blob };
    } catch {
      return { kind: 'body', gap: 'cut' };
    }
  }

  /** What the worker has changed goes only into native calls, which the page cannot watch. */
  async send({ changes, data }: Pick<Sending<Data>, 'changes' | 'data'>): Promise<Response> {
    const { request, asked } = this;
    const isStream = asked.body === 'stream';
    const { mode, credentials, redirect, referrer, referrerPolicy, cache, integrity, keepalive, signal } = request;
    if (!changes && !this.#carrier) {
      if (isStream || asked.body === 'none') return nativeFetch(request);
      // A copy would follow the page's signal only until it is collected. Any option resets the referrer.
      return nativeFetch(clone(request), bare({ signal, referrer, referrerPolicy }));
    }
    const hasBody = changes ? changes.hasBody : asked.body !== 'none';
    const init = bare({
      ...{ mode, credentials, redirect, referrer, referrerPolicy, cache, integrity, keepalive, signal },
      method: changes?.method ?? asked.method,
      headers: asked.headers.filter(([name]) => !changes?.without.includes(name)),
      body: hasBody ? (data ?? (isStream ? request.body : await this.#blob())) : null,
      duplex: 'half',
    });
    return (this.#carrier ?? nativeFetch)(changes?.url ?? asked.url, init);
  }

  /** With no type, which would become a header. */
  async #blob(): Promise<Blob> {
    return new Blob([await clone(this.request).blob()]);
  }
}

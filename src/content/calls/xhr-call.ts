// The states and events of one claimed XHR, in the order in which the browser gives them.
import { dispatch, Event, inNewTask } from '../natives';
import type { Lines } from '../protocol';
import { type Carrier, nativeFetch } from './outgoing';
import { XhrBody } from './xhr-body';
import { nativeXhr, uploadingCarrier } from './xhr-native';

const [UNSENT, OPENED, HEADERS_RECEIVED, LOADING, DONE] = [0, 1, 2, 3, 4];
/** A smaller upload has one progress event in any case. */
const LARGE_UPLOAD_BYTES = 64 * 1024;
/** `fetch` does not say when that is due. The browser first looks at an upload after this long. */
const SMALL_UPLOAD_MS = 100;

/** Of a form, only roughly. */
function sizeOf(body: unknown): number {
  if (body instanceof FormData) return [...body.values()].reduce((sum, value) => sum + sizeOf(value), 0);
  return new Blob([body as BlobPart]).size;
}

const progress = (target: EventTarget, type: string, loaded = 0, total = 0) =>
  dispatch(target, new ProgressEvent(type, { lengthComputable: total > 0, loaded, total }));

const waiting: (() => void)[] = [];
const wake = inNewTask(() => waiting.shift()?.());
const nextTask = () =>
  new Promise<void>((resolve) => {
    waiting.push(resolve);
    wake();
  });

export class XhrCall {
  state = OPENED;
  response?: Response;
  headers: Lines = [];
  #body?: XhrBody;
  /** While the upload's last events are still due. */
  #upload?: { target: EventTarget; loaded: number };
  #timer?: ReturnType<typeof setTimeout>;
  readonly #sentAt = performance.now();
  #isSuperseded = false;
  readonly #xhr: XMLHttpRequest;
  readonly #stopper: AbortController;
  readonly #wishes: { mime?: string; showsUpload?: boolean };

  constructor(xhr: XMLHttpRequest, stopper: AbortController, wishes: { mime?: string; showsUpload?: boolean }) {
    this.#xhr = xhr;
    this.#stopper = stopper;
    this.#wishes = wishes;
  }

  get text(): string {
    return this.#body?.text(this.state === DONE) ?? '';
  }

  get document(): unknown {
    return this.#valueAs(this.#xhr.responseType);
  }

  get value(): unknown {
    const type = this.#xhr.responseType;
    return type === '' || type === 'text' ? this.text : this.#valueAs(type);
  }

  start(request: Request, body: unknown, make: (carrier?: Carrier) => Promise<Response>): void {
    const xhr = this.#xhr;
    const size = body !== null && this.#wishes.showsUpload ? sizeOf(body) : 0;
    const exactSize =
      size > 0 && body instanceof FormData
        ? request
            .clone()
            .blob()
            .then(({ size }) => size)
        : size;
    if (size > 0) this.#upload = { target: nativeXhr.upload(xhr), loaded: 0 };
    progress(xhr, 'loadstart');
    if (this.#upload) progress(this.#upload.target, 'loadstart', 0, size);
    if (this.#isStopped) return;
    this.watchClock();
    Promise.all([make(size > 0 ? this.#carrierFor(size, exactSize) : undefined), exactSize])
      .then(([response, total]) => this.#receive(response, total))
      .catch((error) => this.#fail(error?.name === 'AbortError' ? 'abort' : 'error'));
  }

  /** The page may change its timeout under way, and that still counts from the start. */
  watchClock(): void {
    const { timeout } = this.#xhr;
    clearTimeout(this.#timer);
    if (timeout > 0 && this.state !== DONE)
      this.#timer = setTimeout(() => this.#fail('timeout'), this.#sentAt + timeout - performance.now());
  }

  abort(): void {
    if (this.state !== DONE) this.#fail('abort');
    if (this.state === DONE) this.state = UNSENT;
    this.#forget();
  }

  /** The page has opened the XHR again. The native one has been open all along, and so fires no event for that. */
  supersede(): void {
    this.#isSuperseded = true;
    if (this.state !== DONE) this.#stop();
    if (this.state !== OPENED) dispatch(this.#xhr, new Event('readystatechange'));
  }

  get #isStopped(): boolean {
    return this.#stopper.signal.aborted;
  }

  #valueAs(type: XMLHttpRequestResponseType): unknown {
    return this.state === DONE && this.#body ? this.#body.valueAs(type) : null;
  }

  #carrierFor(size: number, exactSize: number | Promise<number>): Carrier {
    if (size > LARGE_UPLOAD_BYTES) return uploadingCarrier((loaded, total) => this.#noteSent(loaded, total));
    return (url, init) => {
      setTimeout(async () => this.#noteSent(await exactSize, await exactSize), SMALL_UPLOAD_MS);
      return nativeFetch(url, init);
    };
  }

  #noteSent(loaded: number, total: number): void {
    const upload = this.#upload;
    if (!upload || this.#isStopped || loaded <= upload.loaded) return;
    upload.loaded = loaded;
    if (loaded === total) this.#upload = undefined;
    for (const type of loaded === total ? ['progress', 'load', 'loadend'] : ['progress'])
      progress(upload.target, type, loaded, total);
  }

  async #receive(response: Response, sent: number): Promise<void> {
    this.#noteSent(sent, sent);
    if (this.#isStopped) return;
    const body = new XhrBody(
      response.headers.get('content-type') ?? undefined,
      this.#wishes.mime,
      this.#xhr.responseType,
    );
    const total = response.headers.has('content-encoding') ? 0 : Number(response.headers.get('content-length'));
    [this.response, this.headers, this.#body] = [response, [...response.headers], body];
    this.#enter(HEADERS_RECEIVED);
    const reader = response.body?.getReader();
    for (let step = await reader?.read(); step && !step.done && !this.#isStopped; step = await reader?.read()) {
      body.add(step.value);
      this.#enter(LOADING);
      if (!this.#isStopped) progress(this.#xhr, 'progress', body.size, total);
    }
    // The promises of the listeners so far run before the end.
    await nextTask();
    if (this.#isStopped) return;
    clearTimeout(this.#timer);
    this.#enter(DONE);
    if (this.state !== DONE || this.#isSuperseded) return;
    for (const type of ['load', 'loadend']) progress(this.#xhr, type, body.size, total);
  }

  #enter(state: number): void {
    this.state = state;
    dispatch(this.#xhr, new Event('readystatechange'));
  }

  #fail(type: 'error' | 'abort' | 'timeout'): void {
    if (this.#isStopped) return;
    const upload = this.#upload;
    this.#stop();
    this.#forget();
    this.#enter(DONE);
    for (const target of upload ? [upload.target, this.#xhr] : [this.#xhr])
      for (const one of [type, 'loadend']) progress(target, one);
  }

  #stop(): void {
    clearTimeout(this.#timer);
    this.#upload = undefined;
    this.#stopper.abort();
  }

  #forget(): void {
    [this.response, this.headers, this.#body] = [undefined, [], undefined];
  }
}

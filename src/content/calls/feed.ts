// A body that the bridge hands the page piece by piece.
const SLICE_MS = 50;

function close(controller: ReadableByteStreamController): void {
  controller.close();
  controller.byobRequest?.respond(0);
}

/** A body that is all there. It asks the signal only when it is read, so that one that is never read costs nothing. */
export const wholeBody = (bytes: Uint8Array<ArrayBuffer>, signal?: AbortSignal): ReadableStream =>
  new ReadableStream({
    type: 'bytes',
    pull(controller) {
      signal?.throwIfAborted();
      if (bytes.length > 0) controller.enqueue(bytes);
      close(controller);
    },
  });

export class Feed {
  readonly stream: ReadableStream<Uint8Array<ArrayBuffer>>;
  /** The bytes that the page has yet to read. */
  backlog = 0;
  /** A stream's own queue is lost when it breaks off, so the pieces wait here. */
  #pieces: Uint8Array<ArrayBuffer>[] = [];
  #ending?: 'close' | 'error';
  #controller?: ReadableByteStreamController;
  #wake?: () => void;
  #isOver = false;
  #due = 0;
  readonly #onOver: (wasCancelled: boolean) => void;
  readonly #bytesPerSecond?: number;

  constructor(onOver: (wasCancelled: boolean) => void, bytesPerSecond?: number) {
    this.#onOver = onOver;
    this.#bytesPerSecond = bytesPerSecond;
    this.stream = new ReadableStream({
      type: 'bytes',
      start: (controller) => {
        this.#controller = controller;
      },
      pull: (controller) => this.#pull(controller),
      cancel: () => this.#finish(true),
    });
  }

  write(bytes: Uint8Array<ArrayBuffer>): void {
    if (bytes.length === 0 || this.#ending || this.#isOver) return;
    this.#pieces.push(bytes);
    this.backlog += bytes.length;
    this.#wake?.();
  }

  end(isClean: boolean): void {
    this.#ending ??= isClean ? 'close' : 'error';
    this.#wake?.();
  }

  abort(reason: unknown): void {
    if (!this.#isOver) this.#controller?.error(reason);
    this.#finish(true);
  }

  async #pull(controller: ReadableByteStreamController): Promise<void> {
    while (this.#pieces.length === 0 && !this.#ending && !this.#isOver) {
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
    const piece = this.#bytesPerSecond ? await this.#slowly(this.#bytesPerSecond) : this.#pieces.shift();
    if (this.#isOver) return;
    if (piece) {
      this.backlog -= piece.length;
      // The stream takes the whole buffer away, and another piece may share it.
      controller.enqueue(piece.slice());
      return;
    }
    if (this.#ending === 'error') controller.error(new TypeError('network error'));
    else close(controller);
    this.#finish(false);
  }

  async #slowly(bytesPerSecond: number): Promise<Uint8Array<ArrayBuffer> | undefined> {
    const whole = this.#pieces.shift();
    if (!whole) return undefined;
    const slice = whole.subarray(0, Math.ceil((bytesPerSecond * SLICE_MS) / 1000));
    if (slice.length < whole.length) this.#pieces.unshift(whole.subarray(slice.length));
    const now = performance.now();
    // A hidden tab's timers fire once a second, and the pace must catch up with that.
    this.#due = Math.max(this.#due || now, now - 1000) + (1000 * slice.length) / bytesPerSecond;
    if (this.#due > now) await new Promise((resolve) => setTimeout(resolve, this.#due - now));
    return slice;
  }

  #finish(wasCancelled: boolean): void {
    if (this.#isOver) return;
    this.#isOver = true;
    [this.#pieces, this.backlog] = [[], 0];
    this.#wake?.();
    this.#onOver(wasCancelled);
  }
}

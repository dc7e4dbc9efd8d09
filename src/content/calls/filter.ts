import type { CallEvent, Data } from '../protocol';
import { bufferOf, ignore, type Reader } from './leg';

/** How far the server may run ahead of the rules and the page. The largest event must fit. */
const WINDOW_BYTES = 20 * 2 ** 20;

export interface Sink {
  write(bytes: Uint8Array<ArrayBuffer>): void;
  end(isClean: boolean): void;
  /** The bytes that the page has yet to read. */
  backlog?(): number;
}

/** Sends a body to the worker in chunks, and keeps each until it is answered for, in case the worker stops. */
export class Filter {
  #owed: Uint8Array<ArrayBuffer>[] = [];
  #owedBytes = 0;
  #isReleased = false;
  #isClean?: boolean;
  readonly #reader?: Reader;
  readonly #sink: Sink;

  /** With no `report`, the body only passes through. */
  constructor(body: Response['body'], sink: Sink, report?: (event: CallEvent<Data>) => void) {
    this.#reader = body?.getReader();
    this.#sink = sink;
    this.#isReleased = !report;
    void this.#pump(report ?? ignore);
  }

  answer(bytes: number): void {
    this.#owedBytes -= bytes;
    for (let left = bytes, first = this.#owed[0]; left > 0 && first; first = this.#owed[0]) {
      if (first.length > left) this.#owed[0] = first.subarray(left);
      else this.#owed.shift();
      left -= first.length;
    }
  }

  /** Lets all that is owed, and the rest, go on unchanged. */
  release(): void {
    if (this.#isReleased) return;
    this.#isReleased = true;
    for (const bytes of this.#owed.splice(0)) this.#sink.write(bytes);
    this.#owedBytes = 0;
    if (this.#isClean !== undefined) this.#sink.end(this.#isClean);
  }

  cancel(): void {
    this.#sink.end = ignore;
    this.#isReleased = true;
    [this.#owed, this.#owedBytes] = [[], 0];
    this.#reader?.cancel().catch(ignore);
  }

  async #pump(report: (event: CallEvent<Data>) => void): Promise<void> {
    try {
      for (let step = await this.#reader?.read(); step && !step.done; step = await this.#reader?.read()) {
        if (this.#isReleased) this.#sink.write(step.value);
        else {
          this.#owed.push(step.value);
          this.#owedBytes += step.value.length;
          report({ kind: 'chunk', data: bufferOf(step.value) });
        }
        while (this.#owedBytes + (this.#sink.backlog?.() ?? 0) > WINDOW_BYTES)
          await new Promise((resolve) => setTimeout(resolve, 20));
      }
      this.#isClean = true;
    } catch {
      this.#isClean = false;
    }
    if (this.#isReleased) this.#sink.end(this.#isClean);
    else report({ kind: 'ended', isClean: this.#isClean });
  }
}

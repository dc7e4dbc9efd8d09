// A response from the network, while the worker makes up its mind about it.
import { Blob } from '../natives';
import { type CallEvent, type CallOrder, type Data, type Head, TICKET_HEADER } from '../protocol';

/** What is not JSON gets this long to end all the same. */
const GRACE_MS = 100;

type Reading = Extract<CallOrder<Data>, { kind: 'read' }>;
export type Reader = ReadableStreamDefaultReader<Uint8Array<ArrayBuffer>>;

export const ignore = (): undefined => undefined;

export const bufferOf = (bytes: Uint8Array<ArrayBuffer>): ArrayBuffer =>
  bytes.byteLength === bytes.buffer.byteLength ? bytes.buffer : bytes.slice().buffer;

export function headOf({ status, statusText, headers: given, url, redirected, type }: Response): Head {
  const headers = [...given].flatMap(([name, value]): Head['headers'] => {
    if (name === TICKET_HEADER || value === TICKET_HEADER) return [];
    return [[name, value.replace(`, ${TICKET_HEADER}`, '')]];
  });
  return { status, statusText, headers, url, redirected, type };
}

export class Leg {
  /** It reads a copy, so that the page can still have the response itself. */
  #reader?: Reader;
  #next?: ReturnType<Reader['read']>;
  readonly #parts: Uint8Array<ArrayBuffer>[] = [];
  #size = 0;
  #start = '';
  readonly #response: Response;

  constructor(response: Response) {
    this.#response = response;
  }

  /** A second call goes on where the first gave up. */
  async read({ limit, onlyJson, patienceMs }: Reading): Promise<CallEvent<Data>> {
    this.#reader ??= this.#response.clone().body?.getReader();
    const timers: ReturnType<typeof setTimeout>[] = [];
    let giveUp: (gap: 'endless' | 'noJson') => void = ignore;
    const late = new Promise<'endless' | 'noJson'>((resolve) => {
      giveUp = resolve;
    });
    if (patienceMs) timers.push(setTimeout(giveUp, patienceMs, 'endless'));
    try {
      for (let mayDoubt = onlyJson && patienceMs !== undefined; this.#reader; ) {
        if (mayDoubt && /^[^[{]/.test(this.#start)) {
          mayDoubt = false;
          timers.push(setTimeout(giveUp, GRACE_MS, 'noJson'));
        }
        this.#next ??= this.#reader.read();
        const step = await Promise.race([late, this.#next]);
        if (typeof step === 'string') return { kind: 'body', gap: step };
        if (step.done) break;
        this.#keep(step.value);
        if (this.#size > limit) return { kind: 'body', gap: 'large' };
      }
      return { kind: 'body', data: await this.#whole() };
    } catch {
      return { kind: 'body', gap: 'cut' };
    } finally {
      timers.forEach(clearTimeout);
    }
  }

  take(): Response {
    this.#reader?.cancel().catch(ignore);
    return this.#response;
  }

  discard(): void {
    this.take().body?.cancel().catch(ignore);
  }

  #keep(bytes: Uint8Array<ArrayBuffer>): void {
    this.#next = undefined;
    this.#parts.push(bytes);
    this.#size += bytes.length;
    this.#start ||= new TextDecoder().decode(bytes.subarray(0, 256)).trimStart();
  }

  #whole(): Data | Promise<Data> {
    const [only] = this.#parts;
    return only && this.#parts.length === 1 ? bufferOf(only) : new Blob(this.#parts);
  }
}

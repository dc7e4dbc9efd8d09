// A response's body on its way to the page. It is kept back until it is passed on, replaced, or made a flow.
import browser, { type WebRequest } from 'webextension-polyfill';
import { joinBytes } from '../../../http/charset';
import { keepAwake } from '../../runtime/keep-awake';
import type { Flow } from '../../traffic/held';
import { retire } from './spent-filters';

/** What is not JSON gets this long to end all the same. */
const GRACE_MS = 100;
const END_MS = 2000;
/** Word that the page gave a body up comes a moment after its end. */
const CAUSE_MS = 100;
const TICK_MS = 50;
/** With this much waiting for its turn, the server is kept waiting too. */
const BACKLOG_BYTES = 2 ** 20;

type Gap = 'large' | 'endless' | 'noJson' | Trouble;
/** The server has cut the body short, which the page cannot be told; Firefox has taken the filter off, as for a download; or the page has left. */
type Trouble = 'cut' | 'detached' | 'givenUp';

export interface Shaping {
  bytesPerSecond?: number;
  /** The length that the server has stated, if its bytes are not packed. */
  length?: number;
  /** Half of it would be worse than none. */
  isAllOrNothing?: boolean;
  /** A document whose filter closes before the server has ended may never finish loading. */
  awaitsEnd?: boolean;
  onReplace?(): void;
  /** Edits the start of the body. It may give nothing, to be asked again with more. */
  lead?(start: Uint8Array, isWhole: boolean): Uint8Array | undefined;
}

export class BodyFilter {
  private readonly filter: WebRequest.StreamFilter;
  private readonly letSleep = keepAwake();
  private isOver = false;
  private onOver?: () => void;
  private kept: Uint8Array[] = [];
  private keptBytes = 0;
  private source: 'silent' | 'flowing' | 'whole' | Trouble = 'silent';
  private received = 0;
  /** Told whenever the server has done something. */
  private onNews?: () => void;
  private readonly due: Uint8Array[] = [];
  private start?: Uint8Array;
  /** What to do when all that is due has been written. */
  private last?: 'close' | 'disconnect';
  private timer?: ReturnType<typeof setTimeout>;
  /** When the bytes that have been written would have arrived, at the limited rate. */
  private paidUntil = 0;

  /** `shaping` may change until the first byte is written. */
  constructor(
    requestId: string,
    private readonly shaping: Shaping,
    onTrouble: (trouble: Trouble) => void,
  ) {
    this.filter = browser.webRequest.filterResponseData(requestId);
    this.filter.onstart = () => this.hear('flowing');
    this.filter.ondata = ({ data }) => {
      this.kept.push(new Uint8Array(data));
      this.keptBytes += data.byteLength;
      this.received += data.byteLength;
      this.hear('flowing');
    };
    this.filter.onstop = () => {
      const stop = () => {
        if (this.received < (shaping.length ?? 0) && !this.last && !this.isOver) onTrouble('cut');
        this.hear('whole');
      };
      if (this.received < (shaping.length ?? 1)) setTimeout(stop, CAUSE_MS);
      else stop();
    };
    this.filter.onerror = () => {
      const isDetached = this.source === 'silent';
      this.abandon(isDetached ? 'detached' : 'cut');
      if (isDetached) onTrouble('detached');
    };
  }

  /** A second call goes on where the first gave up. */
  read(limit: number, onlyJson: boolean, patienceMs?: number): Promise<Uint8Array | Gap> {
    return new Promise((resolve) => {
      const timers = patienceMs ? [setTimeout(() => conclude('endless'), patienceMs)] : [];
      let mayDoubt = onlyJson && patienceMs !== undefined;
      const conclude = (result: Uint8Array | Gap) => {
        timers.forEach(clearTimeout);
        this.onNews = undefined;
        resolve(result);
      };
      this.follow(() => {
        if (this.source === 'cut' || this.source === 'detached' || this.source === 'givenUp')
          return conclude(this.source);
        if (this.keptBytes > limit) return conclude('large');
        // Word of the end comes a while after the last byte. Another extension may add to the body until then, but not to JSON.
        const hasAll = onlyJson && this.source === 'flowing' && this.received === this.shaping.length;
        if (hasAll || this.source === 'whole') return conclude(joinBytes(this.kept));
        const first = mayDoubt && new TextDecoder().decode(this.kept.at(-1)?.subarray(0, 256)).trimStart()[0];
        mayDoubt &&= !first;
        if (first && !'[{'.includes(first)) timers.push(setTimeout(conclude, GRACE_MS, 'noJson'));
      });
    });
  }

  pass(): void {
    this.follow(() => {
      for (const bytes of this.take()) this.write(bytes);
      if (this.source === 'whole') this.end('close');
      else if (!this.shaping.bytesPerSecond && !this.shaping.lead) this.end('disconnect');
    });
  }

  replace(bytes: Uint8Array): void {
    this.shaping.onReplace?.();
    this.write(bytes);
    const isDue = () => !this.shaping.awaitsEnd || this.source === 'whole';
    const timer = isDue() ? undefined : setTimeout(() => this.end('close'), END_MS);
    this.follow(() => {
      this.take();
      if (!isDue()) return;
      clearTimeout(timer);
      this.end('close');
    });
  }

  /** A stream cannot be broken off, only closed. */
  flow(onBroken: () => void): Flow {
    const controller = new AbortController();
    this.onOver = () => controller.abort();
    return {
      isTaken: Promise.resolve(true),
      signal: controller.signal,
      read: (onBytes, onEnd) =>
        this.follow(() => {
          for (const bytes of this.take()) onBytes(bytes);
          if (this.source === 'whole') onEnd(true);
        }),
      write: (bytes) => this.write(bytes),
      end: (how) => {
        if (how === 'error') onBroken();
        if (how === 'hang') this.follow(() => this.take());
        else this.end('close');
      },
    };
  }

  /** The request has failed, or its page has given it up. What has come is the page's. */
  abandon(trouble: Trouble = 'cut'): void {
    if (this.isOver) return;
    this.source = trouble;
    this.finish(() => {
      if (this.shaping.isAllOrNothing && trouble !== 'detached') return this.filter.close();
      for (const bytes of [...this.due, ...this.kept]) this.filter.write(bytes);
      this.filter.disconnect();
    });
    this.onNews?.();
  }

  private hear(source: 'flowing' | 'whole'): void {
    if (this.isOver) return;
    this.source = source;
    this.onNews?.();
    this.drain();
  }

  private follow(onNews: () => void): void {
    this.onNews = onNews;
    onNews();
  }

  private take(): Uint8Array[] {
    const { kept } = this;
    [this.kept, this.keptBytes] = [[], 0];
    return kept;
  }

  private write(bytes: Uint8Array, isLast = false): void {
    const { lead } = this.shaping;
    if (lead) this.start = this.start ? joinBytes([this.start, bytes]) : bytes;
    const ready = lead && this.start ? lead(this.start, isLast) : bytes;
    if (!ready) return;
    this.shaping.lead = undefined;
    if (ready.length > 0) this.due.push(ready);
    this.drain();
  }

  private end(how: 'close' | 'disconnect'): void {
    if (this.shaping.lead) this.write(new Uint8Array(), true);
    this.last = how;
    // The server's bytes that are on their way here must still reach the page, or else must not pile up.
    this.onNews = how === 'close' ? () => this.take() : () => this.due.push(...this.take());
    this.drain();
  }

  private drain(): void {
    if (this.source === 'silent' || this.timer || this.isOver) return;
    const { filter, due, last } = this;
    const { bytesPerSecond } = this.shaping;
    try {
      if (bytesPerSecond && due.length > 0) this.drip(bytesPerSecond);
      else for (const bytes of due.splice(0)) filter.write(bytes);
      if (last && !this.timer) this.finish(() => filter[last]());
    } catch {
      this.abandon();
    }
  }

  private drip(bytesPerSecond: number): void {
    const { filter, due } = this;
    const next = due.shift() as Uint8Array;
    const size = Math.min(next.length, Math.ceil((bytesPerSecond * TICK_MS) / 1000));
    if (size < next.length) due.unshift(next.subarray(size));
    const isBehind = due.reduce((sum, { length }) => sum + length, 0) > BACKLOG_BYTES;
    if (isBehind && filter.status === 'transferringdata') filter.suspend();
    else if (!isBehind && filter.status === 'suspended') filter.resume();
    this.paidUntil = Math.max(this.paidUntil || Date.now(), Date.now() - TICK_MS) + (1000 * size) / bytesPerSecond;
    this.timer = setTimeout(() => {
      this.timer = undefined;
      try {
        filter.write(next.subarray(0, size));
      } catch {
        return this.abandon();
      }
      this.drain();
    }, this.paidUntil - Date.now());
  }

  private finish(lastWords: () => void): void {
    clearTimeout(this.timer);
    this.isOver = true;
    this.onOver?.();
    this.letSleep();
    const say = () => {
      try {
        lastWords();
      } catch {
        // Firefox has ended it already.
      }
      retire(this.filter);
      this.due.length = 0;
      this.take();
    };
    // Word of a failure can come before the filter starts. It cannot be ended until then, and its page would wait for good.
    if (this.filter.status === 'uninitialized') this.filter.onstart = say;
    else say();
  }
}

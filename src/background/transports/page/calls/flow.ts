import type { CallOrder, Packed } from '../../../../content/protocol';
import type { StreamEnd } from '../../../../http/streams';
import type { Flow, FlowSource } from '../../../traffic/held';
import { packed } from '../packed';

/** A body that goes through the bridge piece by piece. It exists before the call that will carry it is known. */
export class PageFlow implements Flow {
  readonly isTaken: Promise<boolean>;
  onBytes?: (bytes: Uint8Array) => void;
  onEnd?: (isClean: boolean) => void;
  private readonly controller = new AbortController();
  readonly signal = this.controller.signal;
  private decide!: (isTaken: boolean) => void;
  private post?: (order: CallOrder<Packed>) => void;

  constructor(readonly source: FlowSource) {
    this.isTaken = new Promise((resolve) => {
      this.decide = resolve;
    });
  }

  attach(post: (order: CallOrder<Packed>) => void): void {
    this.post = post;
    this.decide(true);
  }

  /** The page does not read it, or not any more. */
  abandon(): void {
    this.post = undefined;
    this.decide(false);
    this.controller.abort();
  }

  read(onBytes: (bytes: Uint8Array) => void, onEnd: (isClean: boolean) => void): void {
    [this.onBytes, this.onEnd] = [onBytes, onEnd];
  }

  write(bytes: Uint8Array, replaces = 0): void {
    this.post?.({ kind: 'chunk', data: packed(bytes), replaces });
  }

  end(how: StreamEnd): void {
    const { post } = this;
    this.post = undefined;
    post?.({ kind: 'end', how });
  }
}

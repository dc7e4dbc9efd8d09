import browser from 'webextension-polyfill';
import type { Direction, Packed, Verdict } from '../../../content/protocol';
import { decodeBase64, encodeBase64 } from '../../../http/base64';
import { Body } from '../../../http/body';
import { fromLooseUtf8, utf8Bytes } from '../../../http/charset';
import type { SocketMessage } from '../../../http/message';
import { PAGE } from '../../../plan/transports';
import type { Place } from '../../state/in-force';
import { type Delivery, HeldMessage, type MessageVerdict } from '../../traffic/held';

/** The browser stops a worker that has made no call for 30 seconds, even if a message is held. */
const KEEP_AWAKE_MS = 20_000;

const packed = ({ body, binary }: SocketMessage): Packed =>
  binary ? { base64: encodeBase64(body.bytes) } : { text: fromLooseUtf8(body.bytes) };

/** A message that the bridge keeps back until its verdict comes. */
export class BridgedMessage extends HeldMessage {
  readonly transport = PAGE;

  constructor(
    readonly place: Place,
    private readonly report: { data: Packed; direction: Direction },
    private readonly page: { answer(verdict: Verdict<Packed>): void; onWait(): void },
  ) {
    super();
  }

  message(limitMiB: number): SocketMessage {
    const {
      data: { text, base64 },
      direction,
    } = this.report;
    const bytes = text === undefined ? base64 !== undefined && decodeBase64(base64) : utf8Bytes(text);
    const locked = 'the message is over the size limit';
    const body = bytes && bytes.length <= limitMiB * 2 ** 20 ? Body.of(bytes) : Body.unreadable(locked, { locked });
    return { headers: [], body, direction, binary: text === undefined };
  }

  wait<T>(until: Promise<T>): Promise<T> {
    const timer = setInterval(() => browser.runtime.getPlatformInfo(), KEEP_AWAKE_MS);
    this.page.onWait();
    return until.finally(() => clearInterval(timer));
  }

  protected prepare(verdict: MessageVerdict): Delivery {
    const answer = 'message' in verdict ? { action: verdict.action, data: packed(verdict.message) } : verdict;
    return async () => {
      this.page.answer(answer);
      return verdict.action === 'pass' ? 'unchanged' : 'changed';
    };
  }

  /** A page that has stopped waiting has dealt with the message itself. */
  protected async letGo(): Promise<void> {
    this.page.answer({ action: 'pass' });
  }
}

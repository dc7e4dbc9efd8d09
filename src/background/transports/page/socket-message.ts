import type { Direction, Packed, Verdict } from '../../../content/protocol';
import type { MessageVerdict } from '../../../engine/stages';
import { Body } from '../../../http/body';
import { fromLooseUtf8 } from '../../../http/charset';
import type { SocketMessage } from '../../../http/message';
import { PAGE } from '../../../plan/transports';
import { keepAwake } from '../../runtime/keep-awake';
import type { Place } from '../../state/in-force';
import { type Delivery, HeldMessage } from '../../traffic/held';
import { bytesOf, packed } from './packed';

const packedMessage = ({ body, binary }: SocketMessage): Packed =>
  binary ? packed(body.bytes) : { text: fromLooseUtf8(body.bytes) };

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
    const { data, direction } = this.report;
    const bytes = bytesOf(data);
    const locked = 'the message is over the size limit';
    const body = bytes && bytes.length <= limitMiB * 2 ** 20 ? Body.of(bytes) : Body.unreadable(locked, { locked });
    return { headers: [], body, direction, binary: data.text === undefined };
  }

  wait<T>(until: Promise<T>): Promise<T> {
    this.page.onWait();
    return until.finally(keepAwake());
  }

  protected prepare(verdict: MessageVerdict): Delivery {
    const answer = 'message' in verdict ? { action: verdict.action, data: packedMessage(verdict.message) } : verdict;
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

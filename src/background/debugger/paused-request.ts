import type { Protocol } from 'devtools-protocol';
import { messageOf } from '../../rules/problem';
import { type Session, send } from './session';

type Without<Parameters> = Omit<Parameters, 'requestId'>;

export type Settlement =
  | ['Fetch.continueRequest', Without<Protocol.Fetch.ContinueRequestRequest>]
  | ['Fetch.continueResponse', Without<Protocol.Fetch.ContinueResponseRequest>]
  | ['Fetch.fulfillRequest', Without<Protocol.Fetch.FulfillRequestRequest>]
  | ['Fetch.failRequest', Without<Protocol.Fetch.FailRequestRequest>];

/** `refused` has the browser's reason; the request then went on unchanged. `gone`: it was cancelled or let go before. */
export type Result = 'accepted' | 'gone' | { refused: string };

const isGone = (error: unknown) =>
  /Invalid InterceptionId|not attached|detached|No tab|not found|not enabled/i.test(messageOf(error));

/** Owns one pause of one request, and settles it exactly once. */
export class PausedRequest {
  readonly isResponse: boolean;
  readonly since = Date.now();
  /** Whether its whole body has been read. */
  wasRead = false;
  private isSettled = false;
  private controller?: AbortController;

  constructor(
    readonly session: Session,
    readonly event: Protocol.Fetch.RequestPausedEvent,
  ) {
    this.isResponse = event.responseStatusCode !== undefined || event.responseErrorReason !== undefined;
  }

  /** Fires when the request is released, so that whatever waits for it can stop. */
  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.isSettled) this.controller.abort(new Error('it was let go'));
    return this.controller.signal;
  }

  async settle([method, parameters]: Settlement): Promise<Result> {
    if (this.isSettled) return 'gone';
    this.isSettled = true;
    const { requestId } = this.event;
    try {
      await send(this.session, method, { ...parameters, requestId } as never);
      return 'accepted';
    } catch (error) {
      if (isGone(error)) return 'gone';
      await send(this.session, 'Fetch.continueRequest', { requestId }).catch(() => {});
      return { refused: reasonOf(error) };
    }
  }

  /** Lets it go on unchanged, whatever the rules were about to do. */
  release(): Promise<void> {
    return this.interrupt(['Fetch.continueRequest', this.isResponse ? {} : { interceptResponse: false }]);
  }

  /** The same for a request whose page has gone, which must go no further. */
  drop(): Promise<void> {
    return this.interrupt(['Fetch.failRequest', { errorReason: 'Aborted' }]);
  }

  /** Not for a response that has not been read: there the question would swallow a stream. */
  get canBeAsked(): boolean {
    return !this.isResponse || this.wasRead;
  }

  /** Fetch says nothing when the page gives a request up, but asking for the body tells. */
  async isAbandoned(): Promise<boolean> {
    return (
      this.canBeAsked &&
      send(this.session, 'Fetch.getResponseBody', { requestId: this.event.requestId }).then(() => false, isGone)
    );
  }

  private async interrupt(settlement: Settlement): Promise<void> {
    const settled = this.settle(settlement);
    this.controller?.abort(new Error('it was let go'));
    await settled;
  }
}

function reasonOf(error: unknown): string {
  return /"message":"(.*?)"/.exec(messageOf(error))?.[1] ?? messageOf(error);
}

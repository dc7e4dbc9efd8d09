// What a transport hands to the pipeline: one message, which the browser holds until it is settled, exactly once.

import { after, type Soon } from '../../engine/soon';
import type { MessageVerdict } from '../../engine/stages';
import type { HeaderList } from '../../http/headers';
import type { HttpRequest, HttpResponse, SocketMessage } from '../../http/message';
import type { StreamEnd } from '../../http/streams';
import type { DnrHeader } from '../../plan/dnr-rule';
import type { Abilities } from '../../plan/transports';
import type { Context, Exchange, Messages } from '../../rules/exchange';
import { GivenUp } from '../../rules/scope';
import type { NetworkError } from '../../rules/vocabulary';
import type { Place } from '../state/in-force';

/** `gone`: it was cancelled or let go before. `refused` has the browser's reason; it then went on unchanged. */
export type Result = 'unchanged' | 'changed' | 'gone' | { refused: string };

/** Why a message is held for longer than the engine takes. */
export type Wait = 'delay' | 'pause';

/** Makes the browser act on a verdict. */
export type Delivery = () => Soon<Result>;

export abstract class Held<Verdict = never> {
  abstract readonly transport: Abilities;
  abstract readonly place: Place;
  private isSettled = false;
  private interruption?: { reason: Error; isDrop: boolean };
  private controller?: AbortController;

  /** Fires when it is released or dropped, so that whatever waits for it can stop. */
  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.interruption) this.controller.abort(this.interruption.reason);
    return this.controller.signal;
  }

  get wasDropped(): boolean {
    return this.interruption?.isDrop ?? false;
  }

  settle(verdict: Verdict): Soon<Result> {
    if (this.isSettled) return 'gone';
    return after(this.prepare(verdict), (deliver) => {
      if (this.isSettled) return 'gone';
      this.isSettled = true;
      return deliver();
    });
  }

  /** Lets it go on unchanged, whatever the rules were about to do. */
  release(reason = 'it was let go'): Promise<void> {
    return this.interrupt(reason, false);
  }

  /** The same for one whose page has gone, which must go no further. */
  drop(reason = 'it was let go'): Promise<void> {
    return this.interrupt(reason, true);
  }

  /** The pipeline waits through this for each timer and for the user. */
  abstract wait<T>(until: Promise<T>, kind: Wait): Promise<T>;

  /** Puts a verdict in the browser's terms, and notes on the exchange what cannot be done. It may still be let go meanwhile. */
  protected abstract prepare(verdict: Verdict): Soon<Delivery>;

  protected abstract letGo(isDrop: boolean): Promise<unknown>;

  private async interrupt(reason: string, isDrop: boolean): Promise<void> {
    if (this.isSettled) return;
    this.isSettled = true;
    this.interruption = { reason: isDrop ? new GivenUp(reason) : new Error(reason), isDrop };
    const gone = this.letGo(isDrop);
    this.controller?.abort(this.interruption.reason);
    await gone;
  }
}

/** What a transport knows of a request besides its message. The pipeline works out the page if it is left out. */
export type Facts = Pick<Context, 'resourceType' | 'initiator' | 'pageUrl'>;

export interface HttpVerdict {
  /** As the rules left it. */
  exchange: Exchange;
  /** The messages as they came. */
  before: Messages;
  /** The request headers that DNR edits for this exchange anyway. */
  pinned: string[];
  /** Whether to hand over the response too. */
  wantsResponse: boolean;
  /** At the request: the edits to its response that only DNR may make, and must be lent now. It may set `allowsCors`. */
  foreseeEdits(): Promise<DnrHeader[]>;
  /** At the request: whether a rule may read or replace its response's body, if that is a script. */
  foreseeScriptUse(): boolean;
  /** Adds a note to its log entry later, if it turns out otherwise than it was settled. */
  remark(note: string, outcome?: 'pass' | 'fail' | 'cancelled'): void;
}

/** The rest of a response, which a script in the page is to take over once its head is settled. */
export interface Handover {
  readonly isTaken: Promise<boolean>;
}

/** A response's body on its way to the page, piece by piece. */
export interface Flow extends Handover {
  /** Fires when the page has stopped reading. */
  readonly signal: AbortSignal;
  /** For a flow from the server. */
  read(onBytes: (bytes: Uint8Array) => void, onEnd: (isClean: boolean) => void): void;
  /** `replaces` counts the server's bytes that these stand for. */
  write(bytes: Uint8Array, replaces?: number): void;
  end(how: StreamEnd): void;
}

/** For a transport that must let a response's headers go before it gets the body: what the rules will make of them. */
export type Foresight = () => Soon<HeaderList | undefined>;

export type FlowSource = 'server' | 'rule';

/** A request before it is sent, or its response before the page gets it. */
export abstract class HeldHttp extends Held<HttpVerdict> {
  /** The same for a request and its response. */
  abstract readonly id: string;
  /** The id of the request that was redirected to this one. */
  abstract readonly previousHop: string | undefined;
  abstract readonly isResponse: boolean;
  /** Why there is no response, if the request failed. */
  abstract readonly error: NetworkError | undefined;

  /** DNR has had its turn at it, so the engine must leave DNR's rules out. */
  readonly hasMetDnr: boolean = false;

  abstract request(limitMiB: number): HttpRequest;
  abstract facts(request: HttpRequest): Facts;
  /** `askedFor` is the URL as the page gave it. */
  abstract response(method: string, askedFor: string, limitMiB: number, foresee: Foresight): HttpResponse;
  /** False if the browser cannot slow this exchange any more. */
  abstract throttle(url: string, bytesPerSecond: number): Promise<boolean>;
  /** Before it is settled: has its body go to the page piece by piece. Undefined if nothing there can take it. */
  abstract flow(source: FlowSource, exchange: Exchange): Promise<Flow | undefined>;
  /** For a transport that cannot give up reading a body: has one that can hold this response again, under the same id. */
  passToPage?(response: HttpResponse, exchange: Exchange): Promise<Handover | undefined>;
}

/** One message of a connection that stays open. */
export abstract class HeldMessage extends Held<MessageVerdict> {
  abstract message(limitMiB: number): SocketMessage;
}

// A response before the page gets it. Firefox shows the body only after the headers have gone, so when a rule asks for
// the body, they go with the edits that can be foreseen.
import { withCors } from '../../../engine/cors';
import { Body, Impossible } from '../../../http/body';
import { type HeaderList, headerValues } from '../../../http/headers';
import type { HttpResponse } from '../../../http/message';
import { isOpenEnded } from '../../../http/streams';
import { addNote, type Exchange } from '../../../rules/exchange';
import type { NetworkError } from '../../../rules/vocabulary';
import {
  A_STREAM,
  CUT_SHORT,
  endless,
  lock,
  overLimit,
  PATIENCE_MS,
  responseBodyOf,
  untouchable,
  withinItsKind,
} from '../../traffic/bodies';
import type { Delivery, Flow, FlowSource, Foresight, HttpVerdict } from '../../traffic/held';
import { type Answer, editedNames, isDocument, isGuarded, isPassedOn } from './details';
import { HeldByListener } from './held';
import { watchIntegrity } from './integrity';
import type { Leg } from './leg';
import { A_CHALLENGE, A_DOWNLOAD, GIVEN_UP, NOTES } from './notes';
import type { Outcome } from './outcome';
import { matters } from './stand-ins';

const NOTHING = new Uint8Array();

export class HeldResponse extends HeldByListener {
  readonly isResponse = true;
  private isFlowing = false;
  private isLetGo = false;

  constructor(
    leg: Leg,
    paused: Set<HeldByListener>,
    private readonly outcome: Outcome,
  ) {
    super(leg, paused);
  }

  response(method: string, _: string, limitMiB: number, foresee: Foresight): HttpResponse {
    const { leg, outcome } = this;
    const { came } = outcome;
    const body = responseBodyOf(came, method, limitMiB, async (options, onlyJson) => {
      const foreseen = outcome.sent ?? foresee();
      const headers = foreseen instanceof Promise ? await foreseen : foreseen;
      if (this.wasDropped) throw new Impossible(GIVEN_UP);
      if (!headers || this.isLetGo)
        throw new Impossible('Firefox shows no body of a response that is kept from the page');
      if (!outcome.sent) this.respond(outcome.send(headers, true));
      leg.wasRead = true;
      const read = await leg.body.read(
        limitMiB * 2 ** 20,
        onlyJson,
        isOpenEnded(came.headers) ? PATIENCE_MS : undefined,
      );
      if (read === 'noJson') return undefined;
      if (read instanceof Uint8Array) return read.length < (options.size ?? 0) ? lock(options, CUT_SHORT) : read;
      return lock(
        options,
        {
          cut: CUT_SHORT,
          givenUp: GIVEN_UP,
          detached: isDocument(leg.details) ? A_DOWNLOAD : 'Firefox did not show the body',
          endless: endless(PATIENCE_MS),
          large: overLimit(limitMiB),
        }[read],
      );
    });
    if (outcome.isChallenge) return { ...came, body: untouchable(A_CHALLENGE, body.options.size) };
    if (leg.facts.resourceType === 'websocket') return { ...came, body: Body.NONE };
    return { ...came, body: leg.facts.resourceType === 'media' ? untouchable(A_STREAM, body.options.size) : body };
  }

  async flow(source: FlowSource): Promise<Flow | undefined> {
    if (source === 'rule') return undefined;
    this.isFlowing = true;
    return this.leg.body.flow(() => this.leg.remark(NOTES.notBroken));
  }

  protected async letGo(isDrop: boolean): Promise<void> {
    const { leg, outcome } = this;
    this.isLetGo = true;
    if (!outcome.sent) this.respond(isDrop ? { cancel: true } : outcome.send(outcome.came.headers));
    else if (isDrop) leg.body.replace(NOTHING);
    else leg.body.pass();
  }

  protected prepare(verdict: HttpVerdict): Delivery {
    const { exchange, before } = verdict;
    if (exchange.ending?.kind === 'respond' || exchange.response?.body !== before.response?.body)
      watchIntegrity(this.leg);
    return () => {
      const isChanged = this.outcome.sent ? this.finish(verdict) : this.begin(verdict);
      return isChanged ? 'changed' : 'unchanged';
    };
  }

  /** With the headers still held. */
  private begin(verdict: HttpVerdict): boolean {
    const { leg, outcome } = this;
    const { exchange, before } = verdict;
    this.forgoRedirect(exchange);
    const { ending } = exchange;
    const answer = (given: Answer) => {
      this.respond(given);
      return true;
    };
    if (ending && ending.kind !== 'respond')
      return answer(ending.kind === 'redirect' ? leg.redirectTo(ending.url) : { cancel: true });
    if (ending && ending.response.body !== before.response?.body) {
      const mock = ending.cors ? withCors(ending.response, before.request) : ending.response;
      const made = outcome.mock(mock, (text) => addNote(exchange, text));
      if (made) return answer(made.answer);
      exchange.ending = undefined;
    }
    const wanted = this.wantedOf(verdict);
    const isNewBody = wanted.body !== before.response?.body;
    this.respond(outcome.send(wanted.headers, isNewBody || this.isFlowing));
    if (isNewBody) leg.body.replace(wanted.body.bytes);
    return this.reconcile(verdict, wanted, false);
  }

  /** With only the body left. */
  private finish(verdict: HttpVerdict): boolean {
    const { exchange, before } = verdict;
    const { ending } = exchange;
    const { body } = this.leg;
    if (ending?.kind === 'fail') {
      addNote(exchange, `${NOTES.tooLate('a block')} The page got an empty body.`);
      body.replace(NOTHING);
      return true;
    }
    if (ending?.kind === 'redirect') {
      addNote(exchange, NOTES.tooLate('a redirect'));
      exchange.ending = undefined;
    }
    const wanted = this.wantedOf(verdict);
    if (wanted.body !== before.response?.body) body.replace(wanted.body.bytes);
    else if (wanted.body.options.locked === CUT_SHORT && this.leg.shaping.isAllOrNothing) body.replace(NOTHING);
    else if (!this.isFlowing) body.pass();
    return this.reconcile(verdict, wanted, true);
  }

  private wantedOf({ exchange, before }: HttpVerdict): HttpResponse {
    const { ending, request, response } = exchange;
    const real = before.response as HttpResponse;
    const edited = ending?.kind === 'respond' ? ending.response : (response ?? real);
    const kept = withinItsKind(real, { ...edited, status: real.status }, request.method, (text) =>
      addNote(exchange, text),
    );
    return { ...kept, status: edited.status };
  }

  /** Notes what the page has not got, and makes the exchange agree. Says whether it has got anything new. */
  private reconcile({ exchange, before, pinned }: HttpVerdict, wanted: HttpResponse, wasEarly: boolean): boolean {
    const { came, sent = came.headers } = this.outcome;
    if (wanted.status !== came.status) addNote(exchange, NOTES.status(came.status));
    // A mock's headers are not worth a note each.
    const missed = editedNames(sent, wanted.headers).filter(
      (name) => !exchange.ending && !isDone(name, sent, wanted, exchange),
    );
    for (const name of missed.filter(
      (one) => isGuarded(one) && (matters(one, this.leg) || isPassedOn(this.leg.details)),
    ))
      addNote(exchange, NOTES.guarded(name));
    const late = missed.filter((name) => !isGuarded(name));
    if (wasEarly && (late.length > 0 || exchange.ending))
      addNote(exchange, NOTES.tooLate(exchange.ending ? 'the mock’s headers' : `the edit to ${late.join(', ')}`));
    exchange.response = { ...came, headers: sent, body: wanted.body };
    const hasMetDnr = pinned.length > 0 || this.leg.onward !== undefined;
    return wanted.body !== before.response?.body || hasMetDnr || editedNames(came.headers, sent).length > 0;
  }
}

/** Whether a header that is not as the engine left it is as good as that. DNR has made its edits before the engine did. */
function isDone(name: string, sent: HeaderList, { headers }: HttpResponse, exchange: Exchange): boolean {
  if (exchange.allowsCors && name.startsWith('access-control-')) return headerValues(sent, name).length > 0;
  // The page has the other server's address, and finds the source map by that.
  if (exchange.route && name === 'sourcemap') return true;
  const last = headerValues(headers, name).at(-1);
  const got = headerValues(sent, name).join();
  // Firefox empties X-Frame-Options where it is told to remove it.
  return isGuarded(name) && (last === undefined ? got === '' : got.includes(last));
}

/** A request that has had no response, for a pipeline that awaits one. */
export class HeldFailure extends HeldByListener {
  readonly isResponse = true;

  constructor(
    leg: Leg,
    override readonly error: NetworkError,
  ) {
    super(leg, new Set());
  }

  response(): HttpResponse {
    throw new Error('A failed request has no response.');
  }

  async flow(): Promise<undefined> {}

  protected async letGo(): Promise<void> {}

  protected prepare(): Delivery {
    return this.delivery(undefined);
  }
}

import { cookiesFrom } from '../../../engine/proxy';
import type { Soon } from '../../../engine/soon';
import { headerValues } from '../../../http/headers';
import type { HttpRequest, HttpResponse } from '../../../http/message';
import { siteOf } from '../../../http/site';
import { isRedirect, turnsToGet } from '../../../http/status';
import { isPlainAbort } from '../../../plan/shortfalls';
import { LISTENER } from '../../../plan/transports';
import { addNote, type Exchange } from '../../../rules/exchange';
import type { NetworkError } from '../../../rules/vocabulary';
import { keepAwake } from '../../runtime/keep-awake';
import type { Place } from '../../state/in-force';
import { type Delivery, type Facts, HeldHttp, type HttpVerdict, type Result, type Wait } from '../../traffic/held';
import { storeCookies } from '../cookie-jar';
import { type Answer, bodyOf } from './details';
import type { Leg } from './leg';
import { NOTES } from './notes';

/** A request or a response whose listener has yet to answer. */
export abstract class HeldByListener extends HeldHttp {
  readonly transport = LISTENER;
  readonly id: string;
  readonly place: Place;
  readonly previousHop: string | undefined;
  readonly error: NetworkError | undefined = undefined;
  private given?: { answer: Answer };
  private onAnswer?: (answer: Answer) => void;

  /** It is among the `paused` while it waits for the user. */
  constructor(
    readonly leg: Leg,
    private readonly paused: Set<HeldByListener>,
  ) {
    super();
    this.id = leg.id;
    this.place = leg.place;
    this.previousHop = leg.previousHop;
    leg.held = this;
  }

  /** For its listener, which asks once. */
  answer(): Soon<Answer> {
    if (this.given) return this.given.answer;
    return new Promise((resolve) => {
      this.onAnswer = resolve;
    });
  }

  request(limitMiB: number): HttpRequest {
    const { url, headers, details, upload } = this.leg;
    this.leg.upload = undefined;
    return { url, method: details.method, headers, body: bodyOf(upload, headers, limitMiB) };
  }

  facts(): Facts {
    return this.leg.facts;
  }

  async throttle(_: string, bytesPerSecond: number): Promise<boolean> {
    const { shaping } = this.leg;
    shaping.bytesPerSecond = Math.min(bytesPerSecond, shaping.bytesPerSecond ?? Infinity);
    return true;
  }

  /** An event page that falls asleep lets all that it holds go on unchanged. */
  wait<T>(until: Promise<T>, kind: Wait): Promise<T> {
    const letSleep = keepAwake();
    if (kind === 'pause') this.paused.add(this);
    return until.finally(() => {
      this.paused.delete(this);
      letSleep();
    });
  }

  override settle(verdict: HttpVerdict): Soon<Result> {
    const { exchange, remark } = verdict;
    const { ending } = exchange;
    const mock = ending?.kind === 'respond' && isRedirect(ending.response) ? ending.response : undefined;
    // Before the server is asked, a mock goes another way than by a redirect that keeps the method.
    const status = ending?.kind === 'redirect' ? ending.status : this.isResponse && mock?.status;
    if (status && this.leg.canBeRedirected && turnsToGet(status, this.leg.details.method))
      addNote(exchange, NOTES.keptMethod);
    if (ending?.kind === 'fail' && !isPlainAbort(ending.error)) addNote(exchange, NOTES.error(ending.error));
    this.leg.remark = remark;
    if (!mock) return super.settle(verdict);
    return this.storeCookiesOf(mock).then((notes) => {
      for (const note of notes) addNote(exchange, note);
      return super.settle(verdict);
    });
  }

  /** Only the first answer counts. */
  protected respond(answer: Answer): void {
    this.given ??= { answer };
    this.onAnswer?.(answer);
  }

  /** Takes back a redirect that would only fail the request. */
  protected forgoRedirect(exchange: Exchange): void {
    if (exchange.ending?.kind !== 'redirect' || this.leg.canBeRedirected) return;
    addNote(exchange, NOTES.passedOn);
    exchange.ending = undefined;
  }

  protected delivery(answer: Answer, isChanged = answer !== undefined): Delivery {
    return () => {
      this.respond(answer);
      return isChanged ? 'changed' : 'unchanged';
    };
  }

  /** A listener's redirect has no headers. Firefox keeps the cookies of other sites than the page's in jars of their own. */
  private async storeCookiesOf({ headers }: HttpResponse): Promise<string[]> {
    const { url, facts, place } = this.leg;
    const cookies = cookiesFrom(headerValues(headers, 'set-cookie'), url, undefined, Date.now());
    const isOwn = !place.worker && siteOf(url) === siteOf(facts.pageUrl);
    return isOwn || cookies.length === 0 ? storeCookies(place.tabId, cookies) : [NOTES.cookiesNotSet];
  }
}

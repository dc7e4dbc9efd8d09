import type { Protocol } from 'devtools-protocol';
import { leaving, routeOf } from '../../../engine/proxy';
import { Body } from '../../../http/body';
import { headerValue, withoutHeader } from '../../../http/headers';
import type { HttpRequest, HttpResponse } from '../../../http/message';
import { DEBUGGER } from '../../../plan/transports';
import { addNote, type Route } from '../../../rules/exchange';
import { messageOf } from '../../../rules/problem';
import { ignore } from '../../runtime/ignore';
import type { Recent } from '../../runtime/recent';
import type { Place } from '../../state/in-force';
import { type Delivery, type Facts, HeldHttp, type HttpVerdict, type Result, type Wait } from '../../traffic/held';
import { type Command, endingCommand, requestCommand, responseCommand, type Settlement, type Terms } from './delivery';
import { watchIntegrity } from './integrity';
import { noteRemade } from './locality';
import { requestOf, resourceTypeOf, responseOf } from './messages';
import { wouldLoseOrigin } from './origin-header';
import { type ProxyCookies, withOwed } from './proxy-cookies';
import { type Session, send } from './session';
import type { Sidelights } from './sidelights';
import type { Throttles } from './throttles';

const SLOW_BODY_MS = 5000;

export interface Surroundings {
  attachments: { placeOf(session: Session): Place; noteChange(session: Session): void };
  watchdog: { wait<T>(request: PausedRequest, until: Promise<T>, kind: Wait): Promise<T> };
  sidelights: Pick<Sidelights, 'factsOf' | 'rawHeadersOf' | 'takeCookies'>;
  proxyCookies: ProxyCookies;
  throttles: Pick<Throttles, 'limit'>;
  /** After a 307 the browser sends an edited body again, and the next hop's rules must start from the page's. */
  uneditedBodies: Recent<Body>;
}

const isGone = (error: unknown) =>
  /Invalid InterceptionId|not attached|detached|No tab|not found|not enabled/i.test(messageOf(error));

const reasonOf = (error: unknown) => /"message":"(.*?)"/.exec(messageOf(error))?.[1] ?? messageOf(error);

/** One pause of one request. */
export class PausedRequest extends HeldHttp {
  readonly transport = DEBUGGER;
  readonly id: string;
  readonly previousHop: string | undefined;
  readonly isResponse: boolean;
  readonly error: Protocol.Network.ErrorReason | undefined;
  readonly since = Date.now();
  private readonly owed: ReturnType<ProxyCookies['take']>;
  private wasRead = false;
  private isFollowed = false;
  /** The request as the browser would send it, if that is not the page's. */
  private resent?: HttpRequest;

  constructor(
    private readonly around: Surroundings,
    readonly session: Session,
    readonly event: Protocol.Fetch.RequestPausedEvent,
  ) {
    super();
    this.id = event.requestId;
    this.previousHop = event.redirectedRequestId;
    this.error = event.responseErrorReason;
    this.isResponse = event.responseStatusCode !== undefined || this.error !== undefined;
    this.owed = this.isResponse ? undefined : around.proxyCookies.take(session, event.request);
  }

  get place(): Place {
    return this.around.attachments.placeOf(this.session);
  }

  request(limitMiB: number): HttpRequest {
    const shown = requestOf(this.event, limitMiB);
    const request = this.owed ? { ...shown, headers: withOwed(shown.headers, this.owed) } : shown;
    const mayBeResent = !this.isResponse && this.previousHop && request.body !== Body.NONE;
    const body = mayBeResent && this.around.uneditedBodies.take(this.previousHop);
    if (!body) return request;
    this.resent = request;
    return { ...request, body };
  }

  facts({ method, url, headers }: HttpRequest): Facts {
    const { tabId, worker } = this.place;
    const exact = this.around.sidelights.factsOf(tabId, method, url);
    if (exact) return exact;
    const referrer = headerValue(headers, 'origin') ?? headerValue(headers, 'referer') ?? '';
    return {
      resourceType: resourceTypeOf(this.event),
      initiator: worker?.origin ?? /^\w+:\/\/[^/]+/.exec(referrer)?.[0],
    };
  }

  response(method: string, askedFor: string, limitMiB: number, onSlow: () => void): HttpResponse {
    const response = responseOf(this.event, method, limitMiB, async () => {
      const reading = send(this.session, 'Fetch.getResponseBody', { requestId: this.id });
      const timer = setTimeout(onSlow, SLOW_BODY_MS);
      try {
        const body = await reading;
        this.wasRead = true;
        return body;
      } finally {
        clearTimeout(timer);
      }
    });
    const cookies = this.around.sidelights.takeCookies(askedFor).map((line) => ['Set-Cookie', line] as const);
    return cookies.length > 0 ? { ...response, headers: [...response.headers, ...cookies] } : response;
  }

  throttle(url: string, bytesPerSecond: number): Promise<boolean> {
    const { session, isResponse, event } = this;
    return this.around.throttles.limit({ session, isResponse, networkId: event.networkId }, url, bytesPerSecond);
  }

  wait<T>(until: Promise<T>, kind: Wait): Promise<T> {
    return this.around.watchdog.wait(this, until, kind);
  }

  /** Not for a response that has not been read: there the question would swallow a stream. */
  get canBeAsked(): boolean {
    return !this.isResponse || this.wasRead;
  }

  /** Fetch says nothing when the page gives a request up, but asking for the body tells. */
  async isAbandoned(): Promise<boolean> {
    return (
      this.canBeAsked && send(this.session, 'Fetch.getResponseBody', { requestId: this.id }).then(() => false, isGone)
    );
  }

  /** Lets it go on unchanged, to be paused again at its response. */
  follow(): Promise<void> {
    this.isFollowed = true;
    return this.release();
  }

  protected prepare(verdict: HttpVerdict): Delivery | Promise<Delivery> {
    const { exchange } = verdict;
    const route = exchange.ending && !this.isResponse ? undefined : routeOf(exchange);
    const command = route ? this.withSiteCookies(verdict, route) : this.commandFor(verdict, leaving(exchange));
    const deliveryOf =
      ({ settlement, edited }: Command) =>
      () =>
        this.send(settlement, edited);
    return command instanceof Promise ? command.then(deliveryOf) : deliveryOf(command);
  }

  protected letGo(isDrop: boolean): Promise<unknown> {
    if (isDrop) return this.send(['Fetch.failRequest', { errorReason: 'Aborted' }]);
    return this.send(['Fetch.continueRequest', this.isResponse ? {} : { interceptResponse: this.isFollowed }]);
  }

  private async withSiteCookies(verdict: HttpVerdict, route: Route): Promise<Command> {
    const { exchange } = verdict;
    const { proxyCookies } = this.around;
    const request = leaving(exchange);
    if (this.isResponse) await proxyCookies.keep(exchange, route, this.session);
    const withCookies = this.isResponse ? undefined : await proxyCookies.addTo(request, exchange, route, this.session);
    return this.commandFor(verdict, withCookies ?? request, withCookies !== undefined);
  }

  private commandFor(
    { exchange, before, pinned, wantsResponse }: HttpVerdict,
    request: HttpRequest,
    keepsCookie = exchange.hasOwnCookie && request.url !== before.request.url,
  ): Command | Promise<Command> {
    const { response, ending, context } = exchange;
    const terms: Terms = {
      note: (text) => addNote(exchange, text),
      onRemade: (made) => noteRemade(exchange, this.event, made),
      pinned,
      keepsCookie,
      isProxied: routeOf(exchange) !== undefined,
      resourceType: context.resourceType,
      rawHeaders: this.isResponse ? this.around.sidelights.rawHeadersOf(before.request.url) : undefined,
    };
    if (ending) return endingCommand(ending, before.request, before.response, terms);
    if (before.response && response) return responseCommand(before.response, response, request.method, terms);
    const onTheWire = this.resent ?? before.request;
    const { body, headers } = before.request;
    if (request.body !== onTheWire.body && body.loaded && !headerValue(headers, 'content-encoding'))
      this.around.uneditedBodies.set(this.id, body.detached());
    return requestCommand(onTheWire, request, wantsResponse, terms);
  }

  /** The browser sends what a hop is owed only if it is told to. */
  private withOwedHeaders(parameters: Omit<Protocol.Fetch.ContinueRequestRequest, 'requestId'>) {
    if (!this.owed) return parameters;
    const unedited = withoutHeader(withOwed(Object.entries(this.event.request.headers), this.owed), 'cookie');
    const given = parameters.headers?.map(({ name, value }) => [name, value] as const) ?? unedited;
    const lacksCookie = !parameters.url && headerValue(given, 'cookie') === undefined;
    const headers = lacksCookie ? withOwed(given, this.owed) : given;
    return { ...parameters, headers: headers.map(([name, value]) => ({ name, value })) };
  }

  private async send([method, parameters]: Settlement, edited = false): Promise<Result> {
    const requestId = this.id;
    const goOn = { requestId, ...(!this.isResponse && wouldLoseOrigin(this.event) && { url: this.event.request.url }) };
    const all =
      method === 'Fetch.continueRequest'
        ? { ...this.withOwedHeaders(parameters), ...goOn, url: parameters.url ?? goOn.url }
        : { ...parameters, requestId };
    try {
      await send(this.session, method, all as never);
      if (edited || method === 'Fetch.failRequest' || goOn.url) this.around.attachments.noteChange(this.session);
      if (edited) watchIntegrity(this.session, this.event);
      return edited ? 'changed' : 'unchanged';
    } catch (error) {
      if (isGone(error)) return 'gone';
      await send(this.session, 'Fetch.continueRequest', goOn).catch(ignore);
      return { refused: reasonOf(error) };
    }
  }
}

import type { Protocol } from 'devtools-protocol';
import { leaving, routeOf } from '../../../engine/proxy';
import type { Soon } from '../../../engine/soon';
import { Body } from '../../../http/body';
import type { HeaderList } from '../../../http/headers';
import { headerValue, withoutHeader } from '../../../http/headers';
import type { HttpRequest, HttpResponse } from '../../../http/message';
import { isOpenEnded } from '../../../http/streams';
import { DEBUGGER } from '../../../plan/transports';
import type { Exchange } from '../../../rules/exchange';
import { addNote, type Route } from '../../../rules/exchange';
import { messageOf } from '../../../rules/problem';
import { ignore } from '../../runtime/ignore';
import type { Recent } from '../../runtime/recent';
import { atMost } from '../../runtime/timing';
import type { Place } from '../../state/in-force';
import { CUT_SHORT, endless as endlessBody, PATIENCE_MS } from '../../traffic/bodies';
import type { Flow, FlowSource, Handover } from '../../traffic/held';
import { type Delivery, type Facts, HeldHttp, type HttpVerdict, type Result, type Wait } from '../../traffic/held';
import type { AwaitedResponse, Ticketed, TicketOffice } from '../to-page';
import {
  type Command,
  endingCommand,
  requestCommand,
  responseCommand,
  type Settlement,
  type Terms,
  ticketHeaders,
} from './delivery';
import { entriesOf } from './header-forms';
import { watchIntegrity } from './integrity';
import { noteRemade } from './locality';
import { requestOf, resourceTypeOf, responseOf } from './messages';
import { wouldLoseOrigin } from './origin-header';
import { type ProxyCookies, withOwed } from './proxy-cookies';
import type { Restarts } from './restarts';
import { type Session, send } from './session';
import type { Sidelights } from './sidelights';
import type { Throttles } from './throttles';

const ASKED_AGAIN = 'Its body did not end, so the request was made again, and that response passes as it comes.';
const NOT_ASKED_AGAIN =
  'Its body did not end, and the debugger cannot let go of one that it reads. So it failed, and the next such response passes as it comes.';

export interface Surroundings {
  attachments: { placeOf(session: Session): Place; noteChange(session: Session): void };
  watchdog: { wait<T>(request: PausedRequest, until: Promise<T>, kind: Wait): Promise<T> };
  sidelights: Pick<Sidelights, 'factsOf' | 'rawHeadersOf' | 'takeCookies' | 'isRedirectTarget'>;
  proxyCookies: ProxyCookies;
  restarts: Restarts;
  throttles: Pick<Throttles, 'limit'>;
  /** After a 307 the browser sends an edited body again, and the next hop's rules must start from the page's. */
  uneditedBodies: Recent<Body>;
  /** By method and URL: the last response had no end, so the next is taken for a stream. */
  endless: Recent<true>;
  tickets: TicketOffice;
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
  /** The URL as the page gave it. A response comes under the one that the request was sent to. */
  private askedFor: string;
  private readonly owed: ReturnType<ProxyCookies['take']>;
  private wasRead = false;
  private wasGivenUp = false;
  private isFollowed = false;
  /** The bridge in the page is to take the response over. */
  private ticket?: string;
  /** The request as the browser would send it, if that is not the page's. */
  private resent?: HttpRequest;

  constructor(
    private readonly around: Surroundings,
    readonly session: Session,
    readonly event: Protocol.Fetch.RequestPausedEvent,
  ) {
    super();
    this.id = event.requestId;
    this.askedFor = event.request.url;
    this.error = event.responseErrorReason;
    this.isResponse = event.responseStatusCode !== undefined || this.error !== undefined;
    this.previousHop = this.isResponse
      ? event.redirectedRequestId
      : around.restarts.previousHopOf(session.tabId, event);
    this.owed = this.isResponse ? undefined : around.proxyCookies.take(session, event.request);
  }

  get place(): Place {
    return this.around.attachments.placeOf(this.session);
  }

  request(limitMiB: number): HttpRequest {
    const shown = requestOf(this.event, limitMiB);
    const request = this.owed ? { ...shown, headers: withOwed(shown.headers, this.owed) } : shown;
    const { redirectedRequestId: followed } = this.event;
    const mayBeResent = !this.isResponse && followed && request.body !== Body.NONE;
    const body = mayBeResent && this.around.uneditedBodies.take(followed);
    if (!body) return request;
    this.resent = request;
    return { ...request, body };
  }

  facts({ method, url, headers }: HttpRequest): Facts {
    const { tabId, worker } = this.place;
    const exact = this.around.sidelights.factsOf(tabId, method, url);
    if (exact) return exact;
    // After a redirect through another origin, `Origin` is "null".
    const originIn = (name: string) => /^\w+:\/\/[^/]+/.exec(headerValue(headers, name) ?? '')?.[0];
    return {
      resourceType: resourceTypeOf(this.event),
      initiator: worker?.origin ?? originIn('origin') ?? originIn('referer'),
    };
  }

  response(method: string, askedFor: string, limitMiB: number): HttpResponse {
    const { endless } = this.around;
    const key = `${method} ${askedFor}`;
    this.askedFor = askedFor;
    const readBody = async (headers: HeaderList) => {
      const reading = send(this.session, 'Fetch.getResponseBody', { requestId: this.id });
      const ms = method === 'GET' ? PATIENCE_MS : 3 * PATIENCE_MS;
      let body: Awaited<typeof reading> | undefined;
      const arriving = reading.then((read) => {
        [body, this.wasRead] = [read, true];
      });
      await (isOpenEnded(headers) ? atMost(ms, arriving) : arriving);
      if (body) return body;
      this.wasGivenUp = true;
      endless.set(key, true);
      return endlessBody(ms);
    };
    const response = responseOf(this.event, method, limitMiB, readBody, endless.size > 0 && Boolean(endless.take(key)));
    const cookies = this.around.sidelights.takeCookies(askedFor).map((line) => ['Set-Cookie', line] as const);
    return cookies.length > 0 ? { ...response, headers: [...response.headers, ...cookies] } : response;
  }

  throttle(url: string, bytesPerSecond: number): Promise<boolean> {
    const { session, isResponse, event } = this;
    return this.around.throttles.limit({ session, isResponse, networkId: event.networkId }, url, bytesPerSecond);
  }

  flow(source: FlowSource, exchange: Exchange): Promise<Flow | undefined> {
    return this.hand(exchange, (awaited) => this.around.tickets.flow(awaited, source));
  }

  override passToPage(response: HttpResponse, exchange: Exchange): Promise<Handover | undefined> {
    return this.hand(exchange, (awaited) => this.around.tickets.pass(awaited, this.id, response));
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

  protected prepare(verdict: HttpVerdict): Soon<Delivery> {
    const { exchange } = verdict;
    if (this.isResponse && !exchange.ending) this.endIfLost(verdict);
    const route = exchange.ending && !this.isResponse ? undefined : routeOf(exchange);
    const command = route ? this.withSiteCookies(verdict, route) : this.commandFor(verdict, leaving(exchange));
    const deliveryOf =
      ({ settlement, edited }: Command) =>
      () =>
        this.send(settlement, edited);
    if (!(command instanceof Promise)) return deliveryOf(command);
    // Some header edits read the body only now.
    return command.then((made) => (this.wasGivenUp && !exchange.ending ? this.prepare(verdict) : deliveryOf(made)));
  }

  protected letGo(isDrop: boolean): Promise<unknown> {
    if (isDrop) return this.send(['Fetch.failRequest', { errorReason: 'Aborted' }]);
    return this.send(['Fetch.continueRequest', this.isResponse ? {} : { interceptResponse: this.isFollowed }]);
  }

  private async hand<Rest>(
    { context }: Exchange,
    issue: (awaited: AwaitedResponse) => Promise<Ticketed<Rest> | undefined>,
  ) {
    const { resourceType, initiator } = context;
    if (resourceType !== 'xmlhttprequest' || this.wasGivenUp) return undefined;
    const issued = await issue({
      place: this.place,
      url: this.askedFor,
      initiator,
      isHop: this.around.sidelights.isRedirectTarget(this.askedFor),
    });
    this.ticket = issued?.ticket;
    return issued?.rest;
  }

  /** A body that was read only in part cannot go on to the page. */
  private endIfLost({ exchange, before }: HttpVerdict): void {
    const { url } = before.request;
    const isSafe = before.request.method === 'GET' && exchange.request.method === 'GET';
    if (before.response?.body.options.locked === CUT_SHORT)
      exchange.ending = { kind: 'fail', error: 'ConnectionClosed' };
    if (!this.wasGivenUp) return;
    addNote(exchange, isSafe ? ASKED_AGAIN : NOT_ASKED_AGAIN);
    exchange.ending = isSafe ? { kind: 'redirect', url, status: 307, by: '' } : { kind: 'fail', error: 'Failed' };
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
  ): Soon<Command> {
    const { response, ending, context } = exchange;
    const terms: Terms = {
      note: (text) => addNote(exchange, text),
      onRemade: (made) => noteRemade(exchange, this.event, made),
      pinned,
      keepsCookie,
      extra: this.ticket ? ticketHeaders(this.ticket, before.request) : [],
      proxiedAs: routeOf(exchange) && exchange.request.url,
      resourceType: context.resourceType,
      rawHeaders: this.isResponse ? this.around.sidelights.rawHeadersOf(before.request.url) : undefined,
    };
    if (ending?.kind === 'redirect') {
      const isCall = context.resourceType === 'xmlhttprequest' && !this.place.worker;
      const url = this.around.restarts.expect(this.session.tabId, this.event, ending.url, isCall);
      return endingCommand({ ...ending, url }, before.request, before.response, terms);
    }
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
    return { ...parameters, headers: entriesOf(headers) };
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

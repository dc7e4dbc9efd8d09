// A request before it is sent: what a listener can do of the rules' verdict, and a note for all that it cannot.
import { preflightMethod, withCors } from '../../../engine/cors';
import { leaving, routeOf } from '../../../engine/proxy';
import { Body } from '../../../http/body';
import { type HeaderList, headerValue } from '../../../http/headers';
import type { HttpRequest, HttpResponse } from '../../../http/message';
import { turnsToGet } from '../../../http/status';
import type { DnrHeader } from '../../../plan/dnr-rule';
import { addNote, type Ending, type Exchange } from '../../../rules/exchange';
import { ignore } from '../../runtime/ignore';
import type { Delivery, HttpVerdict } from '../../traffic/held';
import { emptyHeaderNote, type Lines } from '../header-lines';
import { type Answer, editedNames, isDocument, isPassedOn, linesWith, originOf } from './details';
import type { Experience } from './experience';
import { HeldByListener } from './held';
import type { Imports } from './imports';
import { watchIntegrity } from './integrity';
import type { Leg } from './leg';
import { NOTES } from './notes';
import { guardedOf, openingFor, openTo } from './opening';
import { asData, matters, wayOf, withoutBody } from './stand-ins';
import { loadInTab } from './tab-moves';

export interface Surroundings {
  paused: Set<HeldByListener>;
  experience: Pick<Experience, 'of'>;
  imports: Pick<Imports, 'open'>;
  /**
   * Resolves once the listeners hear this address, and DNR will make these edits to the leg's response from there. The
   * response to its preflight gets the `grant`, or else the same.
   */
  expect(leg: Leg, url: string, edits: DnrHeader[], grant?: DnrHeader[]): Promise<void>;
}

/** The server's answer to these may have no body that a mock could replace. */
const CONDITIONS = ['if-none-match', 'if-modified-since', 'if-range', 'range'];
const POLICIES = [
  'content-security-policy',
  'x-frame-options',
  'cross-origin-opener-policy',
  'cross-origin-embedder-policy',
];

/** Firefox keeps a script that it has often run as bytecode, and shows no filter a script that it takes from there. */
const PAST_THE_CACHE: HeaderList = [['Cache-Control', 'no-store']];

export class HeldRequest extends HeldByListener {
  readonly isResponse = false;
  private skipsCache = false;

  constructor(
    leg: Leg,
    private readonly around: Surroundings,
  ) {
    super(leg, around.paused);
  }

  response(): HttpResponse {
    throw new Error('A request has no response yet.');
  }

  async flow(): Promise<undefined> {}

  protected async letGo(isDrop: boolean): Promise<void> {
    this.respond(isDrop ? { cancel: true } : undefined);
  }

  protected async prepare(verdict: HttpVerdict): Promise<Delivery> {
    const { exchange, before } = verdict;
    this.forgoRedirect(exchange);
    const { ending } = exchange;
    if (ending?.kind === 'fail') return this.delivery({ cancel: true });
    // A preflight can be neither answered nor redirected. Its request will have the note.
    const isPreflight = preflightMethod(before.request) !== undefined;
    if (isPreflight) Object.assign(exchange, { ending: undefined, route: undefined });
    else if (ending) return this.end(ending, verdict);
    const request = this.withinReach(verdict, isPreflight);
    const names = editedNames(before.request.headers, request.headers);
    for (const name of names) if (headerValue(request.headers, name) === '') addNote(exchange, emptyHeaderNote(name));

    const { url, details } = this.leg;
    const isMoved = request.url !== url;
    const foreseen = isPreflight || !verdict.wantsResponse ? [] : await verdict.foreseeEdits();
    const isAway = originOf(request.url) !== originOf(url);
    const opening = isPreflight ? undefined : openingFor(this.leg, isAway, Boolean(exchange.allowsCors));
    if (isMoved) addNote(exchange, NOTES.moved);
    if (isMoved) watchIntegrity(this.leg);
    if (isAway) await this.followAway(exchange, opening?.caller);
    const opened = opening?.edits ?? [];
    const isDue = ({ header }: DnrHeader) => matters(header, this.leg) && !opened.some((one) => one.header === header);
    const edits = [...opened, ...foreseen.filter(isDue)];
    this.skipsCache = details.type === 'script' && verdict.wantsResponse && verdict.foreseeScriptUse();
    if (!isMoved && edits.length === 0) return this.delivery(this.sending(request.headers, names), names.length > 0);
    // A redirect to another origin takes these off.
    const keepsCookie = exchange.hasOwnCookie || routeOf(exchange)?.cookies;
    const restored = [...new Set([...names, 'authorization', ...(keepsCookie ? ['cookie'] : [])])];
    return this.sendOn(request, restored, edits, opening?.grant);
  }

  /** A page or a file that is proxied to another origin finds other files by its new address. */
  private async followAway(exchange: Exchange, caller: string | undefined): Promise<void> {
    const { facts, details } = this.leg;
    const route = routeOf(exchange);
    const isCode = /^(script|stylesheet)$/.test(facts.resourceType);
    if (!route || !(isCode || isDocument(details))) return;
    addNote(exchange, NOTES.away(route));
    if (caller) await this.around.imports.open(this.leg, route.to, openTo(caller));
  }

  /** The request as it can leave. The exchange is made to agree, so that the log shows what was sent. */
  private withinReach({ exchange, before }: HttpVerdict, isPreflight: boolean): HttpRequest {
    const { method, body, url } = before.request;
    const note = (text: string) => isPreflight || addNote(exchange, text);
    const stay = () => Object.assign(exchange, { request: { ...exchange.request, url }, route: undefined });
    if (exchange.request.method !== method) note(NOTES.method);
    if (leaving(exchange).body !== body) note(NOTES.requestBody);
    if (exchange.spare) note(NOTES.spare);
    if (this.leg.shaping.bytesPerSecond && body !== Body.NONE) note(NOTES.upload);
    Object.assign(exchange, { request: { ...exchange.request, method, body }, batch: undefined, spare: undefined });
    if (leaving(exchange).url !== url && (isPreflight || this.leg.details.type === 'websocket')) {
      note(NOTES.handshake);
      stay();
    }
    if (leaving(exchange).url !== url && !this.leg.canBeRedirected) {
      note(NOTES.passedOn);
      stay();
    }
    return leaving(exchange);
  }

  private sending(headers: HeaderList, names: string[], { requestHeaders = [] } = this.leg.details): Answer {
    if (names.length === 0 && !this.skipsCache) return undefined;
    const lines = linesWith(requestHeaders, headers, names);
    return { requestHeaders: this.skipsCache ? linesWith(lines as Lines, PAST_THE_CACHE, ['cache-control']) : lines };
  }

  /** DNR chooses its rules at the start of a request, so even one that stays where it is must start again for new ones. */
  private async sendOn(
    { url, headers }: HttpRequest,
    names: string[],
    edits: DnrHeader[],
    grant?: DnrHeader[],
  ): Promise<Delivery> {
    const redirect = this.leg.redirectTo(url);
    await this.around.expect(this.leg, redirect.redirectUrl, edits, grant);
    return () => {
      this.leg.onward = { url, answer: (details) => this.sending(headers, names, details) };
      return this.delivery(redirect)();
    };
  }

  private moveTab(url: string, exchange: Exchange): Delivery {
    addNote(exchange, NOTES.tabMoved);
    return async () => {
      await loadInTab(this.place.tabId, url).catch(ignore);
      return this.delivery({ cancel: true })();
    };
  }

  private async end(ending: Ending, { exchange, before }: HttpVerdict): Promise<Delivery> {
    const { leg } = this;
    const refuse = (note: string) => {
      addNote(exchange, note);
      exchange.ending = { kind: 'fail', error: 'Aborted' };
      return this.delivery({ cancel: true });
    };
    if (leg.details.type === 'websocket') return refuse(NOTES.handshakeEnded);
    if (ending.kind !== 'respond')
      return this.delivery(ending.kind === 'redirect' ? leg.redirectTo(ending.url) : { cancel: true });

    const response = ending.cors ? withCors(ending.response, before.request) : ending.response;
    const { method, type } = leg.details;
    const simple = withoutBody(leg, response);
    // A listener's redirect would hand the mocked form to the server after all.
    if (simple?.redirectUrl && turnsToGet(response.status, method))
      return type === 'main_frame' ? this.moveTab(simple.redirectUrl, exchange) : refuse(NOTES.noWay(method));
    if (simple) return this.delivery(simple);
    const way = wayOf(leg, response, await this.around.experience.of(leg));
    if (way === 'none') return refuse(NOTES.noWay(method));
    addNote(exchange, way === 'data' ? NOTES.asData(response.status) : NOTES.overReal);
    watchIntegrity(leg);
    this.skipsCache = type === 'script';
    const edits = guardedOf(response.headers, isDocument(leg.details) ? POLICIES : []);
    const plain = { ...before.request, headers: [] };
    let deliver = this.delivery(way === 'data' ? asData(response) : this.sending([], CONDITIONS));
    if (way === 'filter' && edits.length > 0 && !isPassedOn(leg.details))
      deliver = await this.sendOn(plain, CONDITIONS, edits);
    return () => {
      leg.mock = { response, isData: way === 'data' };
      return deliver();
    };
  }
}

// Runs the engine on held requests and responses.
import { preflightMethod } from '../../engine/cors';
import { PREFLIGHT_RUN, runPreflight } from '../../engine/preflight';
import { leaving, routeOf } from '../../engine/proxy';
import { possibleRules, runStage } from '../../engine/run';
import { finishRequest, runResponse } from '../../engine/stages';
import type { HttpResponse } from '../../http/message';
import { mayBeTextStream } from '../../http/streams';
import { parseUrl } from '../../http/url';
import { addNote, createExchange } from '../../rules/exchange';
import { messageOf } from '../../rules/problem';
import type { Host } from '../../rules/scope';
import { Recent } from '../runtime/recent';
import type { Versions } from '../state/in-force';
import type { Lineup } from '../state/lineup';
import { type ContextParts, contextOf } from './context';
import { conclude, type Flight, noteWarnings, pinnedHeadersOf } from './flight';
import { foreseenEdits, foreseenHeaders, mayUseScript } from './foresight';
import type { Foresight, HeldHttp, HttpVerdict } from './held';
import type { HoldParts, Holds } from './holds';
import { newId } from './ids';
import { Redirects } from './redirects';
import { Streams } from './streams/streams';
import { whyFailed } from './unreached';

export interface ExchangeParts extends ContextParts, Pick<HoldParts, 'log'> {
  versions: Pick<Versions, 'present' | 'earlier'>;
}

const INTEGRITY =
  'The browser refused it, because the page gives an integrity hash that no longer fits. Remove that attribute from the document with a replaceText rule.';

export class Exchanges {
  private readonly open = new Map<HeldHttp, Flight | undefined>();
  /** How many the browser took back while they were held, and has yet to report. They may still go on. */
  private readonly lost = new Recent<number>(500);
  private readonly reported = new WeakSet<Flight>();
  /** Those that await their response. The browser does not say when a page gives one up. */
  private readonly flights = new Recent<Flight>(2000);
  /** The log entries of those that went on to the server, and will not be held again. */
  private readonly sent = new Recent<number>(500);
  /** Those that a rule sent to another server, by the address that the page asked for. */
  private readonly diverted = new Recent<Flight[]>(200);
  /** The log entries of those that a rule changed, by the address that the page asked for. */
  private readonly changed = new Recent<number>(500);
  private readonly redirects = new Redirects();
  private readonly streams: Streams;

  constructor(
    private readonly parts: ExchangeParts,
    private readonly holds: Holds,
  ) {
    this.streams = new Streams(parts, holds);
  }

  async handle(held: HeldHttp): Promise<void> {
    let flight: Flight | undefined;
    this.open.set(held, undefined);
    try {
      flight = this.flights.take(held.id) ?? this.begin(held);
      this.open.set(held, flight);
      await (held.isResponse ? this.atResponse(held, flight) : this.atRequest(held, flight));
    } catch (error) {
      await held.release();
      if (flight) conclude(flight, { refused: messageOf(error) });
    } finally {
      this.open.delete(held);
    }
    if (!flight || flight.isOwnAnswer) return;
    const entryId = this.parts.log.write(flight, flight.lineup.recording);
    const { exchange, tabId, before } = flight;
    const key = `${tabId} ${before.request.url}`;
    if (entryId !== undefined && flight.outcome === 'cancelled' && !this.reported.has(flight))
      this.lost.set(key, (this.lost.get(key) ?? 0) + 1);
    if (entryId !== undefined && flight.outcome !== 'pass') this.changed.set(key, entryId);
    if (entryId !== undefined && !exchange.ending && !exchange.response && !this.flights.has(held.id))
      this.sent.set(key, entryId);
  }

  awaits(id: string): boolean {
    return this.flights.has(id);
  }

  /** Whether a request that has come to its end was being held until then, and so has its log entry. */
  wasHeld(tabId: number, url: string): boolean {
    const key = `${tabId} ${url}`;
    const count = this.lost.take(key) ?? 0;
    if (count > 1) this.lost.set(key, count - 1);
    if (count > 0) return true;
    const flight = [...this.open.values()].find(
      (one) => one?.tabId === tabId && one.before.request.url === url && !this.reported.has(one),
    );
    if (flight) this.reported.add(flight);
    return flight !== undefined;
  }

  /** Its response will not be held after all. */
  forgo(id: string, note: string): void {
    const flight = this.flights.take(id);
    if (!flight) return;
    addNote(flight.exchange, note);
    this.parts.log.write(flight);
  }

  /** Completes the log entry of a request whose response was not held. */
  noteStatus(tabId: number, url: string, status: number): void {
    const id = this.sent.take(`${tabId} ${url}`);
    if (id !== undefined) this.parts.log.complete(id, status);
    this.takeDiverted(tabId, url);
  }

  /** Says in its log entry why a request did not reach the server that a rule sent it to. */
  noteFailure(tabId: number, url: string, error: string): void {
    const flight = this.takeDiverted(tabId, url);
    if (!flight || flight.exchange.spare || /^(net::ERR|NS_BINDING)_ABORTED$/.test(error)) return;
    addNote(flight.exchange, whyFailed(flight, error));
    Object.assign(flight, { outcome: 'fail', error: flight.error ?? 'Failed' });
    this.parts.log.write(flight);
  }

  /** Says in its log entry that the page refused a response for its hash. */
  noteIntegrity(tabId: number, url: string): void {
    const id = this.changed.take(`${tabId} ${url}`);
    if (id !== undefined) this.parts.log.amend(id, INTEGRITY);
  }

  async releaseAll(): Promise<void> {
    await Promise.all([...this.open.keys()].map((held) => held.release()));
  }

  private takeDiverted(tabId: number, url: string): Flight | undefined {
    const key = `${tabId} ${url}`;
    const [flight, ...later] = this.diverted.take(key) ?? [];
    if (later.length > 0) this.diverted.set(key, later);
    return flight;
  }

  private noteDiversion(flight: Flight): void {
    const [asked, sent] = [flight.before.request.url, leaving(flight.exchange).url];
    if (asked === sent || parseUrl(asked)?.origin === parseUrl(sent)?.origin) return;
    const key = `${flight.tabId} ${asked}`;
    this.diverted.set(key, [...(this.diverted.get(key) ?? []).filter(({ exchange }) => !exchange.response), flight]);
  }

  private begin(held: HeldHttp): Flight {
    const { place } = held;
    const request = held.request(this.parts.catalog.settings.bodyLimitMiB);
    const isPreflight = preflightMethod(request) !== undefined;
    const legacy = isPreflight ? undefined : this.redirects.take(held.previousHop, request.url);
    const context = contextOf(this.parts, place, { ...held.facts(request), ...legacy }, request.url);
    context.redirectedBy = legacy?.redirectedBy;
    return {
      exchange: createExchange(newId(), this.parts.world.now(), context, { request }),
      before: { request },
      tabId: place.tabId,
      shownIn: place.worker?.tabIds,
      engine: held.transport.name,
      outcome: 'pending',
      lineup: this.lineupOf(held, request.url),
      isPreflight,
    };
  }

  /**
   * A response that would have been held at its request under the present rules began under earlier ones. That does not
   * follow for one behind a redirect that only DNR has seen.
   */
  private lineupOf({ place, isResponse, hasMetDnr }: HeldHttp, url: string): Lineup {
    const { versions } = this.parts;
    const present = versions.present.at(place);
    if (!isResponse || hasMetDnr || versions.earlier.length === 0) return present;
    const lineups = [present, ...versions.earlier.map((version) => version.at(place))];
    return lineups.find((lineup) => !lineup.hasClaimOn(url, 'request')) ?? present;
  }

  private hostOf(held: HeldHttp, flight: Flight): Host {
    return this.holds.hostFor({
      held,
      record: flight,
      programs: () => this.parts.versions.present.at(held.place).programs,
      throttle: (bytesPerSecond) => held.throttle(flight.exchange.request.url, bytesPerSecond),
    });
  }

  private async atRequest(held: HeldHttp, flight: Flight): Promise<void> {
    const { exchange, lineup, before } = flight;
    const host = this.hostOf(held, flight);
    const asked = preflightMethod(before.request);
    let isSound = true;
    if (asked) flight.isOwnAnswer = await runPreflight(lineup.programs, asked, exchange, host);
    else isSound = await runStage(lineup.programs, 'request', exchange, host);
    if (lineup.recording) await before.request.body.load();
    if (exchange.ending) return this.settle(held, flight);

    if (exchange.route && !routeOf(exchange))
      addNote(exchange, `It was not proxied, because a later rule moved it from under ${exchange.route.from}.`);
    this.noteDiversion(flight);
    let wantsResponse = finishRequest(exchange) || lineup.recording;
    wantsResponse ||= this.streams.hasRulesFor(flight);
    for (const { rule, sure } of isSound ? possibleRules(lineup.programs, 'response', exchange, host) : []) {
      wantsResponse = true;
      // A rate can be limited only from here, so a response rule that is bound to run has its limit set now.
      const kbps = sure && rule.do.find((action) => action.type === 'throttle')?.kbps;
      if (kbps) await host.throttle(kbps * 125);
      if (!lineup.throttles || rule.stop) break;
    }
    if (wantsResponse) this.flights.set(held.id, flight);
    return this.settle(held, flight, wantsResponse);
  }

  private async atResponse(held: HeldHttp, flight: Flight): Promise<void> {
    const { exchange, lineup, before, isPreflight } = flight;
    if (held.error && held.error !== 'Aborted' && exchange.spare) {
      addNote(exchange, `The server could not be reached (${held.error}), so the mock answered.`);
      exchange.ending = { kind: 'respond', response: exchange.spare, cors: true };
      return this.settle(held, flight);
    }
    if (held.error) {
      flight.error = held.error;
      if (flight.outcome !== 'fail') conclude(flight, 'unchanged');
      return held.release();
    }
    const { bodyLimitMiB } = this.parts.catalog.settings;
    let hasRun = false;
    const foresee: Foresight = async () => {
      if (!hasRun) return foreseenHeaders(flight, response, this.parts.world);
      return exchange.ending ? undefined : exchange.response?.headers;
    };
    const response: HttpResponse = held.response(exchange.request.method, before.request.url, bodyLimitMiB, foresee);
    before.response = response;
    if (await this.streams.leaveToPage(held, flight, response)) {
      this.flights.set(held.id, flight);
      return conclude(flight, await held.settle(this.verdictOf(flight, [], false)));
    }
    const options = isPreflight ? PREFLIGHT_RUN : held.hasMetDnr ? lineup.pastDnr : undefined;
    const host = this.hostOf(held, flight);
    await runResponse(response, exchange, () => runStage(lineup.programs, 'response', exchange, host, options));
    hasRun = true;
    if (lineup.recording) await Promise.all([this.record(held, flight, response), before.request.body.load()]);
    return this.settle(held, flight);
  }

  /** A recording must not hold up a stream. A transport that can give up reading does, and the log then follows it as it flows. */
  private async record({ passToPage }: HeldHttp, { exchange }: Flight, { headers, body }: HttpResponse): Promise<void> {
    if (!passToPage || exchange.request.method === 'GET' || !mayBeTextStream(headers)) await body.load(!passToPage);
  }

  private async settle(held: HeldHttp, flight: Flight, wantsResponse = false): Promise<void> {
    const { exchange } = flight;
    this.redirects.note(held.id, exchange);
    if (exchange.response || exchange.ending?.kind === 'respond') await this.streams.takeUp(held, flight);
    noteWarnings(flight);
    const pinned = pinnedHeadersOf(flight, this.parts.world);
    conclude(flight, await held.settle(this.verdictOf(flight, pinned, wantsResponse)));
  }

  private verdictOf(flight: Flight, pinned: string[], wantsResponse: boolean): HttpVerdict {
    const { exchange, before } = flight;
    const remark: HttpVerdict['remark'] = (note, outcome) => {
      // What a rule has ended or the browser has failed stays so, though the page gives it up as well.
      if (outcome === 'cancelled' && flight.outcome !== 'pass' && flight.outcome !== 'edited') return;
      addNote(exchange, note);
      if (outcome) Object.assign(flight, { outcome }, outcome === 'fail' && { error: 'Failed' });
      this.parts.log.write(flight);
    };
    return {
      exchange,
      before,
      pinned,
      wantsResponse,
      remark,
      foreseeEdits: () => foreseenEdits(flight, this.parts.world),
      foreseeScriptUse: () => mayUseScript(flight, this.parts.world),
    };
  }
}

// Runs the engine on held requests and responses.
import { preflightMethod } from '../../engine/cors';
import { PREFLIGHT_RUN, runPreflight } from '../../engine/preflight';
import { routeOf } from '../../engine/proxy';
import { possibleRules, runStage } from '../../engine/run';
import { after, attempt, inTurn, type Soon } from '../../engine/soon';
import { finishRequest, runResponse } from '../../engine/stages';
import type { HttpResponse } from '../../http/message';
import { mayBeTextStream } from '../../http/streams';
import { addNote, createExchange } from '../../rules/exchange';
import { messageOf } from '../../rules/problem';
import type { Host } from '../../rules/scope';
import type { NetworkError } from '../../rules/vocabulary';
import { ignore } from '../runtime/ignore';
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
import { Sequels } from './sequels';
import { Streams } from './streams/streams';

export interface ExchangeParts extends ContextParts, Pick<HoldParts, 'log'> {
  versions: Pick<Versions, 'present' | 'earlier'>;
}

export class Exchanges {
  readonly sequels: Sequels;
  private readonly open = new Map<HeldHttp, Flight>();
  /** Those that await their response. The browser does not say when a page gives one up. */
  private readonly flights = new Recent<Flight>(2000);
  private readonly redirects = new Redirects();
  private readonly streams: Streams;

  constructor(
    private readonly parts: ExchangeParts,
    private readonly holds: Holds,
  ) {
    this.streams = new Streams(parts, holds);
    this.sequels = new Sequels(parts.log, () => [...this.open.values()]);
  }

  handle(held: HeldHttp): Soon<void> {
    let flight: Flight | undefined;
    const run = () => {
      flight = this.flights.take(held.id) ?? this.begin(held);
      this.open.set(held, flight);
      return held.isResponse ? this.atResponse(held, flight) : this.atRequest(held, flight);
    };
    const end = () => flight && this.end(held, flight);
    const letGo = async (error: unknown) => {
      await held.release().catch(ignore);
      if (flight) conclude(flight, { refused: messageOf(error) });
      end();
    };
    try {
      return attempt(run, end, letGo);
    } catch (error) {
      // The log has failed, and the transport may have yet to pass its answer on.
      return Promise.reject(error);
    }
  }

  awaits(id: string): boolean {
    return this.flights.has(id);
  }

  /** Its response will not be held after all. */
  forgo(id: string, note: string): void {
    const flight = this.flights.take(id);
    if (!flight) return;
    addNote(flight.exchange, note);
    this.parts.log.write(flight);
  }

  async releaseAll(): Promise<void> {
    await Promise.all([...this.open.keys()].map((held) => held.release()));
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

  private end(held: HeldHttp, flight: Flight): void {
    this.open.delete(held);
    const entryId = flight.isOwnAnswer ? undefined : this.parts.log.write(flight, flight.lineup.recording);
    if (entryId !== undefined) this.sequels.expect(flight, entryId, this.flights.has(held.id));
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

  private atRequest(held: HeldHttp, flight: Flight): Soon<void> {
    const { exchange, lineup, before } = flight;
    const host = this.hostOf(held, flight);
    const asked = preflightMethod(before.request);
    const run = asked
      ? runPreflight(lineup.programs, asked, exchange, host).then((isOwnAnswer) => {
          flight.isOwnAnswer = isOwnAnswer;
          return true;
        })
      : runStage(lineup.programs, 'request', exchange, host);
    return after(run, (isSound) =>
      after(lineup.recording ? before.request.body.load() : undefined, () =>
        exchange.ending ? this.settle(held, flight) : this.sendOn(held, flight, host, isSound),
      ),
    );
  }

  /** Unless its stage `isSound`, no response rule runs. */
  private sendOn(held: HeldHttp, flight: Flight, host: Host, isSound: boolean): Soon<void> {
    const { exchange, lineup } = flight;
    if (exchange.route && !routeOf(exchange))
      addNote(exchange, `It was not proxied, because a later rule moved it from under ${exchange.route.from}.`);
    this.sequels.noteDeparture(flight);
    let wantsResponse = finishRequest(exchange) || lineup.recording;
    wantsResponse ||= this.streams.hasRulesFor(flight);
    const rates: number[] = [];
    for (const { rule, sure } of isSound ? possibleRules(lineup.programs, 'response', exchange, host) : []) {
      wantsResponse = true;
      // A rate can be limited only from here, so a response rule that is bound to run has its limit set now.
      const kbps = sure && rule.do.find((action) => action.type === 'throttle')?.kbps;
      if (kbps) rates.push(kbps * 125);
      if (!lineup.throttles || rule.stop) break;
    }
    return after(inTurn(rates, host.throttle), () => {
      if (wantsResponse) this.flights.set(held.id, flight);
      return this.settle(held, flight, wantsResponse);
    });
  }

  private atResponse(held: HeldHttp, flight: Flight): Soon<void> {
    if (held.error) return this.atFailure(held, flight, held.error);
    const { exchange, lineup, before, isPreflight } = flight;
    const { bodyLimitMiB } = this.parts.catalog.settings;
    let hasRun = false;
    const foresee: Foresight = () => {
      if (!hasRun) return foreseenHeaders(flight, response, this.parts.world);
      return exchange.ending ? undefined : exchange.response?.headers;
    };
    const response: HttpResponse = held.response(exchange.request.method, before.request.url, bodyLimitMiB, foresee);
    before.response = response;
    const options = isPreflight ? PREFLIGHT_RUN : held.hasMetDnr ? lineup.pastDnr : undefined;
    const runRules = () => runStage(lineup.programs, 'response', exchange, this.hostOf(held, flight), options);
    const finish = () => {
      hasRun = true;
      return after(lineup.recording ? this.record(held, flight, response) : undefined, () => this.settle(held, flight));
    };
    return after(this.streams.leaveToPage(held, flight, response), (isLeft) => {
      if (!isLeft) return after(runResponse(response, exchange, runRules), finish);
      this.flights.set(held.id, flight);
      return this.deliver(held, flight, [], false);
    });
  }

  private atFailure(held: HeldHttp, flight: Flight, error: NetworkError): Soon<void> {
    const { exchange } = flight;
    if (error !== 'Aborted' && exchange.spare) {
      addNote(exchange, `The server could not be reached (${error}), so the mock answered.`);
      exchange.ending = { kind: 'respond', response: exchange.spare, cors: true };
      return this.settle(held, flight);
    }
    flight.error = error;
    if (flight.outcome !== 'fail') conclude(flight, 'unchanged');
    return held.release();
  }

  /** A recording must not hold up a stream. A transport that can give up reading does, and the log then follows it as it flows. */
  private async record({ passToPage }: HeldHttp, { exchange, before }: Flight, { headers, body }: HttpResponse) {
    const mayRead = !passToPage || exchange.request.method === 'GET' || !mayBeTextStream(headers);
    await Promise.all([mayRead && body.load(!passToPage), before.request.body.load()]);
  }

  private settle(held: HeldHttp, flight: Flight, wantsResponse = false): Soon<void> {
    this.redirects.note(held.id, flight.exchange);
    return after(this.streams.takeUp(held, flight), () => {
      noteWarnings(flight);
      return this.deliver(held, flight, pinnedHeadersOf(flight, this.parts.world), wantsResponse);
    });
  }

  private deliver(held: HeldHttp, flight: Flight, pinned: string[], wantsResponse: boolean): Soon<void> {
    return after(held.settle(this.verdictOf(flight, pinned, wantsResponse)), (result) => conclude(flight, result));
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

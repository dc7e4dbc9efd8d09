// Takes up the exchanges whose body reaches the page over time: a mocked stream, or a real one whose events matter.
import { readableBy } from '../../../engine/cors';
import { dryHost } from '../../../engine/dry-host';
import { possibleRules } from '../../../engine/run';
import type { Soon } from '../../../engine/soon';
import { mimeTypeOf } from '../../../http/headers';
import type { HttpResponse } from '../../../http/message';
import { eventFormatOf, isOpenEnded, mayBeTextStream, type Pace, type StreamFormat } from '../../../http/streams';
import { addNote } from '../../../rules/exchange';
import { responseBodyNeedOf } from '../../../rules/needs';
import type { Stage } from '../../../rules/vocabulary';
import { batched } from '../../runtime/timing';
import type { Versions } from '../../state/in-force';
import { packingOf } from '../bodies';
import type { ContextParts } from '../context';
import type { Flight } from '../flight';
import { willAllowCors } from '../foresight';
import type { Flow, Handover, HeldHttp } from '../held';
import type { HoldParts, Holds } from '../holds';
import { Journal } from '../log/journal';
import { mayGoAhead } from './head-first';
import { play } from './mocked';
import { RealStream } from './real';

const LOG_MS = 200;
const NO_BRIDGE =
  'no fetch, asynchronous XHR or EventSource of a page or its worker was found waiting for it. A page that is older than the rule may need a reload';
const NOT_TAKEN = 'The page did not take the rest of the response over, so it arrived as it was.';

interface Parts extends Pick<ContextParts, 'world' | 'catalog'>, Pick<HoldParts, 'log'> {
  versions: Pick<Versions, 'present'>;
}

export class Streams {
  constructor(
    private readonly parts: Parts,
    private readonly holds: Holds,
  ) {}

  hasRulesFor(flight: Flight): boolean {
    return flight.lineup.hasEventRules && this.rulesFor(flight, 'event').length > 0;
  }

  /**
   * Reading an endless body through the debugger would lose it, and only a request without side effects can be made again.
   * So one that may be a stream is left to the page, where reading can be given up. Says whether it was.
   */
  leaveToPage(held: HeldHttp, flight: Flight, response: HttpResponse): Soon<boolean> {
    const { exchange, lineup } = flight;
    const { headers, body } = response;
    if (!held.passToPage || body.loaded || body.options.locked || !isOpenEnded(headers)) return false;
    if (exchange.context.resourceType !== 'xmlhttprequest' || exchange.batch) return false;
    const rules = this.rulesFor(flight, 'response');
    const needs = [...rules.flatMap((rule) => responseBodyNeedOf(rule) ?? []), ...(lineup.recording ? ['all'] : [])];
    const isDoubtful =
      mayBeTextStream(headers) ||
      (exchange.request.method !== 'GET' && !packingOf(headers)) ||
      !(needs.includes('all') || mimeTypeOf(headers)?.includes('json'));
    if (needs.length === 0 || !isDoubtful) return false;
    const allowsCors = willAllowCors(flight, this.parts.world);
    if (!mayGoAhead(exchange, response, rules, allowsCors)) return false;
    return held.passToPage(response, exchange).then((handover) => {
      if (!handover) return false;
      this.onTaken(flight, handover, () => {});
      exchange.response = allowsCors ? readableBy(exchange, response) : response;
      return true;
    });
  }

  /** Just before the exchange is settled. */
  takeUp(held: HeldHttp, flight: Flight): Soon<void> {
    const { ending, response } = flight.exchange;
    if (ending?.kind === 'respond' && ending.pace) return this.mock(held, flight, ending.pace);
    const isUnread = !ending && response && response.body === flight.before.response?.body && !response.body.loaded;
    const { hasEventRules, recording } = flight.lineup;
    return isUnread && (hasEventRules || recording) ? this.watch(held, flight, response) : undefined;
  }

  private async mock(held: HeldHttp, flight: Flight, pace: Pace): Promise<void> {
    const flow = await held.flow('rule', flight.exchange);
    if (!flow) return addNote(flight.exchange, `The events were sent all at once, because ${NO_BRIDGE}.`);
    this.onTaken(flight, flow, () => {
      const { journal, onNews } = this.journalFor(flight, pace.format);
      void play(pace, flow, journal, this.parts.world.now, onNews);
    });
  }

  private async watch(held: HeldHttp, flight: Flight, { headers }: HttpResponse): Promise<void> {
    const { exchange, lineup } = flight;
    const format = eventFormatOf(headers);
    const isText = mayBeTextStream(headers) && mimeTypeOf(headers) === 'text/plain';
    const rules = (format || isText) && lineup.hasEventRules ? this.rulesFor(flight, 'event') : [];
    const noteAll = (cause: string) => {
      for (const { id } of rules) addNote(exchange, `Rule ${id} did not run, because ${cause}.`);
    };
    if (isText) noteAll('the response is plain text, and only event streams and NDJSON have events');
    if (!(format && rules.length > 0) && !((format || isText) && lineup.recording)) return;
    const flow = await held.flow('server', exchange);
    if (!flow) return format && noteAll(NO_BRIDGE);
    this.onTaken(flight, flow, () => {
      if (!format) return this.overhear(flight, flow);
      const { world, catalog, versions } = this.parts;
      const { place } = held;
      const programs = () => versions.present.at(place).programs;
      const around = { record: flight, place, flow, format, programs, holds: this.holds, now: world.now };
      new RealStream({
        ...around,
        ...this.journalFor(flight, format),
        limitMiB: catalog.settings.bodyLimitMiB,
      }).follow();
    });
  }

  /** Plain text has no events, so a recording keeps its pieces as they came. */
  private overhear(flight: Flight, flow: Flow): void {
    const { journal, onNews } = this.journalFor(flight, 'text');
    const decoder = new TextDecoder();
    const finish = (end: Journal['end']) => {
      journal.end ??= end;
      onNews(true);
    };
    flow.signal.addEventListener('abort', () => finish('cancelled'));
    flow.read(
      (bytes) => {
        flow.write(bytes, bytes.length);
        journal.add({ data: decoder.decode(bytes, { stream: true }) }, this.parts.world.now(), 'pass');
        onNews();
      },
      (isClean) => {
        flow.end(isClean ? 'close' : 'error');
        finish(isClean ? 'close' : 'error');
      },
    );
  }

  private onTaken(flight: Flight, { isTaken }: Handover, begin: () => void): void {
    void isTaken.then((is) => {
      if (is) return begin();
      addNote(flight.exchange, NOT_TAKEN);
      this.parts.log.write(flight);
    });
  }

  private journalFor(flight: Flight, format: StreamFormat) {
    const { world, log } = this.parts;
    const journal = new Journal(format, world.now());
    const write = () => {
      if (flight.outcome === 'pass' && journal.isChanged) flight.outcome = 'edited';
      log.write(flight, flight.lineup.recording);
    };
    const writeSoon = batched(LOG_MS, write);
    flight.journal = journal;
    return { journal, onNews: (isUrgent = false) => (isUrgent ? write() : writeSoon()) };
  }

  private rulesFor({ exchange, lineup, isPreflight }: Flight, stage: Stage) {
    if (isPreflight) return [];
    return Array.from(possibleRules(lineup.programs, stage, exchange, dryHost(this.parts.world)), ({ rule }) => rule);
  }
}

// Works out what DNR did to a request that nothing held, since a packed extension is not told, and logs it.
import { dryHost } from '../../engine/dry-host';
import { type NearMiss, nearMisses } from '../../engine/near-miss';
import type { Program } from '../../engine/program';
import { possibleRules, runStage } from '../../engine/run';
import { Body } from '../../http/body';
import type { HeaderList } from '../../http/headers';
import { eventFormatOf } from '../../http/streams';
import { DNR } from '../../plan/transports';
import { FIRM } from '../../plan/types';
import { definitionOf } from '../../rules/actions';
import { REQUEST } from '../../rules/actions/definition';
import { addNote, createExchange, type Exchange } from '../../rules/exchange';
import type { Host } from '../../rules/scope';
import { urlGlobsOf, WILD } from '../../rules/url-globs';
import type { Stage } from '../../rules/vocabulary';
import { Recent } from '../runtime/recent';
import type { Place } from '../state/in-force';
import type { Lineup } from '../state/lineup';
import type { Carried } from './carried';
import { contextOf } from './context';
import type { ExchangeParts } from './exchanges';
import type { Facts } from './held';
import { newId } from './ids';
import type { Sequels } from './sequels';

export interface Call {
  place: Place;
  facts: Facts;
  url: string;
  method: string;
}

/** A request that has had its answer, has failed, or is sure to pass with nothing to hold it. */
export interface Sighting extends Call {
  id: string;
  status?: number;
  /** As the page got them, edits included. */
  headers: HeaderList;
  failure?: 'blocked' | 'other';
  /** The browser's name for the failure. */
  error?: string;
  redirectUrl?: string;
  /** Why no transport could have held it. Absent if one would have, had it been claimed. */
  outOfReach?: string;
}

const BEYOND_PAGE = 'this socket was opened by a worker, or by a page that must be reloaded first';
const UNSEEN = Body.unreadable('the browser’s own rules handled this request');

/** Its headers are not always known. */
const mayHaveEvents = ({ response, context }: Exchange) =>
  context.resourceType === 'xmlhttprequest' &&
  response !== undefined &&
  (response.headers.length === 0 || eventFormatOf(response.headers) !== undefined);

/** Gives the ids of their rulesets. */
function noteMisses(exchange: Exchange, lineup: Lineup, host: Host, cause: string, stages: readonly Stage[]): string[] {
  const missedBy: string[] = [];
  const isHandshake = exchange.context.resourceType === 'websocket';
  if (lineup.claims.length === 0 && !isHandshake) return missedBy;
  for (const stage of isHandshake ? REQUEST : stages) {
    for (const { rule, sure, program, position } of possibleRules(lineup.programs, stage, exchange, host, ['target'])) {
      // An event rule is sure of nothing before its event.
      const isDue = stage === 'event' ? !urlGlobsOf(rule.when).includes(WILD) && mayHaveEvents(exchange) : sure;
      const isMissed = isDue && !rule.quiet && lineup.briefOf(program.id)?.inDnr[position] === '0';
      if (!isMissed) continue;
      const isBeyondPage = isHandshake && rule.do.some((action) => definitionOf(action).diverts);
      addNote(exchange, `Rule ${rule.id} did not run, because ${isBeyondPage ? BEYOND_PAGE : cause}.`);
      missedBy.push(program.id);
    }
  }
  return missedBy;
}

export class Sightings {
  /** A request can still fail after its response has begun. */
  private readonly answered = new Recent<true>(2000);
  private readonly diverted = new Recent<true>(100);
  /** A page's claimed call that the server has redirected, with its first address. Its last response is held after all. */
  private readonly followed = new Recent<string>(200);

  constructor(
    private readonly parts: ExchangeParts,
    private readonly sequels: Pick<Sequels, 'noteStatus' | 'noteFailure' | 'wasHeld'>,
    private readonly carried: Carried,
  ) {}

  /** A rule has sent a socket here, and that has a log entry already. */
  overlook({ tabId }: Place, url: string): void {
    this.diverted.set(`${tabId} ${url}`, true);
  }

  /** True once for such a socket. */
  isOverlooked({ tabId }: Place, url: string): boolean {
    return this.diverted.size > 0 && Boolean(this.diverted.take(`${tabId} ${url}`));
  }

  async report(sighting: Sighting): Promise<void> {
    const { id, place, url, status, method, failure, error, redirectUrl, outOfReach } = sighting;
    const lineup = this.parts.versions.present.at(place);
    if (this.isOverlooked(place, url)) return;
    if (method === 'OPTIONS' && this.carried.isUnderWay(place, url)) return;
    if (!this.answered.has(id) && this.carried.sight(place, url))
      return void (redirectUrl ? this.followed.set(id, url) : this.answered.set(id, true));
    // The page has chosen not to follow.
    if (failure && this.followed.get(id) === url) return;
    const isCandidate = (program: Program) =>
      program.candidates('request', url).length + program.candidates('response', url).length > 0;
    if (!lineup.programs.some(isCandidate) || this.answered.take(id)) return;
    if (!failure && !redirectUrl) this.answered.set(id, true);
    // When the debugger is lost, what it held goes on, and is seen as if it had never been within reach.
    const wasHeld = Boolean(outOfReach || failure) && this.sequels.wasHeld(place.tabId, url);
    if (wasHeld && outOfReach) return;
    const isClaimed = !outOfReach && lineup.hasClaimOn(url);
    if (!isClaimed || failure === 'blocked') await this.retrace(sighting, lineup, isClaimed);
    else if (error) this.sequels.noteFailure(place.tabId, url, error);
    else if (status) this.sequels.noteStatus(place.tabId, url, status);
  }

  nearMissesOf({ place, facts, url, method }: Call): { pageUrl?: string; misses: NearMiss[] } {
    const context = contextOf(this.parts, place, facts, url);
    const exchange = createExchange('', 0, context, { request: { url, method, headers: [], body: UNSEEN } });
    const { programs } = this.parts.versions.present.at(place);
    return { pageUrl: context.pageUrl, misses: [...nearMisses(programs, exchange, dryHost(this.parts.world))] };
  }

  private async retrace(sighting: Sighting, lineup: Lineup, isClaimed: boolean): Promise<void> {
    const { place, facts, url, method, status, headers, failure, outOfReach } = sighting;
    const { world, log } = this.parts;
    const request = { url, method, headers: [], body: UNSEEN };
    const context = contextOf(this.parts, place, facts, url);
    const exchange = createExchange(newId(), world.now(), context, { request });
    const host = dryHost(world);
    const isInDnr = (program: Program, position: number) => {
      const mark = lineup.briefOf(program.id)?.inDnr[position];
      return mark === FIRM || (mark === '1' && !isClaimed);
    };
    const candidates = (program: Program, stage: Stage) =>
      program.candidates(stage, url).filter((at) => isInDnr(program, at));
    await runStage(lineup.programs, 'request', exchange, host, { candidates });
    const { ending } = exchange;
    // The rules have changed since, if the browser did not do what they say.
    if (ending && !(ending.kind === 'fail' ? failure === 'blocked' : status === 307)) return;
    if (!ending && status) {
      const response = { status, headers, body: UNSEEN };
      exchange.response = response;
      const editing = lineup.programs.filter((program) => program.hasStage('response'));
      await runStage(editing, 'response', exchange, host, { candidates });
      exchange.response = response;
    }
    const passed = failure ? 'cancelled' : exchange.hits.length > 0 ? 'edited' : 'pass';
    const stages = this.followed.has(sighting.id) ? REQUEST : (['request', 'response', 'event'] as const);
    const missedBy =
      !ending && !failure && outOfReach ? noteMisses(exchange, lineup, host, outOfReach, stages) : undefined;
    log.write({
      exchange,
      before: { request },
      tabId: place.tabId,
      shownIn: place.worker?.tabIds,
      missedBy,
      engine: DNR.name,
      outcome: ending ? (ending.kind as 'fail' | 'redirect') : passed,
    });
  }
}

// One exchange, from its held request to its held response.
import { dryHost, type World } from '../../engine/dry-host';
import { possibleRules } from '../../engine/run';
import { addNote, createExchange, type Hit } from '../../rules/exchange';
import type { Lineup } from '../state/lineup';
import type { Result } from './held';
import type { LogRecord } from './log/entry';

export interface Flight extends LogRecord {
  lineup: Lineup;
  isPreflight: boolean;
  /** A preflight that was answered for a mock is not worth a log entry. */
  isOwnAnswer?: boolean;
}

/** DNR picks its edits by the request as the page sent it, so a rule that matched only after a rewrite gets none. */
function isKnownToDnr({ rulesetId, id, stage }: Hit, { exchange, before, lineup }: Flight, world: World): boolean {
  if (exchange.request.url === before.request.url && exchange.request.method === before.request.method) return true;
  const asSent = createExchange('', 0, exchange.context, { request: before.request });
  const rules = [...possibleRules(lineup.programs, stage, asSent, dryHost(world))];
  return rules.some(({ program, rule }) => program.id === rulesetId && rule.id === id);
}

/** The headers that DNR edits for the rules that matched. */
export function pinnedHeadersOf(flight: Flight, world: World): string[] {
  const pinned: string[] = [];
  for (const hit of flight.exchange.hits) {
    for (const [id, headers] of flight.lineup.briefOf(hit.rulesetId)?.pinned ?? [])
      if (id === hit.id && isKnownToDnr(hit, flight, world)) pinned.push(...headers);
  }
  return pinned;
}

/** Repeats in the log what the planner said of the rules that matched. */
export function noteWarnings({ exchange, lineup }: Flight): void {
  for (const hit of exchange.hits) {
    for (const [id, warnings] of lineup.briefOf(hit.rulesetId)?.warnings ?? [])
      if (id === hit.id) addNote(exchange, `Rule ${id}: ${warnings.join(' ')}`);
  }
}

/** An edit counts as made only now that the browser has answered. */
export function conclude(flight: Flight, result: Result): void {
  const { exchange } = flight;
  if (result === 'changed' || result === 'unchanged') {
    const { ending } = exchange;
    if (ending) flight.outcome = ending.kind === 'reply' ? 'respond' : ending.kind;
    // Word that it failed on its way can overtake the browser's answer.
    else if (flight.outcome !== 'fail')
      flight.outcome = result === 'changed' || flight.outcome === 'edited' ? 'edited' : 'pass';
    return;
  }
  const { request, response } = flight.before;
  Object.assign(exchange, response ? { response } : { request, route: undefined, batch: undefined }, {
    ending: undefined,
  });
  flight.outcome = result === 'gone' ? 'cancelled' : 'pass';
  if (result !== 'gone')
    addNote(exchange, `The change could not be made (${result.refused}), so it went on unchanged.`);
}

// One exchange, from its request pause to its response pause, and what the browser's side adds to it.
import { dryHost } from '../../engine/dry-host';
import { possibleRules } from '../../engine/run';
import { headerValue } from '../../http/headers';
import type { HttpRequest } from '../../http/message';
import { addNote, type Context, createExchange, type Hit } from '../../rules/exchange';
import type { Profile } from '../enforcement/in-force';
import type { LogRecord } from '../log/entry';
import type { Services } from '../services';
import { world } from '../world';
import type { Delivery } from './delivery';
import { resourceTypeOf } from './messages';
import type { PausedRequest, Result } from './paused-request';

export interface Flight extends LogRecord {
  profile: Profile;
  isPreflight: boolean;
  /** A preflight that was answered for a mock is not worth a log entry. */
  isOwnAnswer?: boolean;
}

export function contextOf(
  { tabs, observer, catalog }: Services,
  paused: PausedRequest,
  request: HttpRequest,
  tabId: number,
  workerOrigin?: string,
): Context {
  const facts = observer.factsOf(tabId, request.method, request.url);
  const referrer = headerValue(request.headers, 'origin') ?? headerValue(request.headers, 'referer');
  const initiator = facts ? facts.initiator : (workerOrigin ?? /^\w+:\/\/[^/]+/.exec(referrer ?? '')?.[0]);
  const resourceType = facts?.type ?? resourceTypeOf(paused.event);
  const page = workerOrigin ? `${workerOrigin}/` : tabs.pageUrl(tabId, initiator);
  const { clientAddress } = catalog.settings;
  return { resourceType, initiator, pageUrl: resourceType === 'main_frame' ? request.url : page, clientAddress };
}

/** DNR picks its edits by the request as the page sent it, so a rule that matched only after a rewrite gets none. */
function isKnownToDnr({ rulesetId, id, stage }: Hit, { exchange, before, profile }: Flight): boolean {
  if (exchange.request.url === before.request.url && exchange.request.method === before.request.method) return true;
  const asSent = createExchange('', 0, exchange.context, { request: before.request });
  const rules = [...possibleRules(profile.programs, stage, asSent, dryHost(world))];
  return rules.some(({ program, rule }) => program.id === rulesetId && rule.id === id);
}

export function deliveryOf({ observer }: Services, paused: PausedRequest, flight: Flight): Delivery {
  const { exchange, profile, before } = flight;
  const pinned: string[] = [];
  for (const hit of exchange.hits) {
    const brief = profile.briefOf(hit.rulesetId);
    for (const [id, headers] of brief?.pinned ?? [])
      if (id === hit.id && isKnownToDnr(hit, flight)) pinned.push(...headers);
    for (const [id, warnings] of brief?.warnings ?? [])
      if (id === hit.id) addNote(exchange, `Rule ${id}: ${warnings.join(' ')}`);
  }
  return {
    note: (text) => addNote(exchange, text),
    pinned,
    resourceType: exchange.context.resourceType,
    rawHeaders: paused.isResponse ? observer.rawHeadersOf(before.request.url) : undefined,
  };
}

/** An edit counts as made only now that the browser has answered. */
export function conclude(flight: Flight, result: Result, edited: boolean): void {
  const { exchange } = flight;
  if (result === 'accepted') {
    const { ending } = exchange;
    if (ending) flight.outcome = ending.kind === 'reply' ? 'respond' : ending.kind;
    else flight.outcome = edited || flight.outcome === 'edited' ? 'edited' : 'pass';
    return;
  }
  const { request, response } = flight.before;
  Object.assign(exchange, response ? { response } : { request }, { ending: undefined });
  flight.outcome = result === 'gone' ? 'cancelled' : 'pass';
  if (result !== 'gone')
    addNote(exchange, `The change could not be made (${result.refused}), so it went on unchanged.`);
}

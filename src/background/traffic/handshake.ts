// Runs the request stage for a WebSocket that is yet to be opened, to learn where it should go.
import { dryHost } from '../../engine/dry-host';
import { leaving, routeOf } from '../../engine/proxy';
import { possibleRules, type RunOptions, runStage } from '../../engine/run';
import { Body } from '../../http/body';
import { changedHeaderNames, type HeaderList, headerValue } from '../../http/headers';
import { definitionOf } from '../../rules/actions';
import { addNote, createExchange } from '../../rules/exchange';
import { contextOf } from './context';
import type { Connection, ConversationParts } from './conversation';
import type { LogRecord } from './log/entry';
import { whySocketUnreached } from './unreached';

export interface Diversion {
  /** Absent if a rule has blocked it. */
  url?: string;
  /** What the handshake must be sent with. A header with no value is removed. */
  headers: { name: string; value?: string }[];
  conclude(hasOpened: boolean): void;
}

/** The browser makes a handshake itself, so it can only be routed and have its headers edited. */
const HANDSHAKE_RUN: RunOptions = {
  allows: (action) => definitionOf(action).preflight !== undefined || action.type.endsWith('Cookie'),
};

/** Undefined if it goes where the page said, and is then left to DNR. */
export async function divertHandshake(
  parts: Omit<ConversationParts, 'counters' | 'sandbox'>,
  { id, url, place, facts, transport }: Connection,
  readCookies: () => Promise<string>,
): Promise<Diversion | undefined> {
  const { world, versions, log } = parts;
  const { programs } = versions.present.at(place);
  const context = contextOf(parts, place, facts(), url);
  const exchange = createExchange(id, world.now(), context, {
    request: { url, method: 'GET', headers: [], body: Body.NONE },
  });
  const host = dryHost(world);
  const possible = [...possibleRules(programs, 'request', exchange, host, ['target'])];
  if (!possible.some(({ rule }) => rule.do.some((action) => definitionOf(action).diverts))) return undefined;

  const known = { Origin: context.initiator, Cookie: await readCookies() };
  const given: HeaderList = Object.entries(known).flatMap(([name, value]) => (value ? [[name, value] as const] : []));
  const request = { ...exchange.request, headers: given };
  exchange.request = request;
  await runStage(programs, 'request', exchange, host, HANDSHAKE_RUN);
  const { url: destination, headers } = leaving(exchange);
  if (!exchange.ending && destination === url) return undefined;

  const record: LogRecord = {
    exchange,
    before: { request },
    tabId: place.tabId,
    engine: transport.name,
    outcome: exchange.ending ? 'fail' : 'pending',
  };
  log.write(record);
  const sendsCookies = exchange.hasOwnCookie || routeOf(exchange)?.cookies;
  const names = new Set([...changedHeaderNames(given, headers), ...(sendsCookies ? ['cookie'] : [])]);
  return {
    url: exchange.ending ? undefined : destination,
    headers: [...names].map((name) => ({ name, value: headerValue(headers, name) })),
    conclude(hasOpened) {
      if (exchange.ending) return;
      if (!hasOpened) addNote(exchange, whySocketUnreached(destination));
      log.write(Object.assign(record, { outcome: hasOpened ? 'edited' : 'fail' }));
    },
  };
}

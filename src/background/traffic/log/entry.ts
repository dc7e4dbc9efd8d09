import type { LogDetail, LogEntry } from '../../../commands/results';
import { leaving } from '../../../engine/proxy';
import { Body } from '../../../http/body';
import { operationOf } from '../../../http/graphql';
import { declaredLength } from '../../../http/headers';
import type { Message } from '../../../http/message';
import { siteOf } from '../../../http/site';
import { DNR } from '../../../plan/transports';
import { type Exchange, type Messages, matchedIds } from '../../../rules/exchange';
import type { Stage } from '../../../rules/vocabulary';
import type { Journal } from './journal';

/** An exchange as the pipeline hands it to the log. Writing the same record again updates its entry. */
export interface LogRecord extends Pick<LogEntry, 'tabId' | 'engine' | 'outcome' | 'error'> {
  exchange: Exchange;
  /** The messages as they came. */
  before: Messages;
  /** For a service worker's exchange, the tabs that count it. */
  shownIn?: number[];
  /** The ids of the rulesets with a rule that would have run, had the debugger been there. */
  missedBy?: string[];
  /** For a stream, its events. */
  journal?: Journal;
}

export interface LogWriter {
  /** Unless `always`, an exchange that no rule had anything to do with is left out. Gives the entry's id. */
  write(record: LogRecord, always?: boolean): number | undefined;
  /** Adds the status to the entry of a request whose response was not held. */
  complete(id: number, status: number): void;
  /** Adds a note to an entry that is complete. */
  amend(id: number, note: string): void;
}

type Sides = Record<'before' | 'after', Partial<Record<Stage, Message>>>;

export interface Kept {
  entry: LogEntry;
  more?: Pick<LogDetail, 'initiator' | 'pageUrl' | 'variables' | 'tags'>;
  sides?: Sides;
  journal?: Journal;
  headBytes: number;
  bodyBytes: number;
}

export function mapSides<T>({ before, after }: Sides, change: (message: Message) => T): Partial<Record<Stage, T>>[] {
  const map = ({ request, response, message }: Sides['before']) => ({
    request: request && change(request),
    response: response && change(response),
    message: message && change(message),
  });
  return [map(before), map(after)];
}

const sizeOf = ({ body, headers }: Message) => body.loaded?.length ?? declaredLength(headers);

/** `time` is when the record was written. */
export function keptOf(
  { exchange, before: came, tabId, engine, outcome, error, journal }: LogRecord,
  id: number,
  version: number,
  time: number,
): Kept {
  const { ending, context, hits, notes, alerts, output } = exchange;
  const request = ending && !exchange.response ? exchange.request : leaving(exchange);
  const response = ending?.kind === 'respond' ? ending.response : exchange.response;
  const message = ending?.kind === 'reply' ? ending.message : exchange.message;
  const redirect = ending?.kind === 'redirect' && {
    status: ending.status,
    headers: [['Location', ending.url] as const],
    body: Body.NONE,
  };
  const entry: LogEntry = {
    id,
    version,
    time: exchange.startedAt,
    url: came.request.url,
    method: came.request.method,
    site: siteOf(context.pageUrl),
    tabId,
    rules: matchedIds(hits),
    notes: [...notes],
    alerts: alerts.map((alert) => ({ ...alert, action: ending ? 'block' : 'pass' })),
    hits: [...hits],
    output: [...output],
    engine,
    resourceType: context.resourceType,
    outcome,
    status: (redirect || response)?.status,
    error: ending?.kind === 'fail' ? ending.error : error,
    // What the browser's own rules did is heard of only at its end.
    durationMs: outcome === 'pending' || engine === DNR.name ? undefined : time - exchange.startedAt,
    size: response && sizeOf(response),
    operation: operationOf(came.request),
    ...(journal && { eventCount: journal.count }),
  };
  let headBytes = 400 + entry.url.length + request.url.length + notes.join().length;
  for (const { text } of output) headBytes += text.length;
  for (const alert of alerts) headBytes += 200 + alert.message.length + (alert.request.body?.length ?? 0);
  const bodies = new Map<Body, Body>();
  const [before = {}, after = {}] = mapSides(
    { before: came, after: { request, response: redirect || response, message } },
    (one) => {
      headBytes += one.headers.reduce((sum, line) => sum + line[0].length + line[1].length, 0) >> 1;
      const body = bodies.get(one.body) ?? one.body.detached();
      bodies.set(one.body, body);
      return { ...one, body };
    },
  );
  const bodyBytes = [...bodies.values()].reduce((sum, body) => sum + (body.loaded?.length ?? 0), journal?.bytes ?? 0);
  const more = {
    initiator: context.initiator,
    pageUrl: context.pageUrl,
    variables: Object.fromEntries(exchange.variables),
    tags: [...exchange.tags],
  };
  return { entry, more, sides: { before, after }, journal, headBytes, bodyBytes };
}

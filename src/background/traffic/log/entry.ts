import type { LogEntry } from '../../../commands/results';
import { leaving } from '../../../engine/proxy';
import { Body } from '../../../http/body';
import { operationOf } from '../../../http/graphql';
import { declaredLength } from '../../../http/headers';
import type { Message } from '../../../http/message';
import { siteOf } from '../../../http/site';
import { DNR } from '../../../plan/transports';
import { type Exchange, type Messages, matchedIds } from '../../../rules/exchange';
import type { Journal } from './journal';
import { bodyBytesOf, type Particulars, pack } from './particulars';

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
  /** The log's own: its entry, and how many of its hits are counted. As a key of a WeakMap it would live until a full collection. */
  logged?: { id: number; hits: number };
}

export interface LogWriter {
  /** Unless `always`, an exchange that no rule had anything to do with is left out. Gives the entry's id. */
  write(record: LogRecord, always?: boolean): number | undefined;
  /** Adds the status to the entry of a request whose response was not held. */
  complete(id: number, status: number): void;
  /** Adds a note to an entry that is complete. */
  amend(id: number, note: string): void;
}

export interface Kept {
  entry: LogEntry;
  /** They do not outlast the worker's sleep. */
  particulars?: Particulars;
  journal?: Journal;
  headBytes: number;
  bodyBytes: number;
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
  const particulars = pack(exchange, came, { request, response: redirect || response, message });
  let headBytes = 400 + entry.url.length + particulars.text.length + notes.join().length;
  for (const { text } of output) headBytes += text.length;
  for (const alert of alerts) headBytes += 200 + alert.message.length + (alert.request.body?.length ?? 0);
  return { entry, particulars, journal, headBytes, bodyBytes: bodyBytesOf(particulars) + (journal?.bytes ?? 0) };
}

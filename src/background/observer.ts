// Watches requests through webRequest: to log what DNR did, which a packed extension is not told, and to learn
// what the debugger does not report.
import { dryHost } from '../engine/dry-host';
import type { Program } from '../engine/program';
import { possibleRules, runStage } from '../engine/run';
import { Body } from '../http/body';
import { utf8Bytes } from '../http/charset';
import { withoutFragment } from '../http/url';
import { NO_TAB } from '../plan/session-rules';
import { FIRM } from '../plan/types';
import { addNote, type Context, createExchange } from '../rules/exchange';
import type { ResourceType, Stage } from '../rules/vocabulary';
import type { Profile } from './enforcement/in-force';
import { GATE_URL, STAND_IN_PATH } from './gate';
import type { LogRecord } from './log/entry';
import { Recent } from './recent';
import type { Services } from './services';
import { world } from './world';

export interface Seen {
  requestId: string;
  url: string;
  method: string;
  tabId: number;
  type: string;
  initiator?: string;
  statusCode?: number;
  responseHeaders?: chrome.webRequest.HttpHeader[];
  error?: string;
  redirectUrl?: string;
  documentLifecycle?: string;
}

const UNSEEN = Body.unreadable('the browser’s own rules handled this request');

/** A navigation that the gate sends on has the extension as its initiator, where the user had none. */
const initiatorOf = ({ initiator }: Seen) => (initiator?.startsWith('chrome') ? undefined : initiator);

export class Observer {
  private readonly facts = new Recent<{ type: ResourceType; initiator?: string }>(1000);
  private readonly rawHeaders = new Recent<Map<string, Uint8Array[]>>(100);

  /** A request can still fail after its response has begun. */
  private readonly answered = new Recent<true>(2000);

  constructor(private readonly services: Services) {}

  noteRequest(seen: Seen): void {
    const key = `${seen.tabId} ${seen.method} ${withoutFragment(seen.url)}`;
    this.facts.set(key, { type: seen.type as ResourceType, initiator: initiatorOf(seen) });
  }

  factsOf(tabId: number, method: string, url: string) {
    return this.facts.size > 0 ? this.facts.get(`${tabId} ${method} ${url}`) : undefined;
  }

  noteHeaders({ url, responseHeaders = [] }: Seen): void {
    this.rawHeaders.delete(withoutFragment(url));
    if (!responseHeaders.some(({ binaryValue }) => binaryValue)) return;
    const raw = new Map<string, Uint8Array[]>();
    for (const { name, value = '', binaryValue } of responseHeaders) {
      const bytes = binaryValue ? new Uint8Array(binaryValue) : utf8Bytes(value);
      raw.set(name.toLowerCase(), [...(raw.get(name.toLowerCase()) ?? []), bytes]);
    }
    this.rawHeaders.set(withoutFragment(url), raw);
  }

  rawHeadersOf(url: string): Map<string, Uint8Array[]> | undefined {
    return this.rawHeaders.get(url);
  }

  /** Logs a request that has had its answer, unless the debugger has seen to it. */
  async logResult(seen: Seen): Promise<void> {
    if (seen.redirectUrl?.startsWith(GATE_URL) || seen.url.includes(STAND_IN_PATH)) return;
    const { enforcer, attachments, tabs, catalog, log, traffic } = this.services;
    const { tabId, method, statusCode } = seen;
    const url = withoutFragment(seen.url);
    const initiator = initiatorOf(seen);
    const worker = tabId === NO_TAB ? attachments.workers().find(({ origin }) => origin === initiator) : undefined;
    const profile =
      tabId === NO_TAB ? enforcer.inForce.forWorker(initiator, worker?.tabIds) : enforcer.inForce.forTab(tabId);
    const isCandidate = (program: Program) =>
      program.candidates('request', url).length + program.candidates('response', url).length > 0;
    if (!profile.programs.some(isCandidate)) return;
    if (this.answered.take(seen.requestId)) return;
    if (!seen.error && !seen.redirectUrl) this.answered.set(seen.requestId, true);
    const isWatched = seen.type !== 'websocket' && (worker !== undefined || attachments.has(tabId));
    const wasBlocked = seen.error === 'net::ERR_BLOCKED_BY_CLIENT';
    const isClaimed = isWatched && profile.claims(url);
    if (isClaimed && !wasBlocked) {
      if (statusCode) traffic.noteStatus(tabId, url, statusCode);
      return;
    }

    const pageUrl = seen.type === 'main_frame' ? url : tabId === NO_TAB ? initiator : tabs.pageUrl(tabId, initiator);
    const context: Context = {
      resourceType: seen.type as ResourceType,
      initiator,
      pageUrl,
      clientAddress: catalog.settings.clientAddress,
    };
    const request = { url, method, headers: [], body: UNSEEN };
    const exchange = createExchange(crypto.randomUUID(), Date.now(), context, { request });
    const record: LogRecord = {
      exchange,
      before: { request },
      tabId,
      shownIn: worker?.tabIds,
      engine: 'dnr',
      outcome: 'pass',
    };
    const host = dryHost(world);
    const isInDnr = (program: Program, position: number) => {
      const mark = profile.briefOf(program.id)?.inDnr[position];
      return mark === FIRM || (mark === '1' && !isClaimed);
    };
    const candidates = (program: Program, stage: Stage) =>
      program.candidates(stage, url).filter((at) => isInDnr(program, at));
    await runStage(profile.programs, 'request', exchange, host, { candidates });
    const { ending } = exchange;
    // The rules have changed since, if the browser did not do what they say.
    if (ending && !(ending.kind === 'fail' ? wasBlocked : statusCode === 307)) return;
    if (!ending && statusCode) {
      const headers = (seen.responseHeaders ?? []).map(({ name, value = '' }) => [name, value] as const);
      const response = { status: statusCode, headers, body: UNSEEN };
      exchange.response = response;
      const editing = profile.programs.filter((program) => program.hasStage('response'));
      await runStage(editing, 'response', exchange, host, { candidates });
      // These headers are what the page got, edits included.
      exchange.response = response;
    }
    const edits = exchange.hits.length > 0 && !seen.error;
    record.outcome = ending
      ? (ending.kind as 'fail' | 'redirect')
      : edits
        ? 'edited'
        : seen.error
          ? 'cancelled'
          : 'pass';
    const hasDebuggerRules = profile.patterns.length > 0 || seen.type === 'websocket';
    if (!ending && !seen.error && hasDebuggerRules) this.noteMisses(record, profile, seen);
    log.write(record);
  }

  private noteMisses({ exchange }: LogRecord, profile: Profile, { tabId, type }: Seen): void {
    const fault = this.services.faults.of(tabId);
    const cause =
      type === 'websocket'
        ? 'the debugger cannot see a WebSocket handshake'
        : tabId === NO_TAB
          ? 'the debugger cannot reach the worker that made this request'
          : fault
            ? `the debugger was ${fault.kind}`
            : 'the debugger was not attached to this tab yet';
    for (const stage of type === 'websocket' ? (['request'] as const) : (['request', 'response'] as const)) {
      for (const { rule, sure, program, position } of possibleRules(profile.programs, stage, exchange, dryHost(world), [
        'target',
      ])) {
        const isMissed = sure && !rule.quiet && profile.briefOf(program.id)?.inDnr[position] === '0';
        if (isMissed) addNote(exchange, `Rule ${rule.id} did not run, because ${cause}.`);
      }
    }
  }
}

// Watches requests through webRequest, so that the log learns of those that nothing held.
import browser from 'webextension-polyfill';
import { withoutFragment } from '../../../http/url';
import { EVERY_REQUEST } from '../../../plan/match-patterns';
import { NO_TAB } from '../../../plan/session-rules';
import type { ResourceType } from '../../../rules/vocabulary';
import { Emitter } from '../../runtime/emitter';
import { type Filter, initiatorOf, RequestListener, type Seen } from '../../runtime/request-listener';
import type { WhenReady } from '../../runtime/startup';
import type { InForce } from '../../state/in-force';
import type { Lineup } from '../../state/lineup';
import type { Tabs } from '../../state/tabs';
import type { Presence } from '../../state/transport';
import type { Pipeline } from '../../traffic/pipeline';
import { claimedBy, filterMaker } from '../request-filters';

interface Parts {
  tabs: Pick<Tabs, 'all'>;
  pipeline: Pick<Pipeline, 'witness'>;
  presence: Presence;
  /** Whether an address is only a stop on a tab's way to its page. */
  isStopOver(url: string): boolean;
}

const unreportedBy = ({ rulesets }: Lineup) => rulesets.flatMap(({ brief }) => brief.unreported);
const reachOf = (lineup: Lineup) => [...claimedBy(lineup), ...unreportedBy(lineup)];

export class Observer {
  /** A request that a rule could reach has failed, or its page has given it up. */
  readonly failed = new Emitter<[url: string]>();
  private listeners?: Record<'results' | 'resultsWithHeaders' | 'errors', RequestListener[]>;

  constructor(private readonly parts: Parts) {}

  listen(whenReady: WhenReady): void {
    const { onBeforeRedirect, onResponseStarted, onErrorOccurred } = browser.webRequest;
    const report = whenReady((seen: Seen) => this.report(seen));
    const onResults = (extra: string[]) =>
      [onBeforeRedirect, onResponseStarted].map((event) => new RequestListener(event, report, extra));
    this.listeners = {
      results: onResults([]),
      resultsWithHeaders: onResults(['responseHeaders']),
      errors: [new RequestListener(onErrorOccurred, report)],
    };
    // Any request may be what woke the worker.
    this.hear({ results: [{ urls: EVERY_REQUEST }], resultsWithHeaders: [], errors: [{ urls: EVERY_REQUEST }] });
  }

  follow(inForce: InForce): void {
    const { presence } = this.parts;
    const tabs = this.parts.tabs.all();
    const covering = filterMaker(inForce, tabs, presence.areSiteWorkersRunning);
    const mayBeMissed = presence.areSiteWorkersRunning || tabs.some(({ id }) => presence.faultIn(id));
    const handshakes = () => covering(claimedBy).map((filter): Filter => ({ ...filter, types: ['websocket'] }));
    const results = mayBeMissed ? covering(reachOf) : [...covering(unreportedBy), ...handshakes()];
    const showsHeaders = inForce.active.some(({ brief }) => brief.hasDnrResponseRules);
    this.hear({
      results: showsHeaders ? [] : results,
      resultsWithHeaders: showsHeaders ? results : [],
      errors: covering(reachOf),
    });
  }

  private hear(filters: Record<keyof NonNullable<Observer['listeners']>, Filter[]>): void {
    for (const [need, listeners] of Object.entries(this.listeners ?? {}))
      for (const listener of listeners) listener.hear(filters[need as keyof typeof filters]);
  }

  private async report(seen: Seen): Promise<void> {
    const { pipeline, presence, isStopOver } = this.parts;
    const { requestId: id, tabId, method, statusCode: status, error, redirectUrl, responseHeaders = [] } = seen;
    const url = withoutFragment(seen.url);
    if (error) this.failed.emit(url);
    if (isStopOver(url) || (redirectUrl && isStopOver(redirectUrl))) return;
    const initiator = initiatorOf(seen);
    const reached = presence.placeOf(tabId, initiator);
    await pipeline.witness({
      id,
      place: reached ?? (tabId === NO_TAB ? { tabId, worker: { origin: initiator } } : { tabId }),
      facts: { resourceType: seen.type as ResourceType, initiator },
      url,
      method,
      status,
      headers: responseHeaders.map(({ name, value = '' }) => [name, value] as const),
      failure: error ? (error === 'net::ERR_BLOCKED_BY_CLIENT' ? 'blocked' : 'other') : undefined,
      isRedirect: Boolean(redirectUrl),
      outOfReach: this.whyOutOfReach(seen, reached !== undefined),
    });
  }

  private whyOutOfReach({ type, tabId }: Seen, isReached: boolean): string | undefined {
    if (type === 'websocket') return 'the debugger cannot see a WebSocket handshake';
    if (isReached) return undefined;
    if (tabId === NO_TAB) return 'the debugger cannot reach the worker that made this request';
    const fault = this.parts.presence.faultIn(tabId);
    return fault ? `the debugger was ${fault.kind}` : 'the debugger was not attached to this tab yet';
  }
}

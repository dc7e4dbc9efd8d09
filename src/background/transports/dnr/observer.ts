// Watches requests through webRequest, so that the log learns of those that nothing held.
import browser from 'webextension-polyfill';
import { withoutFragment } from '../../../http/url';
import { mergeClaims } from '../../../plan/claims';
import { GATE_URL, STAND_IN_PATH } from '../../../plan/gate-rules';
import { EVERY_REQUEST, likelyPatternsOf, MAX_WATCHED, matchPatternsOf } from '../../../plan/match-patterns';
import { NO_TAB } from '../../../plan/session-rules';
import type { UrlGlob } from '../../../rules/url-globs';
import type { ResourceType } from '../../../rules/vocabulary';
import { Emitter } from '../../runtime/emitter';
import { type Filter, initiatorOf, RequestListener, type Seen } from '../../runtime/request-listener';
import type { WhenReady } from '../../runtime/startup';
import type { InForce } from '../../state/in-force';
import type { Lineup } from '../../state/lineup';
import type { Tabs } from '../../state/tabs';
import { type Presence, whyAbsent } from '../../state/transport';
import type { Misses } from '../../traffic/misses';
import type { Pipeline } from '../../traffic/pipeline';
import type { Call } from '../../traffic/sightings';
import { BELOW_THE_TOP, type Covering, claimedBy, filterMaker } from '../request-filters';

interface Parts {
  tabs: Pick<Tabs, 'all'>;
  pipeline: Pick<Pipeline, 'witness'>;
  presence: Presence;
  misses: Pick<Misses, 'overhear'>;
}

type Need = 'results' | 'resultsWithHeaders' | 'errors' | 'named' | 'early';

const unreportedBy = ({ rulesets }: Lineup) => rulesets.flatMap(({ brief }) => brief.unreported);
const reachOf = (lineup: Lineup) => [...claimedBy(lineup), ...unreportedBy(lineup)];

/**
 * With no debugger, any claimed load may be a miss. But a page's calls are many, and the page transport misses few. So
 * where claims have no exact patterns, of calls only those are heard that the claims plainly mean.
 */
function sparingCalls(covering: Covering, { lineups }: InForce): Filter[] {
  const [claimed, unreported] = [claimedBy, unreportedBy].map((globsOf) => lineups.flatMap(globsOf)) as [
    UrlGlob[],
    UrlGlob[],
  ];
  const likely = [...likelyPatternsOf(mergeClaims(claimed, MAX_WATCHED)), ...matchPatternsOf(unreported)];
  return covering(reachOf).flatMap((filter): Filter[] => {
    const { urls, types = ['main_frame', ...(BELOW_THE_TOP ?? [])] } = filter;
    if (urls !== EVERY_REQUEST || !types.includes('xmlhttprequest')) return [filter];
    return [
      { ...filter, types: types.filter((type) => type !== 'xmlhttprequest') },
      { ...filter, urls: likely, types: ['xmlhttprequest'] },
    ];
  });
}

export class Observer {
  /** A request that a rule could reach has failed, or its page has given it up. */
  readonly failed = new Emitter<[url: string]>();
  private listeners?: Record<Need, RequestListener[]>;

  constructor(private readonly parts: Parts) {}

  listen(whenReady: WhenReady): void {
    const { onBeforeRequest, onBeforeRedirect, onResponseStarted, onErrorOccurred } = browser.webRequest;
    const report = whenReady((seen: Seen) => this.report(seen));
    const overhear = whenReady((seen: Seen) => this.parts.misses.overhear(this.callOf(seen)));
    const reportEarly = whenReady((seen: Seen) => this.parts.presence.isIn(seen.tabId) || this.report(seen));
    const onResults = (extra: string[]) =>
      [onBeforeRedirect, onResponseStarted].map((event) => new RequestListener(event, report, extra));
    this.listeners = {
      results: onResults([]),
      resultsWithHeaders: onResults(['responseHeaders']),
      errors: [new RequestListener(onErrorOccurred, report)],
      named: [new RequestListener(onBeforeRequest, overhear)],
      early: [new RequestListener(onBeforeRequest, reportEarly)],
    };
    // Any request may be what woke the worker.
    const every = [{ urls: EVERY_REQUEST }];
    this.hear({ results: every, resultsWithHeaders: [], errors: every, named: every, early: [] });
  }

  follow(inForce: InForce): void {
    const { presence } = this.parts;
    const { workerOrigins } = presence;
    const tabs = this.parts.tabs.all();
    const covering = filterMaker(inForce, tabs, workerOrigins);
    const mayBeMissed =
      workerOrigins.some((origin) => inForce.forWorker(origin).needsHolder(`${origin}/`)) ||
      tabs.some(({ id }) => presence.faultIn(id));
    const handshakes = covering(claimedBy).flatMap((filter): Filter[] =>
      filter.types?.includes('main_frame') ? [] : [{ ...filter, types: ['websocket'] }],
    );
    const isRuledOut = tabs.some(({ id }) => presence.isRuledOut(id)) || presence.isRuledOut(NO_TAB);
    const heard = mayBeMissed ? covering(reachOf) : [...covering(unreportedBy), ...handshakes];
    const results = isRuledOut ? sparingCalls(covering, inForce) : heard;
    const showsHeaders = inForce.active.some(({ brief }) => brief.hasDnrResponseRules);
    const named = likelyPatternsOf(inForce.active.flatMap(({ brief }) => brief.named));
    // Such as a tab that shows a page of the browser's, which can be attached only once it has left.
    const late = tabs.filter(
      ({ id, url, nextUrl, discarded }) =>
        !discarded &&
        !presence.isIn(id) &&
        !presence.faultIn(id) &&
        !presence.isRuledOut(id) &&
        inForce.forTab(id).needsHolder(url, nextUrl),
    );
    this.hear({
      results: showsHeaders ? [] : results,
      resultsWithHeaders: showsHeaders ? results : [],
      errors: covering(reachOf),
      named: [{ urls: named }],
      early: late.map(({ id }) => ({
        tabId: id,
        urls: matchPatternsOf(claimedBy(inForce.forTab(id))),
        types: BELOW_THE_TOP,
      })),
    });
  }

  private hear(filters: Record<Need, Filter[]>): void {
    for (const [need, listeners] of Object.entries(this.listeners ?? {}))
      for (const listener of listeners) listener.hear(filters[need as Need]);
  }

  private callOf(seen: Seen): Call {
    const { tabId, method } = seen;
    const initiator = initiatorOf(seen);
    const reached = this.parts.presence.placeOf(tabId, initiator);
    return {
      place: reached ?? (tabId === NO_TAB ? { tabId, worker: { origin: initiator } } : { tabId }),
      facts: { resourceType: seen.type as ResourceType, initiator },
      url: withoutFragment(seen.url),
      method,
    };
  }

  private async report(seen: Seen): Promise<void> {
    const { requestId: id, statusCode: status, error, redirectUrl, responseHeaders = [] } = seen;
    const call = this.callOf(seen);
    if (error) this.failed.emit(call.url);
    if (redirectUrl === GATE_URL || call.url.includes(STAND_IN_PATH)) return;
    await this.parts.pipeline.witness({
      ...call,
      id,
      status,
      headers: responseHeaders.map(({ name, value = '' }) => [name, value] as const),
      failure: error ? (error === 'net::ERR_BLOCKED_BY_CLIENT' ? 'blocked' : 'other') : undefined,
      error,
      redirectUrl,
      outOfReach: this.whyOutOfReach(seen),
    });
  }

  private whyOutOfReach(seen: Seen): string | undefined {
    const { type, tabId } = seen;
    if (type === 'websocket') return 'the debugger cannot see a WebSocket handshake';
    if (this.parts.presence.placeOf(tabId, initiatorOf(seen))) return undefined;
    if (tabId === NO_TAB && !this.parts.presence.isRuledOut(tabId))
      return 'the debugger cannot reach the worker that made this request';
    return whyAbsent(this.parts.presence, tabId);
  }
}

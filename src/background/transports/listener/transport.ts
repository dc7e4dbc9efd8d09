// Holds requests with Firefox's blocking webRequest listeners. They are in every tab and worker, and need no gate.
import browser from 'webextension-polyfill';
import type { Fault } from '../../../commands/results';
import { hostOf, withoutFragment } from '../../../http/url';
import type { DnrHeader } from '../../../plan/dnr-rule';
import { lentEdits } from '../../../plan/firefox-dnr';
import { EVERY_REQUEST, matchPatternsOf } from '../../../plan/match-patterns';
import { LISTENER } from '../../../plan/transports';
import { escapeRegex } from '../../../regex/glob';
import { type Filter, RequestListener } from '../../runtime/request-listener';
import type { WhenReady } from '../../runtime/startup';
import { sleep } from '../../runtime/timing';
import type { InForce, Place } from '../../state/in-force';
import type { Lineup } from '../../state/lineup';
import { hasSwitches } from '../../state/switches';
import type { TabEvents } from '../../state/tab-events';
import type { Tabs } from '../../state/tabs';
import { type Change, changesRules, type Lend, type Presence, type Transport } from '../../state/transport';
import { type Details, originOf } from './details';
import { Experience } from './experience';
import { DOCUMENTS, filtersFor } from './filters';
import { Imports } from './imports';
import { Injector } from './injector';
import { Interceptor, type InterceptorParts } from './interceptor';
import type { Leg } from './leg';
import { MemoryCaches } from './memory-caches';
import type { Wakes } from './wakes';

interface Parts extends InterceptorParts {
  tabs: Pick<Tabs, 'get' | 'all'>;
  tabEvents: Pick<TabEvents, 'committed' | 'closed'>;
  wakes: Wakes;
  lend: Lend;
  mayUseUserScripts(): boolean;
  sync(): Promise<void>;
}

/** Word of a tab's opener, whose switches it takes, comes a little after its first request. */
const OPENER_MS = 100;

/** Resolves once the browser has heard of all that was asked of it before. */
const roundTrip = () => browser.runtime.getPlatformInfo();

export class ListenerTransport implements Transport, Presence {
  readonly abilities = LISTENER;
  readonly workerOrigins = [];
  readonly reinstallsWorkers = false;
  private readonly experience = new Experience();
  private readonly memoryCaches = new MemoryCaches();
  private readonly injector: Injector;
  private readonly imports: Imports;
  private readonly interceptor: Interceptor;
  private listeners: RequestListener<Details>[] = [];
  private documents?: RequestListener<Details>;
  private filters: Filter[] = [];
  /** For the requests that are on their way to an address that no rule claims. */
  private readonly expected = new Set<Filter>();
  private open = () => {};

  constructor(private readonly parts: Parts) {
    this.injector = new Injector(parts.mayUseUserScripts);
    this.imports = new Imports(parts.lend);
    const { experience, injector, imports, memoryCaches } = this;
    this.interceptor = new Interceptor({
      ...parts,
      experience,
      injector,
      memoryCaches,
      imports,
      expect: (...given) => this.expect(...given),
    });
  }

  listen(whenReady: WhenReady): void {
    const { interceptor, parts } = this;
    const { webRequest } = browser;
    let opening: Promise<void> | undefined = new Promise((resolve) => {
      this.open = () => {
        opening = undefined;
        resolve();
      };
    });
    whenReady(this.open)();
    const listener = (
      event: ConstructorParameters<typeof RequestListener>[0],
      handle: (details: Details) => unknown,
      ...extra: string[]
    ) =>
      new RequestListener<Details>(
        event,
        (details) => (opening ? opening.then(() => handle(details)) : handle(details)),
        extra,
      );
    this.listeners = [
      listener(webRequest.onBeforeRequest, (details) => interceptor.onUpload(details), 'requestBody'),
      listener(webRequest.onBeforeSendHeaders, (details) => this.onRequest(details), 'blocking', 'requestHeaders'),
      listener(
        webRequest.onHeadersReceived,
        (details) => interceptor.onResponse(details),
        'blocking',
        'responseHeaders',
      ),
      listener(webRequest.onErrorOccurred, (details) => interceptor.onError(details)),
    ];
    this.documents = listener(
      webRequest.onResponseStarted,
      (details) => this.experience.noteDocument(details),
      'responseHeaders',
    );
    this.hear(parts.wakes.atStart.filters);
    parts.wakes.listen();
    parts.tabEvents.closed.on((tabId) => interceptor.dropPaused(({ place }) => place.tabId === tabId));
    parts.tabEvents.committed.on(({ tabId }) => {
      const leftAt = parts.tabs.get(tabId)?.leftAt ?? 0;
      interceptor.dropPaused(({ place, since }) => place.tabId === tabId && since < leftAt);
    });
  }

  resume(inForce: InForce): void {
    const filters = filtersFor(inForce, this.parts.tabs.all());
    this.hear(filters);
    this.documents?.hear(
      inForce.active.some(({ brief }) => brief.mocks) ? [{ urls: EVERY_REQUEST, types: DOCUMENTS }] : [],
    );
    this.parts.wakes.follow({ isBusy: !inForce.lineups.every(({ isIdle }) => isIdle), filters });
  }

  async widen({ next, tabs }: Change): Promise<void> {
    const known = JSON.stringify(this.filters);
    const filters = filtersFor(next, tabs);
    if (JSON.stringify(filters) === known) return;
    this.hear([...this.filters, ...filters]);
    await roundTrip();
  }

  async follow(change: Change): Promise<void> {
    const { last, next, tabs, isNew } = change;
    this.resume(next);
    this.imports.follow(change);
    const gains = (before: Lineup, after: Lineup) =>
      before.key !== after.key && after.claims.some(({ glob }) => !before.claims.some((old) => old.glob === glob));
    const hasNewClaims =
      gains(last.byDefault, next.byDefault) || tabs.some(({ id }) => gains(last.forTab(id), next.forTab(id)));
    const isNeeded = hasNewClaims || (changesRules(change) && (await this.memoryCaches.holdEdits()));
    if (isNeeded || (isNew && this.filters.length > 0)) await this.memoryCaches.clear(isNeeded);
  }

  async shutDown(): Promise<void> {
    this.hear([]);
    this.open();
  }

  isIn(): boolean {
    return true;
  }

  placeOf(tabId: number): Place {
    return { tabId };
  }

  whyNotInjected(tabId: number, url: string): string | undefined {
    return this.injector.whyNot(tabId, withoutFragment(url));
  }

  faultIn(): Fault | undefined {
    return this.memoryCaches.fault;
  }

  isRuledOut(): boolean {
    return false;
  }

  isHolding(): boolean {
    return false;
  }

  clearFaults(): void {}

  dismissReinstalls(): void {}

  async catchEveryTab(): Promise<void> {}

  /** A page must not begin before the switches, the listeners and the bridge have followed its tab to its site. */
  private onRequest(details: Details) {
    const { tabs, versions, sync } = this.parts;
    const { type, tabId, url, originUrl } = details;
    const intercept = () => this.interceptor.onRequest(details);
    const from = type === 'main_frame' ? originOf(tabs.get(tabId)?.url) : undefined;
    if (type !== 'main_frame' || from === originOf(url)) return intercept();
    const mayInherit = !from && originUrl !== undefined && tabs.all().some(hasSwitches);
    const isEntering = versions.present
      .forTab(tabId)
      .on('any', url)
      .some(({ brief }) => brief.pages.any !== 'all');
    if (!mayInherit && !isEntering) return intercept();
    return (mayInherit ? sleep(OPENER_MS).then(sync) : sync()).then(intercept, intercept);
  }

  private hear(filters = this.filters): void {
    this.filters = filters;
    for (const listener of this.listeners) listener.hear([...filters, ...this.expected]);
  }

  private async expect(leg: Leg, url: string, edits: DnrHeader[], grant?: DnrHeader[]): Promise<void> {
    const { tabId } = leg.place;
    const filter = {
      urls: matchPatternsOf([`${new URL(url).origin}/\0`]),
      tabId: leg.waitingTab === undefined ? tabId : undefined,
    };
    this.expected.add(filter);
    this.hear();
    leg.untilAnswered(() => this.expected.delete(filter) && this.hear());
    if (edits.length === 0) return void (await roundTrip());
    const caller = hostOf(leg.facts.initiator);
    const condition = {
      regexFilter: `^${escapeRegex(url)}$`,
      isUrlFilterCaseSensitive: true,
      initiatorDomains: caller && !caller.startsWith('[') ? [caller] : undefined,
      resourceTypes: [leg.facts.resourceType],
      tabIds: [tabId],
    };
    const rules = grant
      ? [
          ...lentEdits({ ...condition, excludedRequestMethods: ['options'] }, edits),
          ...lentEdits({ ...condition, requestMethods: ['options'] }, grant),
        ]
      : lentEdits(condition, edits);
    leg.untilAnswered(await this.parts.lend(rules));
  }
}

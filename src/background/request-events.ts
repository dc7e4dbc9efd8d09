// Each webRequest listener costs its requests a little, and wakes the worker. So each hears only what it has a use for.
import { withoutFragment } from '../http/url';
import { EVERY_REQUEST, matchPatternsOf } from '../plan/match-patterns';
import { WILD } from '../rules/url-globs';
import type { WhenReady } from './browser-events';
import type { InForce } from './enforcement/in-force';
import { STAND_IN_PATH } from './gate';
import type { Seen } from './observer';
import type { Services } from './services';

interface RequestEvent<Details> {
  addListener(
    listener: (details: Details) => undefined,
    filter: chrome.webRequest.RequestFilter,
    extra?: never[],
  ): void;
  removeListener(listener: (details: Details) => undefined): void;
}

/** The URL patterns that each kind of listener needs now. */
type Needs = Record<'navigations' | 'results' | 'facts' | 'rawHeaders', string[]>;

function needsOf(inForce: InForce, { attachments, tabs }: Services): Needs {
  const profiles = [inForce.byDefault, ...tabs.all().map(({ id }) => inForce.forTab(id))];
  const briefs = inForce.active.flatMap((ruleset) =>
    profiles.some(({ rulesets }) => rulesets.includes(ruleset)) ? [ruleset.brief] : [],
  );
  const isRecording = profiles.some(({ recording }) => recording);
  const claims = isRecording ? [WILD] : briefs.flatMap((brief) => brief.claims.map(({ glob }) => glob));
  const unreported = briefs.flatMap((brief) => brief.unreported);
  const [claimed, all] = [matchPatternsOf(claims), matchPatternsOf([...claims, ...unreported])];
  const whileAttached = (isNeeded: boolean) => (isNeeded && attachments.tabIds().length > 0 ? claimed : []);
  return {
    navigations: briefs.length > 0 || isRecording ? EVERY_REQUEST : [],
    results: all,
    facts: whileAttached(briefs.some(({ needsFacts }) => needsFacts)),
    rawHeaders: whileAttached(briefs.some(({ editsResponses }) => editsResponses)),
  };
}

/** Registers the listeners, and returns the function that fits them to the rules in force. */
export function listenToRequests(whenReady: WhenReady): (services: Services) => void {
  const tuners: ((needs: Needs) => void)[] = [];
  function listen<Details>(
    event: RequestEvent<Details>,
    need: keyof Needs,
    extra: string[],
    handle: (services: Services, details: Details) => unknown,
  ): void {
    let current: { key: string; listener?: (details: Details) => undefined } = { key: '' };
    const tune = (urls: string[]) => {
      const last = current;
      if (last.key === urls.join(' ')) return;
      current = { key: urls.join(' '), listener: urls.length > 0 ? whenReady(handle) : undefined };
      const filter = { urls, types: need === 'navigations' ? ['main_frame' as const] : undefined };
      if (current.listener) event.addListener(current.listener, filter, extra as never[]);
      if (last.listener) event.removeListener(last.listener);
    };
    // These may be what woke the worker. The others matter only with the debugger attached, which keeps it awake.
    if (need === 'navigations' || need === 'results') tune(EVERY_REQUEST);
    tuners.push((needs) => tune(needs[need]));
  }

  const { onBeforeRequest, onHeadersReceived, onBeforeRedirect, onResponseStarted, onErrorOccurred } =
    chrome.webRequest;
  listen(onBeforeRequest, 'navigations', [], ({ observer, tabs, gate, hits, enforcer }, seen: Seen) => {
    observer.noteRequest(seen);
    if (seen.tabId < 0 || seen.documentLifecycle === 'prerender' || seen.url.includes(STAND_IN_PATH)) return;
    Object.assign(tabs.ensure(seen.tabId), { nextUrl: seen.url, leftAt: Date.now() });
    hits.resetTab(seen.tabId);
    if (gate.finish(seen.tabId)) return enforcer.sync();
  });
  listen(onBeforeRedirect, 'navigations', [], ({ gate }, details: chrome.webRequest.OnBeforeRedirectDetails) =>
    gate.noteRedirect(details),
  );
  listen(onBeforeRequest, 'facts', [], ({ observer }, seen: Seen) => observer.noteRequest(seen));
  // Only with extraHeaders does this come before the debugger's response pause.
  listen(onHeadersReceived, 'rawHeaders', ['responseHeaders', 'extraHeaders'], ({ observer }, seen: Seen) =>
    observer.noteHeaders(seen),
  );
  for (const event of [onBeforeRedirect, onResponseStarted] as RequestEvent<Seen>[]) {
    listen(event, 'results', ['responseHeaders'], ({ observer }, seen) => observer.logResult(seen));
  }
  listen(onErrorOccurred, 'results', [], ({ observer, watchdog }, seen: Seen) => {
    if (watchdog.waiting.size > 0) void watchdog.sweep(withoutFragment(seen.url));
    return observer.logResult(seen);
  });

  return (services) => {
    const needs = needsOf(services.enforcer.inForce, services);
    for (const tune of tuners) tune(needs);
  };
}

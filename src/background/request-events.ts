import { withoutFragment } from '../http/url';
import type { WhenReady } from './browser-events';
import { STAND_IN_PATH } from './gate';
import type { Seen } from './observer';
import { AT_START, type Filter, type Filters, filtersOf } from './request-filters';
import type { Services } from './services';

interface RequestEvent<Details> {
  addListener(listener: (details: Details) => undefined, filter: Filter, extra?: never[]): void;
  removeListener(listener: (details: Details) => undefined): void;
}

/** Registers the listeners, and returns the function that fits them to the rules in force. */
export function listenToRequests(whenReady: WhenReady): (services: Services) => void {
  const tuners: ((filters: Filters) => void)[] = [];
  function listen<Details>(
    event: RequestEvent<Details>,
    need: keyof Filters,
    extra: string[],
    handle: (services: Services, details: Details) => unknown,
  ): void {
    let listeners = new Map<string, (details: Details) => undefined>();
    const tune = (filters: Filters) => {
      const old = listeners;
      listeners = new Map();
      for (const filter of filters[need]) {
        const key = JSON.stringify(filter);
        const listener = old.get(key) ?? whenReady(handle);
        if (!old.delete(key)) event.addListener(listener, filter, extra as never[]);
        listeners.set(key, listener);
      }
      for (const listener of old.values()) event.removeListener(listener);
    };
    tune(AT_START);
    tuners.push(tune);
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
    listen(event, 'results', [], ({ observer }, seen) => observer.logResult(seen));
    listen(event, 'resultsWithHeaders', ['responseHeaders'], ({ observer }, seen) => observer.logResult(seen));
  }
  listen(onErrorOccurred, 'errors', [], ({ observer, watchdog }, seen: Seen) => {
    if (watchdog.waiting.size > 0) void watchdog.sweep(withoutFragment(seen.url));
    return observer.logResult(seen);
  });

  return (services) => {
    const filters = filtersOf(services);
    for (const tune of tuners) tune(filters);
  };
}

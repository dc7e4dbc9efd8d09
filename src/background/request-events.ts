// Each webRequest listener costs every request a little, and wakes the worker. So each is on only while it has a use.
import { withoutFragment } from '../http/url';
import type { WhenReady } from './browser-events';
import type { InForce } from './enforcement/in-force';
import { STAND_IN_PATH } from './gate';
import type { Seen } from './observer';
import type { Services } from './services';

const urls = ['http://*/*', 'https://*/*', 'ws://*/*', 'wss://*/*'];

interface RequestEvent<Details> {
  addListener(
    listener: (details: Details) => undefined,
    filter: chrome.webRequest.RequestFilter,
    extra?: never[],
  ): void;
  removeListener(listener: (details: Details) => undefined): void;
}

/** Registers the listeners, and returns the function that keeps only those that are needed. */
export function listenToRequests(whenReady: WhenReady): (services: Services) => void {
  const switches: ((inForce: InForce, services: Services) => void)[] = [];
  function listen<Details>(
    event: RequestEvent<Details>,
    isNeeded: (inForce: InForce, services: Services) => boolean,
    handle: (services: Services, details: Details) => unknown,
    { types, extra }: { types?: ['main_frame']; extra?: string[] } = {},
  ): void {
    const listener = whenReady(handle);
    const add = () => event.addListener(listener, { urls, types }, extra as never[]);
    let isOn = true;
    add();
    switches.push((inForce, services) => {
      if (isOn === isNeeded(inForce, services)) return;
      isOn = !isOn;
      if (isOn) add();
      else event.removeListener(listener);
    });
  }

  const { onBeforeRequest, onHeadersReceived, onBeforeRedirect, onResponseStarted, onErrorOccurred } =
    chrome.webRequest;
  const isDebugging = (_: InForce, { attachments }: Services) => attachments.tabIds().length > 0;
  const isInUse = (inForce: InForce, services: Services) =>
    isDebugging(inForce, services) ||
    services.tabs.all().some(({ id }) => inForce.forTab(id).programs.length > 0) ||
    inForce.byDefault.programs.length > 0;
  const extra = ['responseHeaders'];

  listen(
    onBeforeRequest,
    isInUse,
    ({ observer, tabs, gate, hits, enforcer }, details: Seen & { frameType?: string; documentLifecycle?: string }) => {
      observer.noteRequest(details);
      if (details.tabId < 0 || details.documentLifecycle === 'prerender' || details.url.includes(STAND_IN_PATH)) return;
      Object.assign(tabs.ensure(details.tabId), { nextUrl: details.url, leftAt: Date.now() });
      hits.resetTab(details.tabId);
      if (gate.finish(details.tabId)) return enforcer.sync();
    },
    { types: ['main_frame'] },
  );
  listen(
    onBeforeRequest,
    (inForce, services) => isDebugging(inForce, services) && inForce.active.some(({ brief }) => brief.needsFacts),
    ({ observer }, details: Seen) => observer.noteRequest(details),
  );
  listen(
    onHeadersReceived,
    (inForce, services) =>
      isDebugging(inForce, services) && inForce.active.some(({ program }) => program.hasStage('response')),
    ({ observer }, details: Seen) => observer.noteHeaders(details),
    { extra },
  );
  listen(
    onBeforeRedirect,
    isInUse,
    ({ gate, observer }, details: chrome.webRequest.OnBeforeRedirectDetails) =>
      (details.type === 'main_frame' && gate.noteRedirect(details)) || observer.logResult(details),
    { extra },
  );
  listen(onResponseStarted, isInUse, ({ observer }, details: Seen) => observer.logResult(details), { extra });
  listen(onErrorOccurred, isInUse, ({ observer, watchdog }, details: Seen) => {
    if (watchdog.waiting.size > 0) void watchdog.sweep(withoutFragment(details.url));
    // A request that is given up after its response has begun has been logged already.
    return details.error === 'net::ERR_ABORTED' || observer.logResult(details);
  });

  return (services) => {
    for (const update of switches) update(services.enforcer.inForce, services);
  };
}

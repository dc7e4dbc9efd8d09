// Every browser event that the worker listens to. They are all registered in its first turn, or they could not wake it.
import type { Protocol } from 'devtools-protocol';
import { isWebUrl } from '../http/url';
import { PausedRequest } from './debugger/paused-request';
import { ignore, letRun, type Session } from './debugger/session';
import { sessionRules } from './enforcement/dnr-client';
import { announce } from './events';
import { GATE_URL } from './gate';
import type { Services } from './services';
import { hasSwitches, hostOf } from './tabs';
import { sleep } from './timing';

/** Wraps a handler so that it runs once the worker is ready, in the order in which the events came. */
export type WhenReady = <Args extends unknown[]>(
  handle: (services: Services, ...args: Args) => unknown,
) => (...args: Args) => undefined;

const resync = ({ enforcer }: Services) => enforcer.sync();
const isIdle = ({ enforcer, tabs }: Services) => enforcer.inForce.active.length === 0 && !tabs.all().some(hasSwitches);

/** Not at once: a session that begins while another extension's frame is loading can be neither used nor ended. */
async function tryAgain(services: Services, tabId: number): Promise<void> {
  await sleep(1500);
  if (services.faults.forget(tabId)) await resync(services);
}

async function adjustToPage(services: Services, tabId: number): Promise<void> {
  const { tabs, gate, attachments } = services;
  const tab = tabs.get(tabId);
  // Tabs of one site can share a memory cache. While their rules differ, the next page must not find this one's copies.
  const mustClearCache = tabs.all().some(hasSwitches);
  if (mustClearCache) sessionRules.expire();
  if (tab && !attachments.has(tabId)) tab.isolatesPopups = undefined;
  if ((tab && attachments.has(tabId) && (await gate.inspect(tab))) || mustClearCache) await resync(services);
}

function releaseIn({ watchdog, throttles }: Services, tabId: number): void {
  for (const paused of watchdog.open) if (paused.session.tabId === tabId) void paused.release();
  throttles.liftAll(tabId);
}

export function listenToTabs(whenReady: WhenReady): void {
  chrome.tabs.onCreated.addListener(
    whenReady((services, created: chrome.tabs.Tab) => {
      if (created.id !== undefined && !services.tabs.get(created.id)?.url) services.tabs.update(created);
      if (created.id !== undefined) services.tabs.ensure(created.id).createdAt = Date.now();
      return isIdle(services) || resync(services);
    }),
  );
  // Unlike a tab's openerTabId, this covers pop-up windows, and leaves out tabs that the user opens.
  chrome.webNavigation.onCreatedNavigationTarget.addListener(
    whenReady(
      async (
        services,
        { tabId, sourceTabId, sourceFrameId }: chrome.webNavigation.WebNavigationSourceCallbackDetails,
      ) => {
        if (isIdle(services)) return;
        services.tabs.inherit(tabId, sourceTabId);
        const opener = chrome.webNavigation.getFrame({ tabId: sourceTabId, frameId: sourceFrameId });
        await Promise.all([
          resync(services),
          opener.then((frame) => frame && services.gate.noteOpener(tabId, frame.url), ignore),
        ]);
      },
    ),
  );
  chrome.tabs.onUpdated.addListener(
    whenReady((services, tabId: number, change: chrome.tabs.OnUpdatedInfo, updated: chrome.tabs.Tab) => {
      const { tabs, icon } = services;
      const old = tabs.get(tabId)?.url ?? '';
      const tab = tabs.update(updated);
      if (!tab || !(change.status || change.url || 'discarded' in change)) return;
      icon.reset(tabId);
      announce('tabs');
      if (change.status === 'complete' && tab.url !== GATE_URL) tab.nextUrl = undefined;
      if (change.status === 'complete' && !isIdle(services)) void services.siteWorkers.look();
      const hasMoved = hostOf(old) !== hostOf(tab.url) || (!isWebUrl(old) && old !== tab.url) || 'discarded' in change;
      if (hasMoved && !isIdle(services)) return resync(services);
      return tabs.save();
    }),
  );
  chrome.webNavigation.onCommitted.addListener(
    whenReady((services, { tabId, frameId, url }: chrome.webNavigation.WebNavigationTransitionCallbackDetails) => {
      const { tabs, watchdog, attachments, faults } = services;
      if (frameId !== 0) return;
      const leftAt = (isWebUrl(url) && tabs.get(tabId)?.leftAt) || Date.now();
      void watchdog.abandon(
        ({ session, since }) => session.tabId === tabId && since < leftAt && !attachments.workerOf(session),
      );
      if (url === GATE_URL || isIdle(services)) return;
      return Promise.all([
        adjustToPage(services, tabId),
        faults.of(tabId)?.kind === 'blocked' && tryAgain(services, tabId),
      ]);
    }),
  );
  chrome.tabs.onReplaced.addListener(
    whenReady(async (services, tabId: number, oldId: number) => {
      services.tabs.inherit(tabId, oldId);
      services.tabs.remove(oldId);
      services.tabs.update(await chrome.tabs.get(tabId));
      await resync(services);
    }),
  );
  chrome.tabs.onRemoved.addListener(
    whenReady((services, tabId: number) => {
      const wasIdle = isIdle(services);
      const { tabs, gate, faults, hits, attachments, icon } = services;
      releaseIn(services, tabId);
      attachments.forget({ tabId });
      for (const part of [gate, faults]) part.forget(tabId);
      hits.resetTab(tabId);
      tabs.remove(tabId);
      icon.reset(tabId);
      announce('tabs', 'rulesets');
      // When the browser quits, its tabs close first. Their switches must still be on disk when it restores them.
      if (!wasIdle) setTimeout(() => resync(services).catch(console.error), attachments.workers().length > 0 ? 0 : 500);
    }),
  );
}

export function listenToDebugger(whenReady: WhenReady): void {
  chrome.debugger.onEvent.addListener(
    whenReady((services, source: chrome.debugger.DebuggerSession, method: string, parameters?: object) => {
      const { gate, traffic, attachments, throttles } = services;
      const session = source as Session;
      switch (method) {
        case 'Fetch.requestPaused': {
          const paused = new PausedRequest(session, parameters as Protocol.Fetch.RequestPausedEvent);
          return gate.isStandIn(paused) ? gate.serveStandIn(paused) : traffic.handle(paused);
        }
        case 'Target.attachedToTarget':
          return attachments.adopt(session, parameters as Protocol.Target.AttachedToTargetEvent, () =>
            resync(services),
          );
        case 'Target.detachedFromTarget': {
          const { sessionId } = parameters as Protocol.Target.DetachedFromTargetEvent;
          for (const paused of services.watchdog.open)
            if (paused.session.sessionId === sessionId) void paused.release();
          return attachments.forget({ ...session, sessionId }) ? resync(services) : attachments.save();
        }
        // A service worker that starts again waits for the debugger again.
        case 'Inspector.targetReloadedAfterCrash':
          return letRun(session);
        case 'Network.loadingFinished':
        case 'Network.loadingFailed':
          return throttles.lift((parameters as Protocol.Network.LoadingFinishedEvent).requestId);
        default:
          return undefined;
      }
    }),
  );
  chrome.debugger.onDetach.addListener(
    whenReady(async (services, { tabId }: chrome.debugger.Debuggee, reason: string) => {
      if (tabId === undefined) return;
      const { attachments, faults, tabs } = services;
      if (reason === 'canceled_by_user') faults.cancel();
      const mayRetry = !faults.cancelled && tabs.get(tabId) && faults.lose(tabId);
      releaseIn(services, tabId);
      attachments.forget({ tabId });
      const stillOpen = await chrome.tabs.get(tabId).catch(() => undefined);
      if (!stillOpen) return;
      tabs.update(stillOpen);
      await resync(services);
      if (mayRetry) await tryAgain(services, tabId);
    }),
  );
}

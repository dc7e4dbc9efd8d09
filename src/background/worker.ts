import { listenToDebugger, listenToTabs, type WhenReady } from './browser-events';
import { createApi } from './commands/api';
import { listenToPages } from './commands/endpoints';
import { sessionRules } from './enforcement/dnr-client';
import { listenToRequests } from './request-events';
import { Services } from './services';
import { listenToSockets } from './sockets/frames';
import { sleep } from './timing';
import { forgetOldScripts } from './world';

/** After a sleep everything is in force already, so checking that again can let the request that woke the worker go first. */
const HEAD_START_MS = 100;

let services: Services | undefined;

const ready = Services.start().then((started) => {
  started.enforcer.followers.push(
    () => tuneListeners(started),
    (inForce) => forgetOldScripts(started.catalog, inForce),
    () => followInPages(),
  );
  started.siteWorkers.onChange = () => tuneListeners(started);
  tuneListeners(started);
  services = started;
  return started;
});

// A worker that cannot start can settle nothing, so the browser must not go on holding requests for it.
ready.catch(async () => {
  await sessionRules.replace([]);
  for (const { tabId } of await chrome.debugger.getTargets())
    if (tabId) await chrome.debugger.detach({ tabId }).catch(() => {});
});

const whenReady: WhenReady =
  (handle) =>
  (...args) => {
    const run = async (started: Services) => handle(started, ...args);
    (services ? run(services) : ready.then(run)).catch(console.error);
  };

const inForce = ready.then(async (started) => {
  if (started.hasSlept) await sleep(HEAD_START_MS);
  await started.enforcer.sync().catch(console.error);
  return started;
});

const sluice = createApi(inForce);
Object.assign(globalThis, { sluice });

const tuneListeners = listenToRequests(whenReady);
const followInPages = listenToSockets(ready);
listenToTabs(whenReady);
listenToDebugger(whenReady);
listenToPages(sluice, ready);
chrome.commands.onCommand.addListener(
  whenReady(async ({ tabs }, _command: string, tab?: chrome.tabs.Tab) => {
    if (tab?.id !== undefined) await sluice.setTab(tab.id, Boolean(tabs.get(tab.id)?.switches.off));
  }),
);
// These have nothing to do but start the worker.
for (const event of [chrome.runtime.onStartup, chrome.runtime.onInstalled, chrome.alarms.onAlarm])
  event.addListener(() => {});

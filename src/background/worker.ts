// Makes the parts of the worker and wires them. No other file knows them all. chromium.ts and firefox.ts add their own.

import browser from 'webextension-polyfill';
import type { BrowserName } from '../plan/transports';
import type { ReadFolder } from '../rules/folders';
import { openDatabase } from '../store/database';
import { FolderStore } from '../store/folders';
import { Store } from '../store/store';
import { Announcer } from './commands/announcer';
import { createApi } from './commands/api';
import { awaitCommand } from './commands/await-command';
import { dataCommands } from './commands/data-commands';
import { listenToPages } from './commands/endpoints';
import { explainCommands } from './commands/explain-commands';
import { folderCommands } from './commands/folder-commands';
import { Icon } from './commands/icon';
import { listCommand } from './commands/list-command';
import { resetCommand } from './commands/reset-command';
import { rulesetCommands } from './commands/ruleset-commands';
import { rulesetSummaryOf, type StatusOf, tabStatusOf } from './commands/status';
import { switchCommands } from './commands/switch-commands';
import { trafficCommands } from './commands/traffic-commands';
import { welcome } from './commands/welcome';
import { acceptLanguage } from './runtime/language';
import { holdingEventsUntil } from './runtime/startup';
import { sleep } from './runtime/timing';
import { Enforcer } from './state/enforcer';
import { FiredSites } from './state/fired-sites';
import { Folders } from './state/folders/folders';
import { LinkedFiles } from './state/folders/linked-files';
import { Versions } from './state/in-force';
import { Planner } from './state/planner';
import { Catalog } from './state/rulesets/catalog';
import { SiteAccess } from './state/site-access';
import { TabEvents } from './state/tab-events';
import { Tabs } from './state/tabs';
import type { Lend, Presence, Transport } from './state/transport';
import { Counters } from './traffic/counters';
import { Hits } from './traffic/log/hits';
import { Log } from './traffic/log/log';
import { Misses } from './traffic/misses';
import { Pauses } from './traffic/pauses';
import { Pipeline } from './traffic/pipeline';
import { Remade } from './traffic/remade';
import { Scripts } from './traffic/scripts';
import { regexRefusal } from './transports/dnr/client';
import type { DnrTransport } from './transports/dnr/transport';
import { PageTransport } from './transports/page/transport';
import { UserScriptsTransport } from './transports/user-scripts/transport';

/** After a sleep everything is in force already, so checking that again can let the request that woke the worker go first. */
const HEAD_START_MS = 100;

/** What a browser's own transports may use. */
export interface Shared {
  catalog: Catalog;
  tabs: Tabs;
  tabEvents: TabEvents;
  versions: Versions;
  firedSites: FiredSites;
  linkedFiles: LinkedFiles;
  pipeline: Pipeline;
  misses: Misses;
  page: PageTransport;
  lend: Lend;
  mayUseUserScripts(): boolean;
  sync(): Promise<void>;
  showTabs(): Promise<void>;
}

interface Platform {
  browser: BrowserName;
  equip(shared: Shared): { holder: Transport & Presence; dnr: DnrTransport };
  isDrivenByProgram(): Promise<boolean>;
  /** With this, the tabs are followed only once it resolves: too late for their events to wake the worker. */
  whileIdle?: Promise<unknown>;
}

export function startWorker(platform: Platform): void {
  // State
  const folders = new Folders(new FolderStore());
  const catalog = new Catalog(new Store(openDatabase()), folders);
  const tabs = new Tabs();
  const versions = new Versions();
  const sync = (): Promise<void> => enforcer.sync();
  const tabEvents = new TabEvents({ tabs, versions, sync });
  const firedSites = new FiredSites();
  const siteAccess = new SiteAccess();
  const linkedFiles = new LinkedFiles({ catalog, tabEvents, reread: (): Promise<void> => sluice.rereadLinkedFiles() });

  // Traffic
  const counters = new Counters();
  const hits = new Hits();
  const log = new Log(hits);
  const pauses = new Pauses();
  const scripts = new Scripts();
  const { sandbox } = scripts;
  const readFolder: ReadFolder = (folder, path) => folders.read(folder, path, catalog.settings.bodyLimitMiB);
  const world = { ...scripts.world, readFolder, readRecorded: catalog.readRecorded, acceptLanguage };
  const remade = new Remade();
  const pipeline = new Pipeline({ catalog, tabs, versions, world, sandbox, counters, pauses, log });
  const misses = new Misses(pipeline);

  // Transports
  const isRuledOut = (tabId: number): boolean => presence.isRuledOut(tabId);
  const lend: Lend = (rules) => dnr.lend(rules);
  const beside = platform.browser === 'firefox' ? 'listener' : 'debugger';
  const pageTransport = new PageTransport({ tabs, versions, pipeline, isRuledOut, lend, beside });
  const userScripts = new UserScriptsTransport(tabEvents);
  const mayUseUserScripts = () => userScripts.isAllowed;
  const { holder, dnr } = platform.equip({
    ...{ catalog, tabs, tabEvents, versions, firedSites, linkedFiles, pipeline, misses },
    ...{ page: pageTransport, lend, mayUseUserScripts, sync, showTabs },
  });
  const presence: Presence = holder;
  const transports: Transport[] = [userScripts, holder, pageTransport, dnr];
  const planner = new Planner(regexRefusal);
  const enforcer = new Enforcer({
    browser: platform.browser,
    catalog,
    tabs,
    versions,
    planner,
    mayUseUserScripts,
    transports,
  });

  // Commands
  const announcer = new Announcer();
  const { announce } = announcer;
  const statusOf: StatusOf = (tab) =>
    tabStatusOf({ catalog, versions, presence, siteAccess, hits, pauses, misses, remade }, tab);
  const icon = new Icon(tabs, statusOf);
  const editing = { catalog, folders, tabs, counters, enforcer, announce };
  const immediate = {
    ...explainCommands({ catalog, tabs, versions, presence, log, world: { ...world, counters } }),
    ...awaitCommand({ tabs, presence, sync }),
    ...trafficCommands({ log, hits, pauses, icon }),
  };
  const commands = {
    ...immediate,
    ...rulesetCommands({
      ...editing,
      remade,
      summaryOf: (entry) => rulesetSummaryOf({ tabs, versions, firedSites, catalog, presence }, entry),
    }),
    ...listCommand({ catalog, tabs, enforcer, hits }),
    ...dataCommands(editing),
    ...folderCommands(editing),
    ...switchCommands({ ...editing, presence, statusOf }),
    ...resetCommand({ ...editing, presence, pipeline, pauses, clearLog: immediate.clearLog }),
  };

  // Who hears of what
  function showTabs(): Promise<void> {
    announce('tabs');
    return icon.refreshAll();
  }
  enforcer.switched.on((inForce) => tabEvents.follow(inForce));
  enforcer.switched.on(() => pipeline.releaseOrphans());
  enforcer.switched.on(({ active }) => {
    const [running, stored] = [active.map(({ program }) => program.id), catalog.entries.map(({ file }) => file.id)];
    return Promise.all([scripts.keepOnly(running, stored), firedSites.keepOnly(stored)]);
  });
  enforcer.switched.on(showTabs);
  log.changed.on((tabIds) => {
    icon.count(tabIds);
    announce('log', 'tabs');
  });
  pauses.changed.on((tabIds) => {
    icon.refresh(tabIds);
    announce('paused', 'tabs');
  });
  tabEvents.setOut.on(({ tabId }) => {
    hits.resetTab(tabId);
    remade.leave(tabId);
  });
  tabEvents.began.on(({ tabId, frameId, url }) =>
    pipeline.witnessDocument({ tabId, url, isTop: frameId === 0, outOfReach: presence.whyNotInjected(tabId, url) }),
  );
  tabEvents.updated.on((tabId) => {
    icon.reset(tabId);
    announce('tabs');
  });
  tabEvents.closed.on((tabId) => {
    hits.resetTab(tabId);
    remade.leave(tabId);
    icon.reset(tabId);
    announce('tabs', 'rulesets');
  });
  log.written.on(({ tabId, engine, exchange: { hits, context }, missedBy = [] }) => {
    if (tabs.get(tabId)?.incognito) return;
    for (const { rulesetId } of hits) firedSites.note(rulesetId, context.pageUrl, engine === 'debugger');
    for (const rulesetId of missedBy) firedSites.note(rulesetId, context.pageUrl, true);
  });
  firedSites.grew.on((neededDebugger) => {
    announce('rulesets');
    return neededDebugger && sync();
  });
  log.written.on((record) => remade.note(record));
  enforcer.switched.on(({ active }) => remade.keepOnly(active));
  remade.changed.on(() => announce('tabs', 'rulesets'));
  userScripts.allowanceChanged.on(() => sync().then(() => announce('rulesets')));
  misses.changed.on(() => announce('tabs'));
  siteAccess.changed.on(showTabs);

  /** Resolves as soon as requests can be handled: at once after a sleep, which it reports, else when the rules are in force. */
  async function start(): Promise<boolean> {
    await following;
    const stored = [catalog, tabs, firedSites, siteAccess, counters, hits, log, misses, ...transports];
    await Promise.all(stored.map((part) => part.restore?.()));
    const hasSlept = await enforcer.restore();
    if (hasSlept) tabEvents.follow(versions.present);
    else await sync().catch(console.error);
    return hasSlept;
  }

  const follow = () => {
    for (const part of [tabEvents, siteAccess, linkedFiles]) part.listen(whenReady);
  };
  const following = platform.whileIdle?.then(follow);
  const ready = start();
  ready.catch(() => Promise.all(transports.map((transport) => transport.shutDown?.())));
  const inForce = ready.then(async (hasSlept) => {
    if (hasSlept) await sleep(HEAD_START_MS);
    await sync().catch(console.error);
  });

  const sluice = createApi(inForce, commands, immediate);
  Object.assign(globalThis, { sluice });

  const whenReady = holdingEventsUntil(ready);
  if (!following) follow();
  for (const transport of transports) transport.listen(whenReady);
  listenToPages({ sluice, announcer });
  browser.commands.onCommand.addListener(
    whenReady((_, tab) => tab?.id !== undefined && sluice.setTab(tab.id, Boolean(tabs.get(tab.id)?.switches.off))),
  );
  browser.runtime.onInstalled.addListener(({ reason }) => reason === 'install' && welcome(platform.isDrivenByProgram));
  // It has nothing to do but start the worker.
  browser.runtime.onStartup.addListener(() => {});
}

// The service worker of the Chromium build.
import { hasSwitches } from './state/switches';
import { isDrivenByProgram } from './transports/debugger/automation';
import { DebuggerTransport } from './transports/debugger/transport';
import { Observer } from './transports/dnr/observer';
import { DnrTransport } from './transports/dnr/transport';
import { type Shared, startWorker } from './worker';

function equip(shared: Shared) {
  const { tabs, tabEvents, versions, pipeline, misses, showTabs } = shared;
  const holder = new DebuggerTransport(shared);
  const observer = new Observer({ tabs, pipeline, presence: holder, misses });
  const dnr = new DnrTransport({ observer, guests: [holder] });
  // Tabs of one site can share a memory cache. While their rules differ, the next page must not find this one's copies.
  tabEvents.committed.on(() => tabs.all().some(hasSwitches) && dnr.clearCaches());
  holder.noticed.on(showTabs);
  // A tab that heads for a limited rule's site must be heard from its first request on.
  tabEvents.setOut.on(({ tabId }) => tabEvents.matters(tabId) && observer.follow(versions.present));
  observer.failed.on((url) => holder.noteFailure(url));
  holder.siteWorkersChanged.on(() => observer.follow(versions.present));
  return { holder, dnr };
}

startWorker({ browser: 'chromium', equip, isDrivenByProgram });

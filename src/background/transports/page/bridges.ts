// Puts the WebSocket bridge into pages while a message rule is on, and tells those that have it of every change.
import browser, { type Scripting } from 'webextension-polyfill';
import { type RelayGlobal, SCRIPT_FILES } from '../../../content/protocol';
import { ignore } from '../../runtime/ignore';
import { recall, remember } from '../../runtime/session-memory';
import { atMost } from '../../runtime/timing';
import type { Change } from '../../state/transport';

const PATIENCE_MS = 2000;

const EVERYWHERE: Omit<Scripting.RegisteredContentScript, 'id'> = {
  matches: ['<all_urls>'],
  allFrames: true,
  matchOriginAsFallback: true,
  runAt: 'document_start',
};

/** The browser runs them in the order of their ids, and the relay must be listening when the bridge starts. */
const SCRIPTS: Scripting.RegisteredContentScript[] = [
  { ...EVERYWHERE, id: '1-relay', js: [SCRIPT_FILES.relay] },
  { ...EVERYWHERE, id: '2-bridge', js: [SCRIPT_FILES.bridge], world: 'MAIN' },
];

interface Told {
  isRegistered?: boolean;
  /** For each tab with message rules, what differs whenever they do. */
  tabs: Record<number, string>;
}

async function register(isNeeded: boolean): Promise<void> {
  const isRegistered = (await browser.scripting.getRegisteredContentScripts()).length > 0;
  if (isNeeded && !isRegistered) await browser.scripting.registerContentScripts(SCRIPTS);
  if (!isNeeded && isRegistered) await browser.scripting.unregisterContentScripts();
}

/** Runs in each frame. False if the frame has no relay. */
async function refreshRelay(): Promise<boolean> {
  const refresh = (globalThis as RelayGlobal).refreshSluiceRelay;
  await refresh?.();
  return refresh !== undefined;
}

async function tell(tabId: number, isOn: boolean): Promise<void> {
  const common = { target: { tabId, allFrames: true }, injectImmediately: true };
  const frames = await browser.scripting.executeScript({ ...common, func: refreshRelay });
  const inject = async (documentId: string) => {
    const target = { tabId, documentIds: [documentId] };
    await browser.scripting.executeScript({ ...common, target, files: [SCRIPT_FILES.relay] });
    await browser.scripting.executeScript({ ...common, target, files: [SCRIPT_FILES.bridge], world: 'MAIN' });
  };
  if (isOn)
    await Promise.allSettled(frames.filter(({ result }) => !result).map(({ documentId }) => inject(documentId)));
}

export class Bridges {
  private told?: Told;

  async follow({ next, tabs }: Change): Promise<void> {
    const before = this.told ?? (await recall<Told>('bridges')) ?? { tabs: {} };
    const open = tabs.filter(({ url, discarded }) => !discarded && /^(https?|file|blob|about):/.test(url));
    const stampsIn = (tabId: number, url: string) =>
      next
        .forTab(tabId)
        .forMessages(url)
        .map(({ stamp }) => stamp);
    const keys = open.map(({ id, url }) => [id, stampsIn(id, url).join()] as const);
    const isRegistered = next.lineups.some(({ programs }) => programs.some((program) => program.hasStage('message')));

    if (isRegistered !== before.isRegistered) await register(isRegistered);
    const changed = keys.filter(([id, key]) => key !== (before.tabs[id] ?? ''));
    // A tab that shows a dialog runs no script until it is closed, and must not hold up the others.
    await atMost(PATIENCE_MS, Promise.all(changed.map(([id, key]) => tell(id, key !== '').catch(ignore))));
    this.told = { isRegistered, tabs: Object.fromEntries(keys.filter(([, key]) => key)) };
    if (JSON.stringify(this.told) !== JSON.stringify(before)) await remember('bridges', this.told);
  }
}

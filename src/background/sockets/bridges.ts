// Puts the WebSocket bridge into pages while a message rule is on, and tells those that have it of every change.
import { type RelayGlobal, SCRIPT_FILES } from '../../content/protocol';
import type { Program } from '../../engine/program';
import { ignore } from '../debugger/session';
import type { InForce, Profile } from '../enforcement/in-force';
import type { Services } from '../services';
import { recall, remember } from '../session-memory';
import { atMost } from '../timing';

const PATIENCE_MS = 2000;

const EVERYWHERE: Omit<chrome.scripting.RegisteredContentScript, 'id'> = {
  matches: ['<all_urls>'],
  allFrames: true,
  matchOriginAsFallback: true,
  runAt: 'document_start',
};

/** The browser runs them in the order of their ids, and the relay must be listening when the bridge starts. */
const SCRIPTS: chrome.scripting.RegisteredContentScript[] = [
  { ...EVERYWHERE, id: '1-relay', js: [SCRIPT_FILES.relay] },
  { ...EVERYWHERE, id: '2-bridge', js: [SCRIPT_FILES.bridge], world: 'MAIN' },
];

interface Told {
  isRegistered?: boolean;
  /** For each tab with message rules, what differs whenever they do. */
  tabs: Record<number, string>;
}

const withMessageRules = ({ programs }: Profile) => programs.filter((program) => program.hasStage('message'));

export const messagePrograms = (inForce: InForce, tabId: number, pageUrl: string | undefined): Program[] =>
  withMessageRules(inForce.forTab(tabId)).filter((program) => program.runsOn(pageUrl));

async function register(isNeeded: boolean): Promise<void> {
  const isRegistered = (await chrome.scripting.getRegisteredContentScripts()).length > 0;
  if (isNeeded && !isRegistered) await chrome.scripting.registerContentScripts(SCRIPTS);
  if (!isNeeded && isRegistered) await chrome.scripting.unregisterContentScripts();
}

/** Runs in each frame. False if the frame has no relay. */
async function refreshRelay(): Promise<boolean> {
  const refresh = (globalThis as RelayGlobal).refreshSluiceRelay;
  await refresh?.();
  return refresh !== undefined;
}

async function tell(tabId: number, isOn: boolean): Promise<void> {
  const common = { target: { tabId, allFrames: true }, injectImmediately: true };
  const frames = await chrome.scripting.executeScript({ ...common, func: refreshRelay });
  const inject = async (documentId: string) => {
    const target = { tabId, documentIds: [documentId] };
    await chrome.scripting.executeScript({ ...common, target, files: [SCRIPT_FILES.relay] });
    await chrome.scripting.executeScript({ ...common, target, files: [SCRIPT_FILES.bridge], world: 'MAIN' });
  };
  if (isOn)
    await Promise.allSettled(frames.filter(({ result }) => !result).map(({ documentId }) => inject(documentId)));
}

export class Bridges {
  private told?: Told;

  constructor(private readonly services: Services) {}

  async follow(inForce: InForce): Promise<void> {
    const { tabs, catalog } = this.services;
    const before = this.told ?? (await recall<Told>('bridges')) ?? { tabs: {} };
    const stampOf = ({ id }: Program) => catalog.entries.find(({ file }) => file.id === id)?.compiled?.stamp;
    const open = tabs.all().filter(({ url, discarded }) => !discarded && /^(https?|file|blob|about):/.test(url));
    const keys = open.map(({ id, url }) => [id, messagePrograms(inForce, id, url).map(stampOf).join()] as const);
    const profiles = [inForce.byDefault, ...tabs.all().map(({ id }) => inForce.forTab(id))];
    const isRegistered = profiles.some((profile) => withMessageRules(profile).length > 0);

    if (isRegistered !== before.isRegistered) await register(isRegistered);
    const changed = keys.filter(([id, key]) => key !== (before.tabs[id] ?? ''));
    // A tab that shows a dialog runs no script until it is closed, and must not hold up the others.
    await atMost(PATIENCE_MS, Promise.all(changed.map(([id, key]) => tell(id, key !== '').catch(ignore))));
    this.told = { isRegistered, tabs: Object.fromEntries(keys.filter(([, key]) => key)) };
    if (JSON.stringify(this.told) !== JSON.stringify(before)) await remember('bridges', this.told);
  }
}

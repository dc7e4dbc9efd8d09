// Puts the WebSocket bridge into the pages where a rule needs it, and tells those that have it of every change.
import browser, { type Scripting } from 'webextension-polyfill';
import { DIVERTING_FILE, FRAME_SCRIPT_FILES, type RelayGlobal, SCRIPT_FILES } from '../../../content/protocol';
import { hostPatternOf } from '../../../plan/match-patterns';
import { type Pages, unionOf } from '../../../rules/pages';
import { ignore } from '../../runtime/ignore';
import { recall, remember } from '../../runtime/session-memory';
import { atMost } from '../../runtime/timing';
import type { Change } from '../../state/transport';

const PATIENCE_MS = 2000;

type Script = Scripting.RegisteredContentScript;

/** The browser runs them in the order of their ids, and the relay must be listening when the bridge starts. */
function pairOf(
  prefix: string,
  files: typeof SCRIPT_FILES,
  where: Pick<Script, 'matches' | 'excludeMatches'>,
  first: string[],
): Script[] {
  const common = { ...where, allFrames: true, matchOriginAsFallback: true, runAt: 'document_start' } as const;
  return [
    { ...common, id: `${prefix}1-relay`, js: [...first, files.relay] },
    { ...common, id: `${prefix}2-bridge`, js: [files.bridge], world: 'MAIN' },
  ];
}

/** A frame of any site may be in a page of these sites. It cannot be told apart, so that is served only while one is open. */
function scriptsFor(pages: Pages, isOneOpen: boolean, mayDivert: boolean): Script[] {
  const first = mayDivert ? [DIVERTING_FILE] : [];
  if (pages === 'all') return pairOf('', SCRIPT_FILES, { matches: ['<all_urls>'] }, first);
  if (pages.sites.length === 0) return [];
  const matches = pages.sites.map((site) => `*://${hostPatternOf(site)}/*`);
  const inFrames = pairOf('frame-', FRAME_SCRIPT_FILES, { matches: ['<all_urls>'], excludeMatches: matches }, first);
  return [...pairOf('', SCRIPT_FILES, { matches }, first), ...(isOneOpen ? inFrames : [])];
}

interface Told {
  /** As JSON. */
  scripts?: string;
  /** For each tab with such rules, what differs whenever they do. */
  tabs: Record<number, string>;
}

/** Those that stay are updated in place, so that no page loads between their going and their coming. */
async function register(scripts: Script[]): Promise<void> {
  const { scripting } = browser;
  const known = (await scripting.getRegisteredContentScripts()).map(({ id }) => id);
  const gone = known.filter((id) => !scripts.some((script) => script.id === id));
  const [kept, added] = [true, false].map((isKnown) => scripts.filter(({ id }) => known.includes(id) === isKnown));
  await Promise.all([
    gone.length > 0 && scripting.unregisterContentScripts({ ids: gone }),
    kept?.length && scripting.updateContentScripts(kept),
    added?.length && scripting.registerContentScripts(added),
  ]);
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

  async follow({ last, next, tabs }: Change): Promise<void> {
    const before = this.told ?? (await recall<Told>('bridges')) ?? { tabs: {} };
    const open = tabs.filter(({ url, discarded }) => !discarded && /^(https?|file|blob|about):/.test(url));
    const stampsIn = (tabId: number, url: string) =>
      next
        .forTab(tabId)
        .on('page', url)
        .map(({ stamp }) => stamp);
    const keys = open.map(({ id, url }) => [id, stampsIn(id, url).join()] as const);
    const pages = unionOf(next.lineups.flatMap(({ rulesets }) => rulesets.map(({ brief }) => brief.pages.page)));
    const isOneOpen = tabs.some(({ id, url, nextUrl }) => next.forTab(id).on('page', url, nextUrl).length > 0);
    const mayDivert = next.active.some(({ brief }) => brief.divertedSockets.length > 0);
    const wanted = scriptsFor(pages, isOneOpen, mayDivert);
    const scripts = JSON.stringify(wanted);

    if (scripts !== before.scripts) await register(wanted);
    // A tab that has left the rules' sites has a page with no bridge to tell.
    const mayHaveBridge = (id: number) => last.forTab(id).on('page', open.find((tab) => tab.id === id)?.url).length > 0;
    const changed = keys.filter(([id, key]) => key !== (before.tabs[id] ?? '') && (key !== '' || mayHaveBridge(id)));
    // A tab that shows a dialog runs no script until it is closed, and must not hold up the others.
    await atMost(PATIENCE_MS, Promise.all(changed.map(([id, key]) => tell(id, key !== '').catch(ignore))));
    this.told = { scripts, tabs: Object.fromEntries(keys.filter(([, key]) => key)) };
    if (JSON.stringify(this.told) !== JSON.stringify(before)) await remember('bridges', this.told);
  }
}

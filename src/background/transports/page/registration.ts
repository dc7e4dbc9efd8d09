// The scripts that put the bridge into new documents, before their first script.
import browser, { type Scripting } from 'webextension-polyfill';
import { FRAME_SCRIPT_FILES, fileOfNeed, type Need, SCRIPT_FILES } from '../../../content/protocol';
import { hostPatternOf } from '../../../plan/match-patterns';
import type { Pages } from '../../../rules/pages';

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
export function scriptsFor(pages: Pages, servesFrames: boolean, needs: Need[]): Script[] {
  const first = needs.map(fileOfNeed);
  if (pages === 'all') return pairOf('', SCRIPT_FILES, { matches: ['<all_urls>'] }, first);
  if (pages.sites.length === 0) return [];
  const matches = pages.sites.map((site) => `*://${hostPatternOf(site)}/*`);
  const inFrames = pairOf('frame-', FRAME_SCRIPT_FILES, { matches: ['<all_urls>'], excludeMatches: matches }, first);
  return [...pairOf('', SCRIPT_FILES, { matches }, first), ...(servesFrames ? inFrames : [])];
}

/** Those that stay are updated in place, so that no page loads between their going and their coming. */
export async function register(scripts: Script[]): Promise<void> {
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

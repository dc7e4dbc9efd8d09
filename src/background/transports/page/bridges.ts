// Puts the bridge into the pages where a rule needs it, and tells those that have it of every change.
import browser from 'webextension-polyfill';
import { NEEDS, type Need, type RelayGlobal, SCRIPT_FILES } from '../../../content/protocol';
import { hostOf } from '../../../http/url';
import { NO_TAB } from '../../../plan/session-rules';
import type { Brief } from '../../../plan/types';
import { type Pages, unionOf } from '../../../rules/pages';
import { ignore } from '../../runtime/ignore';
import { recall, remember } from '../../runtime/session-memory';
import { atMost } from '../../runtime/timing';
import type { Lineup } from '../../state/lineup';
import type { Tab } from '../../state/tabs';
import type { Change } from '../../state/transport';
import { register, scriptsFor } from './registration';
import type { Role } from './role';

const PATIENCE_MS = 2000;

interface Told {
  /** As JSON. */
  scripts?: string;
  /** What differs whenever a tab's claims do: for a new tab, and for those where it is another. */
  fresh: string;
  tabs: Record<number, string>;
  /** Where the debugger is ruled out: in these tabs, or with NO_TAB in all. */
  alone: number[];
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
    await browser.scripting.executeScript({ ...common, target, func: refreshRelay });
  };
  if (isOn)
    await Promise.allSettled(frames.filter(({ result }) => !result).map(({ documentId }) => inject(documentId)));
}

/** The rulesets that do not work on these pages without the bridge. One that reads bodies only does better with it. */
const relying = (lineup: Lineup, isAlone: boolean, ...urls: (string | undefined)[]) => [
  ...lineup.on('page', ...urls),
  ...(isAlone ? lineup.on('held', ...urls) : []),
];

/** A new document has the registered scripts, so a tab need not be told merely because it has moved. But its frames may lack them. */
function keyOf(lineup: Lineup, isAlone: boolean, url?: string): string {
  const reading = lineup.rulesets.filter(({ brief }) => brief.pageClaims.some(({ watched }) => watched.length > 0));
  const stamps = [...relying(lineup, isAlone, url), ...reading].map(({ stamp }) => stamp);
  return stamps.length > 0 || lineup.recording ? `${isAlone} ${lineup.recording} ${stamps}` : '';
}

export class Bridges {
  private told: Told = { fresh: '', tabs: {}, alone: [] };

  constructor(
    private readonly isRuledOut: (tabId: number) => boolean,
    private readonly beside: Role,
  ) {}

  async restore(): Promise<void> {
    this.told = (await recall<Told>('bridges')) ?? this.told;
  }

  /** As of the last change, and so also while the debugger is trying again. */
  isAlone(tabId: number, { alone } = this.told): boolean {
    return alone.includes(NO_TAB) || alone.includes(tabId);
  }

  async follow(change: Change): Promise<void> {
    const { last, next, tabs } = change;
    const before = this.told;
    const alone = this.isRuledOut(NO_TAB) ? [NO_TAB] : tabs.map(({ id }) => id).filter(this.isRuledOut);
    this.told = { ...before, alone };
    const wanted = this.scriptsFor(change);
    const scripts = JSON.stringify(wanted);
    if (scripts !== before.scripts) await register(wanted);

    const open = tabs.filter(({ url, discarded }) => !discarded && /^(https?|file|blob|about):/.test(url));
    const fresh = keyOf(next.byDefault, this.isAlone(NO_TAB));
    const keys = new Map(open.map(({ id, url }) => [id, keyOf(next.forTab(id), this.isAlone(id), url)]));
    const changed = open.filter(({ id }) => keys.get(id) !== (before.tabs[id] ?? before.fresh));
    const telling = changed.map(({ id, url }) => {
      const isOn = this.needsBridge(next.forTab(id), this.isAlone(id), url);
      // A tab that has left the rules' sites has a page with no bridge to tell.
      return (isOn || this.needsBridge(last.forTab(id), this.isAlone(id, before), url)) && tell(id, isOn).catch(ignore);
    });
    // A tab that shows a dialog runs no script until it is closed, and must not hold up the others.
    await atMost(PATIENCE_MS, Promise.all(telling));
    this.told = { scripts, fresh, alone, tabs: Object.fromEntries([...keys].filter(([, key]) => key !== fresh)) };
    if (JSON.stringify(this.told) !== JSON.stringify(before)) await remember('bridges', this.told);
  }

  /** Listeners can record a stream by themselves. */
  private records(lineup: Lineup): boolean {
    return lineup.recording && this.beside !== 'listener';
  }

  private needsBridge(lineup: Lineup, isAlone: boolean, url: string): boolean {
    return this.records(lineup) || relying(lineup, isAlone, url).length + lineup.on('bodies', url).length > 0;
  }

  private scriptsFor({ next, tabs }: Change) {
    const isOff = this.isAlone(NO_TAB);
    const briefs = next.lineups.flatMap(({ rulesets }) => rulesets.map(({ brief }) => brief));
    const isSpecial = ({ id, url, nextUrl }: Tab) =>
      this.records(next.forTab(id)) || (this.isAlone(id) && next.forTab(id).needsHolder(url, nextUrl));
    const special = tabs.filter(isSpecial);
    const ofTabs: Pages = {
      sites: special.flatMap(({ url, nextUrl }) => [url, nextUrl].flatMap((one) => hostOf(one) ?? [])),
      loose: [],
    };
    const pages = unionOf([ofTabs, ...briefs.flatMap(({ pages }) => [pages.page, isOff ? pages.held : pages.bodies])]);
    const servesFrames = tabs.some(
      ({ id, url, nextUrl }) => relying(next.forTab(id), this.isAlone(id), url, nextUrl).length > 0,
    );
    const has = (need: Exclude<Need, 'messages'>) =>
      briefs.some(({ pageClaims }: Brief) => pageClaims.some((one) => one[need].length > 0));
    const may: Record<Need, boolean> = {
      messages: next.active.some(({ program }) => program.hasStage('message')),
      diverted: has('diverted'),
      held: ((isOff || this.beside === 'listener') && has('held')) || special.some(({ id }) => this.isAlone(id)),
      streamed: !isOff && has('streamed'),
      watched: !isOff && (has('watched') || has('streamed') || special.length > 0),
    };
    return scriptsFor(
      pages,
      servesFrames,
      NEEDS.filter((need) => may[need]),
    );
  }
}

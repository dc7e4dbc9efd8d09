import browser from 'webextension-polyfill';
import type { TabStatus } from '../../commands/results';
import { ignore } from '../runtime/ignore';
import { batched } from '../runtime/timing';
import type { Tabs } from '../state/tabs';
import type { StatusOf } from './status';

const COLOURS = { on: '#0b72d0', off: '#80868b', stopped: '#80868b', paused: '#d9730d', fault: '#c5221f' };

const COUNT_MS = 2000;

interface Look {
  state: keyof typeof COLOURS;
  badge: string;
  /** The key of its tooltip. */
  title: string;
}

const FAULT_TITLES = {
  cancelled: 'iconCancelled',
  blocked: 'iconBlocked',
  withheld: 'iconWithheld',
  cached: 'iconCached',
};

function lookOf({
  enabled,
  on,
  reachable,
  recording,
  fault,
  paused,
  hits,
  rulesets,
  reinstallsWorkers,
}: TabStatus): Look {
  if (paused > 0) return { state: 'paused', badge: `❚❚${paused}`, title: 'iconPaused' };
  if (!reachable) return { state: 'off', badge: '', title: 'iconUnreachable' };
  if (reinstallsWorkers && !fault && hits === 0) return { state: 'fault', badge: '!', title: 'iconReinstalls' };
  const runs = recording || rulesets.some((ruleset) => ruleset.on && ruleset.fitsSite);
  const isOffHere = !on || (!runs && rulesets.some((ruleset) => ruleset.onEverywhere && ruleset.fitsSite));
  if (!enabled || isOffHere) return { state: 'stopped', badge: '', title: enabled ? 'iconOff' : 'iconOffEverywhere' };
  if (!runs) return { state: 'off', badge: '', title: 'iconNoRules' };
  if (fault) return { state: 'fault', badge: '!', title: FAULT_TITLES[fault.kind] };
  return { state: 'on', badge: hits > 999 ? '999+' : hits > 0 ? String(hits) : '', title: 'iconOn' };
}

/** The toolbar icon of each tab. */
export class Icon {
  private readonly shown = new Map<number, Look>();
  private readonly stale = new Set<number>();
  private readonly drawSoon = batched(400, () => this.draw());
  private readonly drawLater = batched(COUNT_MS, () => this.draw());
  private countedAt = 0;

  constructor(
    private readonly tabs: Pick<Tabs, 'all' | 'get'>,
    private readonly statusOf: StatusOf,
  ) {}

  refresh(tabIds: number[]): void {
    for (const tabId of tabIds) this.stale.add(tabId);
    this.drawSoon();
  }

  /** Each new count has the browser paint its toolbar, so under steady traffic it moves in larger steps. */
  count(tabIds: number[]): void {
    for (const tabId of tabIds) this.stale.add(tabId);
    const now = Date.now();
    if (now - this.countedAt < COUNT_MS) this.drawLater();
    else this.drawSoon();
    this.countedAt = now;
  }

  async refreshAll(): Promise<void> {
    for (const { id } of this.tabs.all()) this.stale.add(id);
    await this.draw();
  }

  /** The browser resets a tab's icon when it loads a page. */
  reset(tabId: number): void {
    this.shown.delete(tabId);
    this.refresh([tabId]);
  }

  private async draw(): Promise<void> {
    const { action, i18n } = browser;
    const calls = [...this.stale].flatMap((tabId) => {
      const tab = this.tabs.get(tabId);
      if (!tab) return [];
      const [last, look] = [this.shown.get(tabId), lookOf(this.statusOf(tab))];
      const { state, badge, title } = look;
      this.shown.set(tabId, look);
      return [
        badge !== last?.badge && action.setBadgeText({ tabId, text: badge }),
        title !== last?.title && action.setTitle({ tabId, title: i18n.getMessage(title) || 'Sluice' }),
        state !== last?.state && action.setBadgeBackgroundColor({ tabId, color: COLOURS[state] }),
        state !== last?.state &&
          action.setIcon({ tabId, path: { 16: `/icons/${state}-16.png`, 32: `/icons/${state}-32.png` } }),
      ];
    });
    this.stale.clear();
    await Promise.all(calls).catch(ignore);
  }
}

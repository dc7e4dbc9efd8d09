// The rules that the browser runs by itself: dynamic ones for all tabs, and session ones for all that names a tab.

import { hostOf } from '../../../http/url';
import type { DnrRule } from '../../../plan/dnr-rule';
import { limitedToTabs, tabOffRules } from '../../../plan/session-rules';
import { DNR } from '../../../plan/transports';
import { recall, remember } from '../../runtime/session-memory';
import type { WhenReady } from '../../runtime/startup';
import type { InForce } from '../../state/in-force';
import { hasSwitches, NO_SWITCHES } from '../../state/switches';
import type { Tab } from '../../state/tabs';
import type { Change, Lend, Transport } from '../../state/transport';
import { type Dialect, dynamicList, sessionList } from './client';
import type { Observer } from './observer';

const SESSION_QUOTA = 5000;
const openTabs = (tabs: Tab[]) => tabs.map(({ id, url }) => ({ id, host: hostOf(url) }));

/** Another transport, which needs session rules of its own. */
export interface Guest {
  dnrRules(change: Change): DnrRule[];
  /** Those that it needs as well, for as long as the last version's rules are in the browser. */
  lastDnrRules?(change: Change): DnrRule[];
}

interface Parts {
  /** Absent where another transport holds every request that DNR edits. */
  observer?: Observer;
  guests?: Guest[];
  dialect?: Dialect;
}

const AS_PLANNED: Dialect = { spell: (rules) => rules, reach: (api) => api, concerns: () => true };

async function perTabRulesOf({ next, tabs, plans }: Change): Promise<Map<string, DnrRule[]>> {
  const rules = new Map<string, DnrRule[]>();
  const served = new Map<string, Tab[]>();
  for (const { program, runsWith } of next.active.filter(({ perTab }) => perTab)) {
    const isOn = ({ switches }: Tab) => !switches.off && runsWith(switches);
    const dnrRules = (await plans()).get(program.key)?.dnrRules ?? [];
    const [within, outside, ahead] = [
      tabs.filter(isOn),
      tabs.filter((tab) => !isOn(tab)),
      served.get(program.id) ?? [],
    ];
    rules.set(
      program.key,
      limitedToTabs(dnrRules, runsWith(NO_SWITCHES), openTabs(within), openTabs(outside), openTabs(ahead)),
    );
    served.set(program.id, [...ahead, ...within]);
  }
  return rules;
}

export class DnrTransport implements Transport {
  readonly abilities = DNR;
  private readonly dynamic: ReturnType<typeof dynamicList>;
  private readonly session: ReturnType<typeof sessionList>;
  readonly lend: Lend = (rules) => this.session.lend(rules);
  /** By program: those in the browser, and those of the change that is under way. */
  private perTab = { installed: new Map<string, DnrRule[]>(), next: new Map<string, DnrRule[]>() };
  private updatesBefore = 0;
  /** Stands for the switches under which the memory caches were last cleared. */
  private cacheKey?: string;

  private readonly observer?: Observer;
  private readonly guests: Guest[];
  private readonly dialect: Dialect;

  constructor({ observer, guests = [], dialect = AS_PLANNED }: Parts) {
    [this.observer, this.guests, this.dialect] = [observer, guests, dialect];
    [this.dynamic, this.session] = [dynamicList(dialect), sessionList(dialect)];
  }

  listen(whenReady: WhenReady): void {
    this.observer?.listen(whenReady);
  }

  async restore(): Promise<void> {
    this.cacheKey = await recall('cache key');
  }

  resume(inForce: InForce): void {
    this.observer?.follow(inForce);
  }

  async widen(change: Change): Promise<void> {
    this.updatesBefore = this.updates;
    this.perTab.next = await perTabRulesOf(change);
    const own = this.sessionRules(change);
    if (!change.isNew) return this.session.replace(own);
    const leaving = [...this.perTab.installed].flatMap(([id, rules]) => (this.perTab.next.has(id) ? [] : rules));
    const both = [...own, ...leaving, ...this.guests.flatMap((guest) => guest.lastDnrRules?.(change) ?? [])];
    await this.session.replace(both.length <= SESSION_QUOTA ? both : own).catch(() => this.session.replace(own));
    const plans = await change.plans();
    const everywhere = change.next.active.filter(({ perTab }) => !perTab);
    await this.dynamic.replace(everywhere.flatMap(({ program }) => plans.get(program.key)?.dnrRules ?? []));
  }

  async follow(change: Change): Promise<void> {
    this.observer?.follow(change.next);
    if (change.isNew) await this.session.replace(this.sessionRules(change));
    this.perTab.installed = this.perTab.next;
  }

  /**
   * What is in a page's memory cache never reaches the rules, and any DNR update clears it. So does
   * `handlerBehaviorChanged`, but after 20 calls the browser tells the user to disable the extension.
   */
  async narrow({ next, tabs, isNew }: Change): Promise<void> {
    const switches = tabs.filter(hasSwitches).map(({ id, switches }) => [id, switches]);
    const cacheKey = JSON.stringify([next.active.map(({ runsWith }) => runsWith(NO_SWITCHES)), switches]);
    if (!isNew && cacheKey === this.cacheKey) return;
    if (this.updates === this.updatesBefore) await this.clearCaches();
    this.cacheKey = cacheKey;
    await remember('cache key', cacheKey);
  }

  shutDown(): Promise<void> {
    return this.session.replace([]);
  }

  clearCaches(): Promise<void> {
    return this.session.touch();
  }

  private get updates(): number {
    return this.session.updates + this.dynamic.updates;
  }

  private sessionRules(change: Change): DnrRule[] {
    const { next, tabs } = change;
    const hasRules = next.active.some(({ brief }) => this.dialect.concerns(brief));
    const off = hasRules ? tabs.filter(({ switches }) => switches.off) : [];
    return [
      ...[...this.perTab.next.values()].flat(),
      ...tabOffRules(openTabs(off), openTabs(tabs.filter((tab) => !off.includes(tab)))),
      ...this.guests.flatMap((guest) => guest.dnrRules(change)),
    ];
  }
}

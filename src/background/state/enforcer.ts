// Brings the transports into line with what is stored and switched on. It always works from the whole desired state.

import { listed, type Program } from '../../engine/program';
import type { BrowserName } from '../../plan/transports';
import type { RulePlacement } from '../../plan/types';
import { Emitter } from '../runtime/emitter';
import { recall, remember } from '../runtime/session-memory';
import { coalesced, sleep } from '../runtime/timing';
import { InForce, type Versions } from './in-force';
import type { Active } from './lineup';
import type { Planner, Wanted } from './planner';
import type { Catalog, Entry } from './rulesets/catalog';
import { programOf } from './rulesets/catalog';
import type { Switches } from './switches';
import { isOnIn, NO_SWITCHES } from './switches';
import type { Tabs } from './tabs';
import { type Change, Refusal, type Transport } from './transport';

const DRAIN_MS = 30;

interface Desired extends Wanted {
  rulesets: Omit<Active, 'brief'>[];
  enabled: boolean;
  rulesKey: string;
}

interface Parts {
  browser: BrowserName;
  catalog: Pick<Catalog, 'entries' | 'settings' | 'enabled'>;
  tabs: Pick<Tabs, 'all' | 'save'>;
  planner: Planner;
  versions: Versions;
  /** Whether the user has allowed user scripts. */
  mayUseUserScripts(): boolean;
  /** Those that hold messages come before DNR, which lets go of whatever they claim. */
  transports: Transport[];
}

export class Enforcer {
  /** Resolves once the present state is in force in every open tab. */
  readonly sync = coalesced(() => this.reconcile());
  /** A version has taken over. The change waits for the listeners. */
  readonly switched = new Emitter<[InForce]>();
  /** Stands for the rules that the browser has. */
  private rulesKey?: string;

  constructor(private readonly parts: Parts) {}

  /** True if the worker has only slept, and the browser still has everything in force. */
  async restore(): Promise<boolean> {
    const { planner, versions, transports } = this.parts;
    [this.rulesKey] = await Promise.all([recall<string>('rules in force'), planner.restore()]);
    const wanted = this.wanted();
    if (this.rulesKey !== wanted.rulesKey) return false;
    versions.advance(await this.describe(wanted));
    for (const transport of transports) transport.resume?.(versions.present);
    return true;
  }

  /** Under the profile of a tab with these switches; or, if that runs nowhere, under one that does. */
  async placements(entry: Entry, switches?: Switches): Promise<RulePlacement[]> {
    const program = programOf(entry, switches);
    const wanted = this.wanted();
    const running = wanted.rulesets.map((one) => one.program).filter(({ id }) => id === entry.file.id);
    const { key = '' } = running.find((one) => one === program) ?? running[0] ?? {};
    const planned = (await this.parts.planner.plans(wanted)).get(key)?.placements;
    if (planned || !program) return planned ?? [];
    const ids = listed(Array.from(program.packed.fileOrder, (position) => program.peek(position))).map(({ id }) => id);
    return [...new Set(ids)].map((id) => ({ id, engine: 'off', reason: 'Its ruleset is switched off.' }));
  }

  private async reconcile(): Promise<void> {
    await this.parts.tabs.save();
    for (;;) {
      try {
        return await this.enforce(this.wanted());
      } catch (error) {
        if (!(error instanceof Refusal && this.parts.planner.heed(error))) throw error;
        this.rulesKey = undefined;
      }
    }
  }

  /**
   * Make before break: the debugger takes on the new claims before DNR lets go of them, and gives up the old ones
   * only after DNR has them. So a request that comes in between still meets one version of the rules.
   */
  private async enforce(wanted: Desired): Promise<void> {
    const change = await this.changeTo(wanted);
    await this.markUnsettled(change);
    await this.widen(change);
    await this.drain(change);
    await this.switchOver(change, wanted);
    await this.drain(change);
    await this.narrow(change);
    await this.markSettled(change);
  }

  private async changeTo(wanted: Desired): Promise<Change> {
    const { versions, tabs, planner } = this.parts;
    return {
      tabs: tabs.all(),
      last: versions.present,
      next: await this.describe(wanted),
      isNew: wanted.rulesKey !== this.rulesKey,
      plans: () => planner.plans(wanted),
    };
  }

  /** A worker that is stopped from here on must not trust what the browser has. */
  private async markUnsettled({ isNew }: Change): Promise<void> {
    if (isNew) await remember('rules in force', '');
  }

  private async widen(change: Change): Promise<void> {
    for (const transport of this.parts.transports) await transport.widen?.(change);
  }

  /** Lets the requests that have passed DNR reach the debugger, before the next step changes the rules under them. */
  private async drain({ last, next, isNew }: Change): Promise<void> {
    if (isNew && (last.overlaps || next.overlaps)) await sleep(DRAIN_MS);
  }

  private async switchOver(change: Change, { rulesKey }: Desired): Promise<void> {
    const { versions, transports } = this.parts;
    versions.advance(change.next, change.isNew);
    this.rulesKey = rulesKey;
    await Promise.all([...transports.map((one) => one.follow(change)), this.switched.emitAndWait(change.next)]);
  }

  private async narrow(change: Change): Promise<void> {
    for (const transport of this.parts.transports) await transport.narrow?.(change);
  }

  private async markSettled({ isNew }: Change): Promise<void> {
    if (isNew) await remember('rules in force', this.rulesKey);
  }

  private wanted(): Desired {
    const { entries, settings, enabled } = this.parts.catalog;
    const tabs = this.parts.tabs.all();
    const all = [NO_SWITCHES, ...tabs.map(({ switches }) => switches)];
    const rulesets = entries.flatMap((entry) => {
      const { file, compiled } = entry;
      const runningWith = (switches: Switches) =>
        isOnIn(switches, file.id, file.on) ? programOf(entry, switches) : undefined;
      const programs = new Set(all.map(runningWith));
      // In an order that does not depend on the tabs': the one for all tabs first.
      const rank = (program: Program) =>
        program === programOf(entry) ? -1 : program.profiles.indexOf(`${program.profile}`);
      return [...programs]
        .filter((program) => program !== undefined)
        .sort((a, b) => rank(a) - rank(b))
        .map((program) => ({
          program,
          runsWith: (switches: Switches) => runningWith(switches) === program,
          perTab: programs.size > 1,
          stamp: `${compiled?.stamp} ${program.sites} ${program.profile}`,
        }));
    });
    const { browser } = this.parts;
    const useDebugger = browser === 'chromium' && settings.useDebugger;
    const forceDebugger = useDebugger && settings.forceDebugger;
    const forInjection = rulesets.some(({ program }) => program.hasStage('page')) && {
      mayUseUserScripts: this.parts.mayUseUserScripts(),
      hasOffTabs: tabs.some(({ switches }) => switches.off),
    };
    const key = JSON.stringify([
      useDebugger,
      forceDebugger,
      forInjection,
      rulesets.map(({ stamp, perTab }) => [stamp, perTab]),
    ]);
    return {
      rulesets,
      browser,
      useDebugger,
      forceDebugger,
      ...forInjection,
      key,
      enabled,
      rulesKey: enabled ? key : 'off',
    };
  }

  private async describe(wanted: Desired): Promise<InForce> {
    const briefs = await this.parts.planner.briefs(wanted);
    const active = wanted.rulesets.flatMap((ruleset): Active[] => {
      const brief = briefs.get(ruleset.program.key);
      return wanted.enabled && brief ? [{ ...ruleset, brief }] : [];
    });
    return new InForce(active, this.parts.tabs.all(), wanted.enabled);
  }
}

// Brings the browser into line with what is stored and switched on. It always works from the whole desired state.
import type { RulePlacement } from '../../commands/results';
import { listed } from '../../engine/program';
import type { DnrRule } from '../../plan/dnr-rule';
import { claimRules, limitedToTabs, tabOffRules } from '../../plan/session-rules';
import type { Claim } from '../../plan/types';
import type { Attachments } from '../debugger/attachments';
import type { Gate } from '../gate';
import type { Catalog, Entry } from '../rulesets/catalog';
import { recall, remember } from '../session-memory';
import { hostOf, type Tab, type Tabs } from '../tabs';
import { coalesced, sleep } from '../timing';
import { DnrRefusal, dynamicRules, sessionRules } from './dnr-client';
import { type Active, InForce, isOnIn, type Profile, RECORDING } from './in-force';
import { Planner, type Wanted } from './planner';

const SESSION_QUOTA = 5000;
const DRAIN_MS = 30;
const EARLIER = { count: 3, ms: 60_000 };
const openTabs = (tabs: Tab[]) => tabs.map(({ id, url }) => ({ id, host: hostOf(url) }));

export class Enforcer {
  inForce = new InForce();
  /** What was in force until lately, newest first. */
  earlier: InForce[] = [];
  /** Resolves once the present state is in force in every open tab. */
  readonly sync = coalesced(() => this.reconcile());
  /** Each is called when new rules take over, and is waited for. */
  readonly followers: ((inForce: InForce) => unknown)[] = [];
  private readonly planner = new Planner();
  private dynamicKey?: string;
  private cacheKey?: string;
  private perTabRules = new Map<string, DnrRule[]>();

  constructor(
    private readonly catalog: Catalog,
    private readonly tabs: Tabs,
    private readonly attachments: Attachments,
    private readonly gate: Gate,
  ) {}

  /** True if the worker has only slept, and the browser still has everything in force. */
  async restore(): Promise<boolean> {
    const [settled] = await Promise.all([
      recall<{ dynamicKey: string; cacheKey: string }>('settled'),
      this.planner.restore(),
    ]);
    Object.assign(this, settled);
    const wanted = this.wanted();
    if (settled?.dynamicKey !== this.dynamicKeyOf(wanted)) return false;
    this.inForce = await this.describe(wanted);
    return true;
  }

  async placements({ file, program }: Entry): Promise<RulePlacement[]> {
    const planned = (await this.planner.plans(this.wanted())).get(file.id)?.placements;
    if (planned || !program) return planned ?? [];
    const ids = listed(Array.from(program.packed.fileOrder, (position) => program.peek(position))).map(({ id }) => id);
    return [...new Set(ids)].map((id) => ({ id, engine: 'off', reason: 'Its ruleset is switched off.' }));
  }

  private wanted(): Wanted {
    const tabs = this.tabs.all();
    const on = this.catalog.entries.flatMap(({ file, program, compiled }) => {
      const perTab = tabs.some(({ switches }) => isOnIn(switches, file.id, file.on) !== file.on);
      return program && (file.on || perTab) ? [{ program, perTab, stamp: compiled?.stamp }] : [];
    });
    const { forceDebugger } = this.catalog.settings;
    return {
      rulesets: on,
      forceDebugger,
      key: JSON.stringify([forceDebugger, on.map(({ stamp, perTab }) => [stamp, perTab])]),
    };
  }

  private dynamicKeyOf({ key }: Wanted): string {
    return this.catalog.enabled ? key : 'off';
  }

  private async describe(wanted: Wanted): Promise<InForce> {
    const { enabled, entries } = this.catalog;
    const briefs = await this.planner.briefs(wanted);
    const active = wanted.rulesets.flatMap(({ program }): Active[] => {
      const brief = briefs.get(program.id);
      const on = entries.some(({ file }) => file.id === program.id && file.on);
      return enabled && brief ? [{ program, brief, on }] : [];
    });
    return new InForce(active, this.tabs.all(), enabled);
  }

  private async reconcile(): Promise<void> {
    await this.tabs.save();
    for (;;) {
      try {
        return await this.enforce(this.wanted());
      } catch (error) {
        if (!(error instanceof DnrRefusal && this.planner.heed(error))) throw error;
      }
    }
  }

  /**
   * Make before break: the debugger takes on the new claims before DNR lets go of them, and gives up the old ones
   * only after DNR has them. So a request that comes in between still meets one version of the rules.
   */
  private async enforce(wanted: Wanted): Promise<void> {
    const dynamicKey = this.dynamicKeyOf(wanted);
    const tabs = this.tabs.all();
    const [last, next] = [this.inForce, await this.describe(wanted)];
    const perTabRules = await this.perTabRulesOf(wanted, next, tabs);
    const needing = tabs.filter((tab) => next.forTab(tab.id).needsDebugger(tab.url, tab.nextUrl));
    const isNew = dynamicKey !== this.dynamicKey;
    await this.attachments.cover(needing, [last, next], isNew);
    const unknown = needing.filter((tab) => tab.isolatesPopups === undefined && this.attachments.has(tab.id));
    await Promise.all(unknown.map((tab) => this.gate.inspect(tab)));
    const own = () => [...[...perTabRules.values()].flat(), ...this.tabRules(next, tabs, needing)];

    // Lets the requests that have passed DNR reach the debugger, before the next step changes the rules under them.
    const drain = () => (isNew && [last, next].some(({ overlaps }) => overlaps) ? sleep(DRAIN_MS) : undefined);

    const updates = sessionRules.updates + dynamicRules.updates;
    if (isNew) {
      await remember('settled', {});
      const leaving = [...this.perTabRules].flatMap(([id, rules]) => (perTabRules.has(id) ? [] : rules));
      const both = [...own(), ...leaving, ...this.claimRules(last, tabs)];
      await sessionRules.replace(both.length <= SESSION_QUOTA ? both : own()).catch(() => sessionRules.replace(own()));
      const plans = await this.planner.plans(wanted);
      const everywhere = wanted.rulesets.filter(({ perTab }) => !perTab && dynamicKey !== 'off');
      await dynamicRules.replace(everywhere.flatMap(({ program }) => plans.get(program.id)?.dnrRules ?? []));
      this.dynamicKey = dynamicKey;
      await drain();
      this.earlier = [last, ...this.earlier].slice(0, EARLIER.count);
      setTimeout(() => {
        this.earlier = this.earlier.filter((version) => version !== last);
      }, EARLIER.ms);
      this.inForce = next;
    }
    await sessionRules.replace(own());
    this.inForce = next;
    this.perTabRules = perTabRules;
    await Promise.all(this.followers.map((follow) => follow(next)));
    await drain();
    await this.attachments.narrow(needing, next);

    // What is in a page's memory cache never reaches the rules. A DNR update clears it, and spares the rationed call.
    const cacheKey = JSON.stringify([dynamicKey, next.active.map(({ on }) => on), this.tabs.signature]);
    const isCleared = sessionRules.updates + dynamicRules.updates > updates;
    if (cacheKey !== this.cacheKey && !isCleared) await chrome.webRequest.handlerBehaviorChanged();
    this.cacheKey = cacheKey;
    await remember('settled', { dynamicKey, cacheKey });
  }

  private async perTabRulesOf(wanted: Wanted, { active }: InForce, tabs: Tab[]): Promise<Map<string, DnrRule[]>> {
    const rules = new Map<string, DnrRule[]>();
    for (const { program, on } of active) {
      if (!wanted.rulesets.some((one) => one.program === program && one.perTab)) continue;
      const isOn = ({ switches }: Tab) => !switches.off && isOnIn(switches, program.id, on);
      const dnrRules = (await this.planner.plans(wanted)).get(program.id)?.dnrRules ?? [];
      rules.set(
        program.id,
        limitedToTabs(dnrRules, on, openTabs(tabs.filter(isOn)), openTabs(tabs.filter((tab) => !isOn(tab)))),
      );
    }
    return rules;
  }

  private tabRules(next: InForce, tabs: Tab[], needing: Tab[]): DnrRule[] {
    const off = next.active.length > 0 ? tabs.filter(({ switches }) => switches.off) : [];
    return [
      ...tabOffRules(openTabs(off), openTabs(tabs.filter((tab) => !off.includes(tab)))),
      ...this.claimRules(next, needing),
      ...(this.catalog.settings.catchNewTabs ? this.gate.rules(next, tabs, needing) : []),
    ];
  }

  private claimRules(inForce: InForce, tabs: Tab[]): DnrRule[] {
    const attached = tabs.map(({ id }) => id).filter((id) => this.attachments.has(id));
    const workers = this.attachments.workers().filter(({ tabIds }) => tabIds.some((id) => attached.includes(id)));
    const rulesFor = (claims: Claim[], takes: (profile: Profile) => boolean) => {
      const tabIds = attached.filter((id) => takes(inForce.forTab(id)));
      const served = workers.filter(({ origin, tabIds }) => takes(inForce.forWorker(origin, tabIds)));
      return claimRules(claims, tabIds, [...new Set(served.flatMap(({ origin }) => hostOf(origin) ?? []))]);
    };
    return [
      ...inForce.active.flatMap((ruleset) =>
        rulesFor(ruleset.brief.claims, ({ rulesets }) => rulesets.includes(ruleset)),
      ),
      ...rulesFor([RECORDING], ({ recording }) => recording),
    ];
  }
}

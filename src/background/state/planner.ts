import { plan } from '../../plan/plan';
import type { Brief, PlanRequest, RulesetPlan } from '../../plan/types';
import { Recent } from '../runtime/recent';
import { recall, remember } from '../runtime/session-memory';
import type { Refusal } from './transport';

export interface Wanted
  extends Pick<
    PlanRequest,
    'rulesets' | 'browser' | 'useDebugger' | 'forceDebugger' | 'mayUseUserScripts' | 'hasOffTabs'
  > {
  /** Differs whenever the plan may. */
  key: string;
}

/** Why the browser will not take a regex, if it will not. */
export type RegexCheck = (
  regex: string,
  isCaseSensitive?: boolean,
  requireCapturing?: boolean,
) => Promise<string | undefined>;

const MAX_REFUSED_RULES = 20;

/** Keeps the plan for the rulesets that are on, and plans again around whatever the browser refuses. */
export class Planner {
  private current?: { key: string; plans: Map<string, RulesetPlan> };
  private recalled?: { key: string; briefs: [string, Brief][] };
  private readonly checked = new Recent<string | undefined>(20_000);
  private refused: { key: string; rules: Map<string, string>; all?: string } = { key: '', rules: new Map() };

  constructor(private readonly regexRefusal: RegexCheck) {}

  async restore(): Promise<void> {
    this.recalled = await recall('briefs');
  }

  /** Needs no planning if the worker has merely slept. */
  async briefs(wanted: Wanted): Promise<Map<string, Brief>> {
    if (this.recalled?.key !== wanted.key) await this.plans(wanted);
    return new Map(this.recalled?.briefs);
  }

  async plans(wanted: Wanted): Promise<Map<string, RulesetPlan>> {
    if (this.current?.key === wanted.key) return this.current.plans;
    if (this.refused.key !== wanted.key) this.refused = { key: wanted.key, rules: new Map() };
    for (;;) {
      const refusedRegexes = new Map([...this.checked].flatMap(([regex, why]) => (why ? [[regex, why] as const] : [])));
      const plans = plan({ ...wanted, refusedRegexes, refusedRules: this.refused.rules, refusedAll: this.refused.all });
      if (!(await this.regexesPass(plans))) continue;
      this.current = { key: wanted.key, plans };
      this.recalled = { key: wanted.key, briefs: [...plans].map(([id, { brief }]) => [id, brief]) };
      await remember('briefs', this.recalled);
      return plans;
    }
  }

  /** False if there is nothing left to take out of DNR. */
  heed({ owner, message }: Refusal): boolean {
    if (this.refused.all) return false;
    if (owner && this.refused.rules.size < MAX_REFUSED_RULES)
      this.refused.rules.set(owner, `The browser refused it: ${message}`);
    else this.refused.all = `The browser refused to take the rules: ${message}`;
    this.current = undefined;
    this.recalled = undefined;
    return true;
  }

  private async regexesPass(plans: Map<string, RulesetPlan>): Promise<boolean> {
    const filters = [...plans.values()].flatMap(({ dnrRules, brief }) => [
      ...dnrRules.map(({ condition, action }) => ({
        ...condition,
        captures: 'redirect' in action && 'regexSubstitution' in action.redirect,
      })),
      ...brief.claims.flatMap(({ allow }) => allow.map((filter) => ({ ...filter, captures: false }))),
    ]);
    const refusals = filters.map(async ({ regexFilter, isUrlFilterCaseSensitive, captures }) => {
      if (!regexFilter || this.checked.has(regexFilter)) return undefined;
      const refusal = await this.regexRefusal(regexFilter, isUrlFilterCaseSensitive, captures);
      this.checked.set(regexFilter, refusal);
      return refusal;
    });
    return !(await Promise.all(refusals)).some(Boolean);
  }
}

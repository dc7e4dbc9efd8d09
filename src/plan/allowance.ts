// Writes each rule's DNR rules, for as long as the browser's quotas last.

import { ruleKey } from '../rules/exchange';
import type { Analysis } from './analysis';
import { headerAction } from './dnr-action';
import { type DnrRule, FIREFOX_QUOTA, PRIORITY, QUOTA, type Quota } from './dnr-rule';
import { canBeSentEmpty, isPolicy } from './header-support';
import { cutsOff } from './order';
import { leaveToEngine, mayRunTogether, type Placed, warn } from './placed';
import { ReachIndex } from './reach';
import type { PlanRequest } from './types';

export class Allowance {
  private readonly left: Quota;

  constructor(private readonly request: PlanRequest) {
    this.left = { ...(request.quota ?? (request.browser === 'firefox' ? FIREFOX_QUOTA : QUOTA)) };
  }

  /** Gives the rule these DNR rules, or says why not. */
  grant(placed: Placed, rules: DnrRule[]): string | undefined {
    const regexes = rules.flatMap(({ condition }) => condition.regexFilter ?? []);
    const refusal =
      (rules.length > 0 ? this.request.refusedAll : undefined) ??
      this.request.refusedRules?.get(ruleKey(placed.program, placed.rule.id)) ??
      regexes.map((regex) => this.request.refusedRegexes?.get(regex)).find(Boolean);
    if (refusal) return refusal;
    // A rule that names tabs has a twin for service workers, which have no tab.
    const cost: Partial<Quota> = placed.perTab
      ? { session: 2 * rules.length, regex: 2 * regexes.length }
      : {
          dynamic: rules.length,
          unsafe: rules.filter(({ action }) => action.type !== 'block').length,
          regex: regexes.length,
        };
    const kinds = Object.entries(cost) as [keyof Quota, number][];
    if (kinds.some(([kind, count]) => count > this.left[kind])) return 'The browser’s quota of rules is full.';
    for (const [kind, count] of kinds) this.left[kind] -= count;
    placed.dnrRules = [...(placed.dnrRules ?? []), ...rules];
    return undefined;
  }
}

export const rulesFor = ({ rule, program }: Placed, action: DnrRule['action'], priority: number): DnrRule[] =>
  rule.conditions?.map((condition) => ({ priority, condition, action, owner: ruleKey(program, rule.id) })) ?? [];

/** Gives DNR the edits that only it can make well. Other edits of those headers go with them, to keep their order. */
export function pinEdits(rulesets: Placed[][], allowance: Allowance): void {
  const running = (placed: Placed) => placed.engine === 'dnr' || placed.engine === 'held';
  const wantsDnr = ({ stage, dnrOnly, edits }: Analysis) =>
    [...dnrOnly, ...edits.map(({ header }) => header).filter((name) => stage === 'response' && isPolicy(name))].map(
      (name) => stage + name,
    );
  const special = new Set(rulesets.flat().flatMap((placed) => (running(placed) ? wantsDnr(placed.rule) : [])));
  if (special.size === 0) return;
  const writers = new ReachIndex(
    rulesets.flat().filter(({ engine, rule }) => engine === 'held' && rule.writesIdentity),
  );
  const isUnpinned = ({ rule }: Placed) => !rule.conditions || !rule.edits.some(({ header }) => canBeSentEmpty(header));
  for (const ruleset of rulesets) {
    const stopping = new ReachIndex(ruleset.filter((placed) => running(placed) && placed.rule.stop));
    for (const placed of ruleset.filter((one) => running(one) && !one.rule.ends)) {
      const { stage, edits, conditions, dnrOnly } = placed.rule;
      const wanted = edits.filter(({ header, operation }) => special.has(stage + header) && operation !== 'append');
      if (wanted.length + dnrOnly.length === 0) continue;
      // A pinned edit has the last word. Where it must not, the debugger's empty header is the lesser evil.
      const mayBeStopped = stopping.meets(placed.reaches, (other) => cutsOff(other, placed));
      const mustYield =
        mayBeStopped ||
        writers.meets(
          placed.reaches,
          (other) => other.ordinal > placed.ordinal && mayRunTogether(other, placed) && isUnpinned(other),
        );
      const own = wanted.filter(
        ({ header }) => !(mustYield && canBeSentEmpty(header)) && !(mayBeStopped && isPolicy(header)),
      );
      const rules = rulesFor(placed, headerAction(stage, own), PRIORITY.pinned(placed.ordinal));
      if (conditions && own.length > 0 && !allowance.grant(placed, rules))
        placed.pinned = own.map(({ header }) => header);
      for (const header of dnrOnly.filter((name) => !placed.pinned?.includes(name))) {
        const outcome = canBeSentEmpty(header)
          ? 'is sent empty rather than removed'
          : 'stays as the browser or server made it';
        warn(
          placed,
          `In the debugger, the ${header} header ${outcome}. Only the browser’s own rules can make this edit, and they cannot take this rule.`,
        );
      }
      if (placed.pinned && mayBeStopped) {
        warn(
          placed,
          `The browser makes its edit to ${placed.pinned.join(', ')} even where an earlier rule stops the ruleset.`,
        );
      }
    }
  }
}

export function placeInDnr(placed: Placed, allowance: Allowance): void {
  const { action, edits, stage } = placed.rule;
  if (placed.engine !== 'dnr' || !action) return;
  const rest = edits.filter(({ header }) => !placed.pinned?.includes(header));
  const rules =
    action.type !== 'modifyHeaders'
      ? rulesFor(placed, action, PRIORITY.ending(placed.ordinal))
      : rest.length > 0
        ? rulesFor(placed, headerAction(stage, rest), PRIORITY.header(placed.ordinal))
        : [];
  const refusal = allowance.grant(placed, rules);
  if (refusal) leaveToEngine(placed, refusal);
}

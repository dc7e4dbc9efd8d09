// The rules that an entry's buttons make. Each kind is there once for a request, so a second click changes the first's rule.

import type { LogEntry, RulesetSummary } from '../../src/commands/results';
import { stableFormOf } from '../../src/http/volatile';
import { printJson, textOf } from '../../src/json/value';
import type { Condition } from '../../src/rules/condition';
import { comparisonsIn } from '../../src/rules/condition';
import type { Rule } from '../../src/rules/ruleset';
import { addRules, changeText, ownRuleset } from '../../src/ui/add-rules';
import { rulesWrittenIn, switched, withoutRule, withRuleChanged } from '../../src/ui/own-rules';
import { idFor } from '../../src/ui/recipes';
import { sluice } from '../../src/ui/sluice';
import { refreshStored, tabs } from '../shell/state';

export type Kind = 'mock' | 'fail' | 'slow';

/** The same for two requests that differ only in a cache-buster. */
const keyOf = (when?: Condition) =>
  printJson(
    comparisonsIn(when).map((one) => (one.op === 'resembles' ? stableFormOf(textOf(one.value ?? '')).text : one)),
  );

/** The rule of that kind for these requests, among the user's own. */
export function quickRuleIn(text: string, kind: Kind, { when }: Omit<Rule, 'id'>): Rule | undefined {
  const isPlain = (rule: Rule) => rule.do.every(({ type }) => type === 'respond' || type === 'delay');
  return rulesWrittenIn(text, `"${kind}-`).find(
    ({ rule }) => rule?.id.startsWith(`${kind}-`) && isPlain(rule) && keyOf(rule.when) === keyOf(when),
  )?.rule;
}

const switchedOffIn = (text: string, rule?: Rule) => (rule ? withRuleChanged(text, rule.id, switched(false)) : text);

export const ownRulesetFor = ({ tabId }: LogEntry, all: readonly RulesetSummary[]): RulesetSummary | undefined =>
  ownRuleset(
    all,
    tabs.value.find((tab) => tab.tabId === tabId),
  );

/** Saves it in place of the last one of its kind. */
export async function saveQuickRule(kind: Kind, rule: Omit<Rule, 'id'>, entry: LogEntry) {
  const prepare = (text: string) => {
    const old = quickRuleIn(text, kind, rule);
    const rest = old ? withoutRule(text, old.id) : text;
    // A failure that is on would otherwise stay on, behind the mock.
    return kind === 'mock' ? switchedOffIn(rest, quickRuleIn(rest, 'fail', rule)) : rest;
  };
  const added = await addRules(ownRulesetFor(entry, await sluice.summaries()), idFor(kind, entry.url), [rule], prepare);
  // The next click must find a ruleset that has just been made.
  [tabs.value] = await Promise.all([sluice.tabs(), refreshStored()]);
  return added;
}

export const switchOffQuickRule = async (rule: Rule, entry: LogEntry): Promise<unknown> =>
  changeText(ownRulesetFor(entry, await sluice.summaries()), (text) => switchedOffIn(text, rule));

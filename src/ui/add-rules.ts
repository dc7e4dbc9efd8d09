// Puts new rules into a stored ruleset.

import type { ChangeReport, RulesetSummary, TabStatus } from '../commands/results';
import { isOnSites } from '../http/site';
import { skipTrivia } from '../json/scan';
import type { Json } from '../json/value';
import { isError } from '../rules/problem';
import type { Rule } from '../rules/ruleset';
import { rulesWrittenIn } from './own-rules';
import { placeFor } from './rule-order';
import { say, sayReport } from './say';
import { sluice } from './sluice';
import { insertAt } from './source/edit';
import { printSource } from './source/print';

export const EMPTY_RULESET = '{\n  "sluice": 1,\n  "rules": []\n}\n';
const OWN_RULES = 'my-rules';

/** `stem`, or else the first of `stem-2`, `stem-3`… that is free. */
function freeName(stem: string, isTaken: (name: string) => boolean): string {
  for (let count = 1; ; count++) {
    const name = count === 1 ? stem : `${stem}-${count}`;
    if (!isTaken(name)) return name;
  }
}

export const freeFileName = (stem: string, files: readonly { name: string }[]): string =>
  `${freeName(stem, (name) => files.some((file) => file.name === `${name}.json`))}.json`;

export const freeId = (stem: string, text: string): string => freeName(stem, (id) => text.includes(JSON.stringify(id)));

/** The rules go together, under one id, where they can run. `at` is the position of the first. */
export function withRules(
  text: string,
  stem: string,
  rules: Omit<Rule, 'id'>[],
): { text: string; id: string; at: number } {
  const id = freeId(stem, text);
  const at = placeFor(
    rules[0] ?? { do: [] },
    rulesWrittenIn(text).map(({ rule }) => rule),
  );
  const add = (before: string, rule: Omit<Rule, 'id'>) =>
    insertAt(before, ['rules'], at, printSource({ id, ...rule } as Json));
  return { id, at, text: rules.reduceRight(add, text) };
}

export const takesRules = ({ format, damaged, linked, name }: RulesetSummary): boolean =>
  format === 'sluice' && !damaged && !linked && !/\.ya?ml$/i.test(name);

/** Where quick rules go unless the user says otherwise. For a tab, it is one that runs there: one that is off stays off. */
export function ownRuleset(
  rulesets: readonly RulesetSummary[],
  tab?: TabStatus,
  stem = OWN_RULES,
): RulesetSummary | undefined {
  const runs = ({ id, sites }: RulesetSummary) =>
    !tab || (tab.rulesets.some((one) => one.id === id && one.on) && (!sites || isOnSites(sites, tab.url)));
  return rulesets.find((ruleset) => ruleset.name.startsWith(stem) && takesRules(ruleset) && runs(ruleset));
}

export function refusalOf({ problems, conflict, breaks }: ChangeReport): string {
  if (conflict !== undefined) return say('The ruleset was changed elsewhere. Try again.');
  if (breaks.length > 0) return say('That would break {names}.', { names: breaks.map(({ name }) => name).join(', ') });
  return (
    problems
      .filter(isError)
      .map(({ message }) => sayReport(message))
      .join(' ') || say('Nothing was changed.')
  );
}

/** Changes a JSON ruleset's text. Without a target, one is made and named after `stem`. Throws if it was not saved. */
export async function changeText(
  target: RulesetSummary | undefined,
  change: (text: string) => string,
  stem = OWN_RULES,
): Promise<RulesetSummary> {
  const before = target ? (await sluice.exportRuleset(target.id)).text : EMPTY_RULESET;
  if (before[skipTrivia(before, 0)] !== '{') throw new Error(say('Rules can only be added to a JSON ruleset.'));
  const text = change(before);
  if (target && text === before) return target;
  const report = await sluice.saveRuleset(
    target
      ? { id: target.id, text, baseRevision: target.revision }
      : { name: freeFileName(stem, [...(await sluice.summaries()), ...(await sluice.dataFiles())]), text },
  );
  if (!report.done || !report.ruleset) throw new Error(refusalOf(report));
  return report.ruleset;
}

/** `prepare` changes the text first, in the same save. */
export async function addRules(
  target: RulesetSummary | undefined,
  stem: string,
  rules: Omit<Rule, 'id'>[],
  prepare = (text: string) => text,
) {
  let id = '';
  const ruleset = await changeText(target, (before) => {
    const added = withRules(prepare(before), stem, rules);
    id = added.id;
    return added.text;
  });
  return { ruleset, id };
}

// Changes to one stored rule, from a page that has no editor open on its ruleset.
import type { RulesetSummary } from '../commands/results';
import { changeText, freeFileName, refusalOf, takesRules } from './add-rules';
import { rulesWrittenIn, switched, withRuleChanged } from './own-rules';
import { sluice } from './sluice';

export async function summaryOf(rulesetId: string): Promise<RulesetSummary> {
  const ruleset = (await sluice.summaries()).find(({ id }) => id === rulesetId);
  if (!ruleset) throw new Error(`There is no ruleset with the id "${rulesetId}".`);
  return ruleset;
}

/** In its text if the form could do that, and else beside the text. */
export async function switchStoredRule(rulesetId: string, id: string, on: boolean): Promise<void> {
  const ruleset = await summaryOf(rulesetId);
  const text = takesRules(ruleset) ? (await sluice.exportRuleset(rulesetId)).text : '';
  const isWritten = rulesWrittenIn(text, JSON.stringify(id)).some(({ rule }) => rule?.id === id);
  if (isWritten) await changeText(ruleset, (before) => withRuleChanged(before, id, switched(on)));
  if (!isWritten || Object.hasOwn(ruleset.ruleSwitches ?? {}, id)) await sluice.setRule(rulesetId, id, on);
}

/** Makes a copy in the Sluice format, which takes the original's place in the order, its switches and its profiles. */
export async function convertInPlace(original: RulesetSummary): Promise<RulesetSummary> {
  const { name, text } = await sluice.convertRuleset(original.id);
  const [rulesets, dataFiles, tabs] = await Promise.all([sluice.summaries(), sluice.dataFiles(), sluice.tabs()]);
  const free = freeFileName(name.replace(/\.json$/, ''), [...rulesets, ...dataFiles]);
  const report = await sluice.saveRuleset({ name: free, text, on: false });
  const copy = report.done ? report.ruleset : undefined;
  if (!copy) throw new Error(refusalOf(report));
  await sluice.reorderRulesets(rulesets.flatMap(({ id }) => (id === original.id ? [copy.id, id] : id)));
  if (original.profile !== undefined) await sluice.setProfile(copy.id, original.profile);
  await sluice.setRuleset(copy.id, original.on);
  await sluice.setRuleset(original.id, false);
  for (const tab of tabs) {
    const { on = original.on, profile } = tab.rulesets.find(({ id }) => id === original.id) ?? {};
    if (profile !== undefined && profile !== original.profile) await sluice.setProfile(copy.id, profile, tab.tabId);
    if (on !== original.on) await sluice.setRuleset(copy.id, on, tab.tabId);
  }
  return copy;
}

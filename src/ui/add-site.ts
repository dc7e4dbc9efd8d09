import type { Miss } from '../commands/results';
import { refusalOf, takesRules } from './add-rules';
import { withSite } from './limits';
import { say } from './say';
import { sluice } from './sluice';

/** Lets a limited rule run on one more site. Throws if its limit is in a file that cannot be edited here. */
export async function addSite({ rulesetId: id, rule, limitedBy }: Omit<Miss, 'url'>, site: string): Promise<void> {
  const ruleset = (await sluice.summaries()).find((one) => one.id === id);
  if (!ruleset) return;
  if (limitedBy.includes('rule')) {
    const { name, text: before } = await sluice.exportRuleset(id);
    const text = takesRules(ruleset) ? withSite(before, rule, site) : before;
    if (text === before)
      throw new Error(say('This rule’s own condition names its sites. Open {name} to change it.', { name }));
    const report = await sluice.saveRuleset({ id, text, baseRevision: ruleset.revision });
    if (!report.done) throw new Error(refusalOf(report));
  }
  if (limitedBy.includes('ruleset')) await sluice.setSites(id, [...(ruleset.sites ?? []), site]);
}

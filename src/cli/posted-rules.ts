// RelayCore's clients post one rule at a time. Each is a ruleset of its own, and together they act as one list.
import type { Sluice } from '../commands/table';
import { loadRuleset } from '../formats';
import type { Rule } from '../rules/ruleset';

/** The name that the API gives a ruleset that is posted with none. */
export const postedName = (number: number): string => `api-${number}.json`;
const isPostedName = (name: string) => /^api-\d+\.json$/.test(name);

/** Undefined unless the text is one RelayCore rule and nothing more. */
export function singleRuleIn(text: string): Rule | undefined {
  const name = postedName(0);
  const { format, ruleset, origins } = loadRuleset(name, new Map([[name, { name, content: text }]]));
  return format === 'relaycore' && origins.length === 1 && origins[0]?.pointer === '' ? ruleset?.rules[0] : undefined;
}

/** In running order. */
export async function postedRules(sluice: Sluice): Promise<{ id: string; rule: Rule }[]> {
  const posted = (await sluice.summaries()).filter(({ name, format }) => format === 'relaycore' && isPostedName(name));
  const rules = await Promise.all(posted.map(async ({ id }) => singleRuleIn((await sluice.exportRuleset(id)).text)));
  return posted.flatMap(({ id }, at) => (rules[at] ? { id, rule: rules[at] } : []));
}

/** Sorts them among the places that they have. */
export async function sortPostedRules(sluice: Sluice): Promise<void> {
  const posted = await postedRules(sluice);
  const sorted = posted.toSorted(
    ({ rule: a }, { rule: b }) => (a.phase ?? 0) - (b.phase ?? 0) || (b.priority ?? 0) - (a.priority ?? 0),
  );
  if (sorted.every((one, at) => one === posted[at])) return;
  const places = new Map(posted.map(({ id }, at) => [id, sorted[at]?.id]));
  await sluice.reorderRulesets((await sluice.summaries()).map(({ id }) => places.get(id) ?? id));
}

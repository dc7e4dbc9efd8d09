// Header rules, which the popup makes and edits itself.

import type { RulesetSummary } from '../src/commands/results';
import { printJson } from '../src/json/value';
import { RESPONSE_ONLY } from '../src/rules/doubts';
import type { Rule } from '../src/rules/ruleset';
import { changeText, ownRuleset, takesRules, withRules } from '../src/ui/add-rules';
import { limitedTo } from '../src/ui/limits';
import { rulesWrittenIn, switched, withRuleChanged } from '../src/ui/own-rules';
import { say } from '../src/ui/say';
import { sluice } from '../src/ui/sluice';
import { setAt } from '../src/ui/source/edit';
import { convertInPlace, summaryOf } from '../src/ui/stored-rules';

/** The last edit of a header wins, so this ruleset is kept last. It holds nothing that an earlier place would help. */
const OWN_HEADERS = 'my-headers';

export const HEADER_NAMES = [
  ...['Accept', 'Accept-Language', 'Authorization', 'Cache-Control', 'Content-Type', 'Cookie', 'Origin', 'Referer'],
  ...['User-Agent', 'X-Api-Key', 'X-CSRF-Token', 'X-Debug', 'X-Forwarded-For', 'X-Request-Id', 'X-Requested-With'],
  ...['Access-Control-Allow-Origin', 'Content-Security-Policy', 'X-Frame-Options'],
];

type Unnamed = Omit<Rule, 'id'>;

/** Its one action, if that sets a header. */
export function headerOf({ do: [action, ...others] }: Unnamed): { name: string; value: string } | undefined {
  return others.length === 0 && action?.type === 'setHeader' ? action : undefined;
}

const targetOf = (rule: Unnamed) =>
  printJson([rule.stage ?? 'request', rule.when, rule.profiles, headerOf(rule)?.name.toLowerCase()]);

/** Two values for one header of the same requests. Only one can be on. */
export const areRivals = (a: Unnamed, b: Unnamed): boolean => Boolean(headerOf(a)) && targetOf(a) === targetOf(b);

/** It goes to the site's own hosts only, so that a token never reaches a third party. */
export async function addHeader(site: string, tabId: number, name: string, value: string): Promise<void> {
  const rule: Unnamed = limitedTo([site], {
    ...(RESPONSE_ONLY.test(name) && { stage: 'response' as const }),
    when: { field: 'host', op: 'domain', value: site } as const,
    do: [{ type: 'setHeader' as const, name, value }],
  });
  const add = (before: string) => {
    const rivals = rulesWrittenIn(before).filter((other) => other.rule && areRivals(rule, other.rule));
    const text = rivals.reduceRight((now, { start }) => switched(false)(now, start), before);
    return withRules(text, name.toLowerCase(), [rule]).text;
  };
  const rulesets = await sluice.summaries();
  const own = ownRuleset(rulesets, OWN_HEADERS);
  const { id } = await changeText(own, add, OWN_HEADERS);
  if (own && own !== rulesets.at(-1))
    await sluice.reorderRulesets([...rulesets.flatMap((one) => (one === own ? [] : one.id)), id]);
  await sluice.setRuleset(id, true, tabId);
}

/** A ruleset of another format gives way to a copy in the Sluice format. Gives that copy, if one was made. */
export async function setHeaderValue(
  rulesetId: string,
  id: string,
  value: string,
): Promise<RulesetSummary | undefined> {
  const original = await summaryOf(rulesetId);
  const copy = takesRules(original) || original.linked ? undefined : await convertInPlace(original);
  await changeText(copy ?? original, (before) => {
    if (!rulesWrittenIn(before, JSON.stringify(id)).some(({ rule }) => rule?.id === id))
      throw new Error(
        say('This value comes from a ruleset that {name} extends. Change it there.', { name: original.name }),
      );
    return withRuleChanged(before, id, (text, from) => setAt(text, ['do', 0, 'value'], JSON.stringify(value), from));
  });
  return copy;
}

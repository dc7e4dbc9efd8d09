// Header rules, which the popup makes and edits itself.

import type { RulesetSummary, TabStatus } from '../src/commands/results';
import { printJson } from '../src/json/value';
import type { Condition } from '../src/rules/condition';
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

export const setSameHeader = (a: Unnamed, b: Unnamed): boolean =>
  Boolean(headerOf(a)) &&
  headerOf(a)?.name.toLowerCase() === headerOf(b)?.name.toLowerCase() &&
  (a.stage ?? 'request') === (b.stage ?? 'request');

/** Two values for one header of the same requests. Only one can be on. */
export const areRivals = (a: Unnamed, b: Unnamed): boolean =>
  setSameHeader(a, b) && printJson([a.when, a.profiles]) === printJson([b.when, b.profiles]);

/** The header that the user touched last wins, if it is one of their own. */
export async function putLast({ id, name }: RulesetSummary): Promise<void> {
  const ids = (await sluice.summaries()).map((one) => one.id);
  if (name.startsWith(OWN_HEADERS) && ids.at(-1) !== id)
    await sluice.reorderRulesets([...ids.filter((one) => one !== id), id]);
}

/** It goes from the site's pages to its own hosts and the `others`, so that a token reaches no third party unasked. */
export async function addHeader(
  tab: TabStatus,
  site: string,
  others: string[],
  name: string,
  value: string,
): Promise<void> {
  const hosts = [site, ...others].map((one): Condition => ({ field: 'host', op: 'domain', value: one }));
  const rule: Unnamed = limitedTo([site], {
    ...(RESPONSE_ONLY.test(name) && { stage: 'response' as const }),
    when: hosts.length > 1 ? { any: hosts } : hosts[0],
    do: [{ type: 'setHeader' as const, name, value }],
  });
  const add = (before: string) => {
    const rivals = rulesWrittenIn(before).filter((other) => other.rule && areRivals(rule, other.rule));
    const text = rivals.reduceRight((now, { start }) => switched(false)(now, start), before);
    return withRules(text, name.toLowerCase(), [rule]).text;
  };
  await putLast(await changeText(ownRuleset(await sluice.summaries(), tab, OWN_HEADERS), add, OWN_HEADERS));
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
  await putLast(original);
  return copy;
}

// An action with a `from` limits its rule to the URLs under it.
import { extentOf, restAfter } from '../http/prefix';
import { definitionOf } from './actions';
import type { Comparison, Condition } from './condition';
import type { Rule } from './ruleset';

const prefixesOf = (rule: Rule): string[] => rule.do.flatMap((action) => definitionOf(action).prefixes?.(action) ?? []);

function comparisonsFor(prefix: string): Comparison[] {
  const { starts, whole } = extentOf(prefix);
  return [
    ...starts.map((value): Comparison => ({ field: 'url', op: 'prefix', value })),
    ...(whole ? [{ field: 'url', op: 'equals', value: whole } as const] : []),
  ];
}

/** The rule with that limit as a part of its condition. */
export function withExtent(rule: Rule): Rule {
  const prefixes = prefixesOf(rule);
  if (prefixes.length === 0) return rule;
  const under: Condition = { any: prefixes.flatMap(comparisonsFor) };
  return { ...rule, when: rule.when ? { all: [under, rule.when] } : under };
}

/** If the URL is outside the limit, one comparison that says so. */
export function unmetExtent(rule: Rule, url: string): Comparison | undefined {
  const prefixes = prefixesOf(rule);
  const isInside = prefixes.some((prefix) => restAfter(prefix, url) !== undefined);
  return isInside ? undefined : prefixes.flatMap(comparisonsFor)[0];
}

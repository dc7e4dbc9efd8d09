// Limiting rules to the pages of some sites, and widening that again.
import { ALL_SITES, readSite } from '../http/site';
import type { Json } from '../json/value';
import { type Comparison, type Condition, childrenOf, comparisonsIn, isComparison } from '../rules/condition';
import { isAboutPage, pagesOf } from '../rules/pages';
import type { Rule } from '../rules/ruleset';
import { say } from './say';
import { insertAt, setAt } from './source/edit';
import { printSource } from './source/print';
import { readSource } from './source/read';
import { childrenAt, type Path, sourceOf, spanAt } from './source/spans';

const onSite = (site: string): Comparison => ({ field: 'pageSite', op: 'domain', value: site });

/** Reads a list as people type it. An empty one, or "*", is every site. */
export function readSites(typed: string): { sites: string[]; problem?: string } {
  const words = typed.split(/[\s,;，、]+/).filter(Boolean);
  if (words.includes(ALL_SITES)) return { sites: [] };
  const bad = words.find((word) => !readSite(word));
  return {
    sites: [...new Set(words.flatMap((word) => readSite(word) ?? []))],
    problem: bad && say('{text} is not a site such as example.com.', { text: bad }),
  };
}

/** With no sites, the rule stays as it is. */
export function limitedTo<R extends Pick<Rule, 'when'>>(sites: string[], rule: R): R {
  if (sites.length === 0) return rule;
  const limit = sites.length === 1 ? onSite(sites[0] as string) : { any: sites.map(onSite) };
  const { when } = rule;
  return { ...rule, when: when ? { all: [...('all' in when ? when.all : [when]), limit] } : limit };
}

/** The largest parts of a condition that do nothing but limit it to pages. */
function limitsIn(condition: Condition, path: Path): [Condition, Path][] {
  if (pagesOf(condition) === 'all') return [];
  if (comparisonsIn(condition).every(isAboutPage)) return [[condition, path]];
  const key = 'all' in condition ? 'all' : 'any';
  return childrenOf(condition).flatMap((child, at) => limitsIn(child, [...path, key, at]));
}

/** Lets a rule of a JSON ruleset in the Sluice format run on one more site. The text is the same if it has no such rule. */
export function withSite(source: string, ruleId: string, site: string): string {
  const added = printSource({ ...onSite(site) } as Json);
  let text = source;
  // From the end, so that the offsets of the earlier ones hold.
  for (const { start, end } of childrenAt(source, spanAt(source, ['rules'])?.start ?? -1).toReversed()) {
    const own = source.slice(start, end);
    const rule = own.includes('page') ? (readSource(own) as Rule | undefined) : undefined;
    for (const [limit, path] of rule?.id === ruleId && rule.when ? limitsIn(rule.when, ['when']) : []) {
      const span = spanAt(text, path, start);
      if (!isComparison(limit) && 'any' in limit)
        text = insertAt(text, [...path, 'any'], limit.any.length, added, start);
      else if (span) text = setAt(text, path, `{ "any": [${sourceOf(text, span)}, ${added}] }`, start);
    }
  }
  return text;
}

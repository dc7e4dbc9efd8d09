// From a rule as it is written to the rules that run.
import { withMeantAddresses } from './addresses';
import { type Condition, isComparison } from './condition';
import { withExtent } from './extent';
import { FIELDS } from './fields';
import type { Rule } from './ruleset';
import { stagesOf } from './vocabulary';

export const asMeant = (rule: Rule): Rule => withExtent(withMeantAddresses(rule));

/** What the request line alone can tell of a condition. `unknown` is the answer that keeps it wide. */
function atTarget(condition: Condition, unknown = true): Condition {
  if ('not' in condition) return { not: atTarget(condition.not, !unknown) };
  if ('all' in condition) return { all: condition.all.map((one) => atTarget(one, unknown)) };
  if (!isComparison(condition)) return { any: condition.any.map((one) => atTarget(one, unknown)) };
  return FIELDS[condition.field].known === 'target' ? condition : unknown ? { all: [] } : { any: [] };
}

export const cacheControlOf = (rule: Rule): string[] =>
  rule.do.flatMap((action) =>
    (action.type === 'setHeader' || action.type === 'addHeader') &&
    /^cache-control$/i.test(action.name) &&
    stagesOf(rule.stage).includes('response')
      ? action.value
      : [],
  );

export const forbidsCaching = (value: string): boolean => /no-store|no-cache|max-age=0\b/i.test(value);

/** The browser has cached a response before any rule edits it, so the request has to go past the cache. */
function pastTheCache(rule: Rule): Rule[] {
  if (!cacheControlOf(rule).some(forbidsCaching)) return [];
  const { id, enabled, profiles, when, part = '' } = rule;
  return [
    {
      id,
      part: `${part} past the cache`.trim(),
      enabled,
      profiles,
      quiet: true,
      phase: Number.MIN_SAFE_INTEGER,
      when: when && atTarget(when),
      do: [{ type: 'setHeader', name: 'Cache-Control', value: 'no-cache' }],
    },
  ];
}

export const asRun = (written: readonly Rule[]): Rule[] => {
  const meant = written.map(asMeant);
  return meant.concat(meant.flatMap(pastTheCache));
};

// What the user has chosen for a ruleset. It is kept beside the text, so it works for every format.

import { ALL_SITES, readSite } from '../../../http/site';
import { obstacleOf, PART_OFF } from '../../../loading/exports/carry';
import { withProfileFirst } from '../../../rules/profiles';
import type { Rule, Ruleset } from '../../../rules/ruleset';
import type { FileRecord } from '../../../store/database';

/** Sites that have passed `sitesSchema`, as they are stored. */
export const storedSites = (given: string[] | null | undefined): FileRecord['sites'] =>
  given?.includes(ALL_SITES)
    ? [ALL_SITES]
    : given
      ? [...new Set(given.flatMap((site) => readSite(site) ?? []))]
      : undefined;

/** A ruleset with the sites that the user chose for it, if they did. */
export const withChosenSites = <Ruleset extends { sites?: string[] }>(
  ruleset: Ruleset,
  { sites }: FileRecord,
): Ruleset => (sites ? { ...ruleset, sites: sites.includes(ALL_SITES) ? undefined : sites } : ruleset);

/** A rule that could not be carried over from its format stays off. */
export function withRuleSwitches(ruleset: Ruleset, { ruleSwitches }: FileRecord): Ruleset {
  if (!ruleSwitches) return ruleset;
  const running = new Set(ruleset.rules.flatMap(({ id, enabled }) => (enabled === false ? [] : id)));
  const switched = (rule: Rule): Rule => {
    const on = Object.hasOwn(ruleSwitches, rule.id) ? ruleSwitches[rule.id] : undefined;
    if (on === undefined || on === running.has(rule.id) || (on && (obstacleOf(rule) || PART_OFF in rule))) return rule;
    return { ...rule, enabled: on ? undefined : false };
  };
  return { ...ruleset, rules: ruleset.rules.map(switched) };
}

export const asChosen = (ruleset: Ruleset, file: FileRecord): Ruleset =>
  withProfileFirst(withRuleSwitches(withChosenSites(ruleset, file), file), file.profile);

// Profiles pass from parent to child by name, and are checked against the effective rules.

import { checkRule } from '../../rules/check';
import type { Finding } from '../../rules/problem';
import type { Profile, Profiles } from '../../rules/profiles';
import { isInProfile, noSuchProfile, slotsOf, withValues } from '../../rules/profiles';
import type { Rule } from '../../rules/ruleset';
import type { Member } from './inherit';

interface Parent {
  profiles: Profiles;
  members: Member[];
}

const freeAmong = (names: string[], name = 'As inherited'): string =>
  names.includes(name) ? freeAmong(names, `${name}*`) : name;

/**
 * The child's profiles come first, and its values win. A parent that lacks the profile in force runs under its own
 * first one, so its rules are given back with the profiles that they now run in.
 */
export function mergeProfiles(own: Profiles = {}, parents: Parent[]): { profiles?: Profiles; members: Member[] } {
  const lacks = (profiles: Profiles, name: string) => !Object.hasOwn(profiles, name);
  const given = [...new Set([own, ...parents.map(({ profiles }) => profiles)].flatMap(Object.keys))];
  const [first = ''] = given;
  const isOthers = ({ profiles }: Parent) => Object.keys(profiles).indexOf(first) > 0;
  // Until somebody chooses, each parent runs as it would alone.
  const names = lacks(own, first) && parents.some(isOthers) ? [freeAmong(given), ...given] : given;
  const valuesIn = (name: string): Profile =>
    Object.assign(
      {},
      ...parents.map(({ profiles }) => (lacks(profiles, name) ? Object.values(profiles)[0] : undefined)),
      ...[...parents.map(({ profiles }) => profiles), own].map((all) => (lacks(all, name) ? undefined : all[name])),
    );
  const members = parents.flatMap(({ profiles, members }) => {
    const [usual] = Object.keys(profiles);
    const others = names.filter((name) => lacks(profiles, name));
    if (usual === undefined || others.length === 0) return members;
    const widened = (rule: Rule) =>
      rule.profiles?.includes(usual) ? { ...rule, profiles: [...rule.profiles, ...others] } : rule;
    return members.map((member) => ({ ...member, rules: member.rules.map(widened) }));
  });
  if (names.length === 0) return { members };
  return { profiles: Object.fromEntries(names.map((name) => [name, valuesIn(name)])), members };
}

/** Reports what would keep a rule from running as it is meant to, under any profile. */
export function checkProfiles(members: Member[], profiles: Profiles = {}): void {
  const names = Object.keys(profiles);
  const given = new Set(Object.values(profiles).flatMap(Object.keys));
  for (const { rules, at, origin } of members) {
    const report = (severity: Finding['severity'], message: string) =>
      at.report([{ severity, message: `Rule ${origin.id}: ${message}`, path: [] }]);
    for (const rule of origin.dropped ? [] : rules) {
      for (const name of rule.profiles?.filter((one) => !names.includes(one)) ?? [])
        report('warning', noSuchProfile(name, names));
      const slots = given.size > 0 ? [...slotsOf(rule)].filter((slot) => given.has(slot)) : [];
      for (const [name, values] of slots.length > 0 ? Object.entries(profiles) : []) {
        if (!isInProfile(rule, name)) continue;
        for (const slot of slots.filter((one) => !Object.hasOwn(values, one)))
          report('warning', `The profile ${name} has no value for {{${slot}}}, so that is not filled in.`);
        for (const { message } of checkRule(withValues(rule, values)))
          report('error', `With the values of the profile ${name}: ${message}`);
      }
    }
  }
}

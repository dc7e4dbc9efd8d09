// One layer of inheritance: rewrite the parents' targets, disable, add the file's own rules, then settle duplicates.
import type { Rule } from '../../rules/ruleset';
import type { Cursor } from '../translation/cursor';
import type { ParentLink, Retarget, Translation } from '../translation/reader';
import type { Origin } from '../types';
import { retargetRules } from './targets';

/** An entry on its way to the effective ruleset. */
export interface Member {
  rules: Rule[];
  origin: Origin;
  /** Members with one id are parts of one rule if they agree in this, and duplicates if not. */
  unit: string;
  /** The same however it is reached. */
  key: string;
  /** Where the current file has it: its own place, or the `extends` entry that brings it. */
  at: Cursor;
  retarget?: Retarget;
}

/** One `extends` entry can be at fault for many rules, and each of them is worth naming. */
const refuse = (at: Cursor, message: string) => at.report([{ severity: 'error', message, path: [] }]);

function rewritten(member: Member, link: ParentLink, file: string): Member {
  let current = member;
  for (const { via, selector, targets, at } of link.rewrites) {
    const { origin, rules, retarget } = current;
    if (!(via === 'tag' ? origin.tags : [origin.id]).some((one) => selector.includes(one))) continue;
    const result = retarget ? retarget(targets, { file, via, selector }) : retargetRules(rules, targets);
    if (typeof result === 'string')
      refuse(at, `Rule ${origin.id} of ${origin.file} cannot have these targets. ${result}`);
    else if (result.targets.length === 0) at.warn(`Rule ${origin.id} of ${origin.file} has no target to rewrite.`);
    else {
      const rewrites = [...(origin.rewrites ?? []), { file, via, selector, from: origin.targets, to: result.targets }];
      current = {
        ...current,
        rules: result.rules,
        origin: { ...origin, targets: result.targets, rewrites },
      };
    }
  }
  return current;
}

/**
 * A parent's effective rules, as the child that names it in `extends[position]` gets them.
 * `reached` has, by key, the targets with which earlier ways brought each. Those do not come twice.
 */
export function inherited(
  members: readonly Member[],
  link: ParentLink,
  position: number,
  file: string,
  reached: Map<string, string[]>,
): Member[] {
  const kept: Member[] = [];
  for (const given of members) {
    if (given.origin.dropped) continue;
    const { rules, origin, unit, key, retarget } = rewritten(given, link, file);
    const [targets, earlier] = [origin.rewrites ? String(origin.targets) : '', reached.get(key)];
    if (earlier?.includes(targets)) continue;
    reached.set(key, [...(earlier ?? []), targets]);
    // One that is reached again with other targets is a rival of itself.
    const own = earlier ? `${position}/${unit}` : unit;
    kept.push({ rules, key, retarget, unit: own, at: link.at, origin: { ...origin, parent: position } });
  }
  return kept;
}

/** Marks the members that the file leaves out as `dropped`. Those that stay are in their effective order. */
export function merge(fromParents: Member[], own: Member[], file: Translation): Member[] {
  const [ids, tags] = [new Set(file.disableById), new Set(file.disableByTag)];
  const units = new Set(
    fromParents.filter(({ origin }) => origin.tags.some((tag) => tags.has(tag))).map(({ unit }) => unit),
  );
  for (const { origin, unit } of fromParents) {
    if (ids.has(origin.id)) origin.dropped = 'id';
    else if (units.has(unit)) origin.dropped = 'tag';
  }
  const all = [...fromParents, ...own];
  const winners = new Map<string, { members: Member[]; first: Member }>();
  for (const member of all) {
    const { origin, unit, at } = member;
    if (origin.dropped) continue;
    const winner = winners.get(origin.id);
    const rival = winner?.members[0];
    if (!winner || !rival) winners.set(origin.id, { members: [member], first: member });
    else if (rival.unit === unit) winner.members.push(member);
    else {
      const place = ({ file, pointer }: Origin) => `${file} at ${pointer || '/'}`;
      const clash = `Two rules have the id ${origin.id}: in ${place(rival.origin)} and in ${place(origin)}.`;
      const keepsLast = file.duplicatePolicy === 'warn_keep_last';
      if (file.duplicatePolicy === 'error') refuse(at, clash);
      else at.warn(`${clash} The ${keepsLast ? 'last' : 'first'} is kept.`);
      for (const loser of keepsLast ? winner.members : [member]) loser.origin.dropped = 'duplicate';
      if (keepsLast) winner.members = [member];
    }
  }
  // A rule that replaces an earlier one takes its position.
  return all.flatMap((member) => {
    const winner = winners.get(member.origin.id);
    if (!winner?.first.origin.dropped) return [member];
    return member === winner.first ? [member, ...winner.members] : member.origin.dropped ? [member] : [];
  });
}

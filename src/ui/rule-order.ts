// Where a new rule goes among the others, so that it does what it says and they go on doing so.

import { stableFormOf } from '../http/volatile';
import { textOf } from '../json/value';
import { asMeant } from '../rules/as-run';
import { comparisonsIn } from '../rules/condition';
import { alwaysEnds } from '../rules/doubts';
import { isAboutPage } from '../rules/pages';
import type { Rule } from '../rules/ruleset';

type New = Omit<Rule, 'id'>;

const answers = (rule: New) => rule.do.some((action) => alwaysEnds(action) || action.type === 'serve');
const holds = (rule: New) => !answers(rule) && rule.do.some(({ type }) => /^(delay|throttle|pause|drop)$/.test(type));

/** `pieces` are the plain parts of its address after the origin, between the wildcards. */
function reachOf(rule: New): { origin?: string; pieces: string[]; isExact: boolean; others: number } {
  const comparisons = comparisonsIn(asMeant({ id: '', ...rule }).when).filter((one) => !isAboutPage(one));
  const address = comparisons.find(({ field }) => field === 'url' || field === 'path');
  const others = comparisons.filter(({ field }) => field !== 'url' && field !== 'path').length;
  const value = textOf(address?.value ?? '');
  const text = address?.op === 'resembles' ? stableFormOf(value).text : value;
  const [, origin, rest = ''] = /^\^?(\w+:\/\/[^/]*)?(.*)/s.exec(text) ?? [];
  return {
    origin: origin?.includes('*') ? undefined : origin?.replaceAll('\\', ''),
    pieces: rest
      .replace(/[$\\]/g, '')
      .split(address?.op === 'regex' ? /\.[*+]/ : '*')
      .filter(Boolean),
    isExact: address?.op === 'equals' || address?.op === 'resembles',
    others,
  };
}

/** A guess from their addresses. To be wrong costs nothing where the two never match one request. */
function covers(wide: New, narrow: New): boolean {
  const [a, b] = [reachOf(wide), reachOf(narrow)];
  if (a.origin && b.origin && a.origin !== b.origin) return false;
  const text = b.pieces.join('*');
  if (a.pieces.join('*') === text) return (!a.isExact || b.isExact) && a.others <= b.others;
  let rest: string | undefined = text;
  for (const piece of a.pieces)
    rest = rest?.includes(piece) ? rest.slice(rest.indexOf(piece) + piece.length) : undefined;
  return !a.isExact && rest !== undefined;
}

/**
 * The first answer ends a request and the last edit wins. So a delay goes first, an edit last, and an answer after the
 * delays and the answers for narrower addresses, but before any that would keep it from running.
 */
export function placeFor(rule: New, others: readonly (New | undefined)[]): number {
  if (!answers(rule)) return holds(rule) || rule.do.length === 0 ? 0 : others.length;
  let place = 0;
  for (const [at, other] of others.entries()) {
    if (!other) continue;
    const isAnswer = answers(other);
    if (isAnswer && other.enabled !== false && covers(other, rule)) break;
    if (holds(other) || (isAnswer && covers(rule, other) && !covers(other, rule))) place = at + 1;
  }
  return place;
}

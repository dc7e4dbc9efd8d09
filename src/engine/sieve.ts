// Which messages could a condition match? The answer may be too wide, never too narrow.
import type { SocketMessage } from '../http/message';
import { type Comparison, type Condition, isComparison } from '../rules/condition';

type Direction = SocketMessage['direction'];

/** Every text has the empty one. */
const ANY = [''];
const IN_TEXT = ['contains', 'equals', 'prefix', 'suffix'];

function needlesOfComparison({ field, op, value, transform, ignoreCase }: Comparison, direction: Direction): string[] {
  if (typeof value !== 'string' || transform?.length || ignoreCase) return ANY;
  if (field === 'direction' && op === 'equals') return value === direction ? ANY : [];
  // Other characters depend on the charset, and a number can be spelt in many ways.
  const isPlain = /^[ -~]*$/.test(value) && (op !== 'equals' || Number.isNaN(Number(value)));
  if (field === 'body' && IN_TEXT.includes(op) && isPlain) return [value];
  // JSON may write any letter as an escape.
  return field === 'json' && op === 'equals' && isPlain && /^[\w .:-]+$/.test(value) ? [value, '\\u'] : ANY;
}

/** A message that goes this way can match only if its text has one of these. */
export function needlesOf(condition: Condition | undefined, direction: Direction): string[] {
  if (!condition || 'not' in condition) return ANY;
  if (isComparison(condition)) return needlesOfComparison(condition, direction);
  if ('any' in condition) return condition.any.flatMap((one) => needlesOf(one, direction));
  const parts = condition.all.map((one) => needlesOf(one, direction));
  return parts.find(({ length }) => length === 0) ?? parts.find((needles) => !needles.includes('')) ?? ANY;
}

import { z } from 'zod';
import { isObject, SyntaxProblem } from '../../loading/syntax/document';
import { parseJsonDocument } from '../../loading/syntax/json';
import { ALWAYS, allOf, anyOf, NEVER, not } from '../../loading/translation/build';
import { type Cursor, inAnyCase } from '../../loading/translation/cursor';
import { comparandAt } from '../../loading/translation/parts';
import type { Condition, Source } from '../../rules/condition';

const OPERATORS = { STARTS_WITH: 'prefix', ENDS_WITH: 'suffix', CONTAINS: 'contains', EQUALS: 'equals' } as const;
export const METHODS = ['STARTS_WITH', 'ENDS_WITH', 'CONTAINS', 'EQUALS', 'LENGTH', 'REGEX'] as const;
const RESULTS = ['TRUE', 'FALSE', 'DEFAULT'] as const;
const length = z.int().min(0);

/** When a rule gives TRUE, and when FALSE. Otherwise it gives DEFAULT. */
export type Outcomes = Record<'TRUE' | 'FALSE', Condition>;

const constant = (isTrue: boolean): Outcomes => ({ TRUE: isTrue ? ALWAYS : NEVER, FALSE: isTrue ? NEVER : ALWAYS });

function matchAt(at: Cursor, subject: Source): Condition {
  const method = at.get('method').choice(METHODS);
  const content = at.get('content');
  if (!method) return NEVER;
  if (method === 'LENGTH') {
    const [min, max] = [at.get('min').number(undefined, length), at.get('max').number(undefined, length)];
    if (min > max && at.get('max').isPresent) at.get('min').error('"min" is more than "max".');
    return {
      ...subject,
      transform: [...(subject.transform ?? []), { type: 'length' }],
      op: 'between',
      value: [min, max],
    };
  }
  if (method !== 'REGEX') return { ...subject, op: OPERATORS[method], value: content.text(), ignoreCase: true };
  return content.value === '*'
    ? ALWAYS
    : { ...subject, op: 'regex', value: `^(?:${comparandAt(content, 'regex')})$`, ignoreCase: true };
}

/** YAML turns a bare TRUE or FALSE into a boolean. */
const resultAt = (at: Cursor, fallback: (typeof RESULTS)[number]) =>
  typeof at.value === 'boolean' ? inAnyCase(RESULTS, String(at.value)) : at.choice(RESULTS, fallback);

/** A profile keeps each rule as a string that holds JSON. */
function unwrapped(at: Cursor, text: string): Cursor | undefined {
  try {
    const { value, warnings } = parseJsonDocument(text);
    for (const { message } of warnings) at.warn(message);
    return at.holding(value);
  } catch (error) {
    if (!(error instanceof SyntaxProblem)) throw error;
    return at.error(`This text should hold a rule as JSON. ${error.message}`);
  }
}

/** What a rule would give without its `if`, then the same for that `if`, and so on inwards. */
function chainAt(at: Cursor, subject: Source, isGate: boolean): Outcomes[] {
  const { value } = at;
  if (typeof value === 'string' && (value.trimStart().startsWith('{') || !isGate)) {
    const inner = unwrapped(at, value);
    return inner ? chainAt(inner, subject, true) : [constant(true)];
  }
  if (typeof value === 'string') return [constant(value.toLowerCase() === 'true')];
  if (typeof value === 'number') return [constant(Math.trunc(value) !== 0)];
  if (!isObject(value) && !Array.isArray(value)) return [constant(value !== false)];
  if (!at.fields('method', 'content', 'min', 'max', 'hit', 'miss', 'if')) return [constant(true)];
  const matches = matchAt(at, subject);
  const [hit, miss] = [resultAt(at.get('hit'), 'TRUE'), resultAt(at.get('miss'), 'DEFAULT')];
  const when = (result: keyof Outcomes) =>
    hit === result && miss === result
      ? ALWAYS
      : anyOf([hit === result ? matches : NEVER, miss === result ? not(matches) : NEVER]);
  return [{ TRUE: when('TRUE'), FALSE: when('FALSE') }, ...chainAt(at.get('if'), subject, true)];
}

/**
 * Each FALSE cancels the one outside it, so a rule runs if its chain of `if`s begins with an even number of them.
 * Listing those cases keeps the condition flat, however deep the chain is.
 */
function runsUnder(gates: readonly Outcomes[]): Condition {
  const refusals = [...gates.map(({ FALSE }) => FALSE), NEVER];
  const cancellers = (end: number) => refusals.slice(0, end).filter((_, depth) => depth % 2 === 1);
  return anyOf(
    refusals.flatMap((refusal, depth) => (depth % 2 === 0 ? allOf([...cancellers(depth), not(refusal)]) : [])),
  );
}

export function outcomesAt(at: Cursor, subject: Source): Outcomes {
  const [own = constant(true), ...gates] = chainAt(at, subject, false);
  const runs = runsUnder(gates);
  return { TRUE: allOf([runs, own.TRUE]), FALSE: allOf([runs, own.FALSE]) };
}

import { Impossible, NotLoaded } from '../http/body';
import { ignoredBetween, stableFormOf } from '../http/volatile';
import { type Json, textOf } from '../json/value';
import { type Comparison, type Condition, isComparison, traitsOf } from '../rules/condition';
import { FIELDS, type Field } from '../rules/fields';
import { OPERATORS, type Operator } from '../rules/operators';
import { patternFor, spelled, treeOf } from '../rules/patterns';
import { applySteps } from '../rules/steps';
import type { RuleScope } from './rule-scope';
import type { Soon } from './soon';

/** Undefined is "cannot tell": a body that is not there yet, or a field that a forecast does not know. */
export type Truth = boolean | undefined;

export const valuesOf = (comparison: Comparison, scope: RuleScope): Json[] =>
  applySteps(FIELDS[comparison.field].read(scope, comparison.key, comparison), comparison.transform, scope);

type Test = (value: Json, scope: RuleScope) => boolean;
const tests = new WeakMap<Comparison, Test>();

const mapText = (value: Json, change: (text: string) => string): Json =>
  typeof value === 'string' ? change(value) : Array.isArray(value) ? value.map((item) => mapText(item, change)) : value;

function resembling(text: string): Test {
  const wanted = stableFormOf(text);
  return (value, scope) => {
    const actual = stableFormOf(textOf(value));
    if (actual.text !== wanted.text) return false;
    const ignored = ignoredBetween(actual, wanted).join(', ');
    if (ignored) scope.captured.push({ groups: [], names: new Map(), remark: `it ignored the volatile ${ignored}.` });
    return true;
  };
}

function compile(comparison: Comparison): Test {
  const { op, value = null } = comparison;
  const { caseless, spelling } = traitsOf(comparison);
  const { test }: Operator = OPERATORS[op];
  if (test) {
    const cased = (one: Json) => (caseless ? mapText(one, (text) => text.toLowerCase()) : one);
    const wanted = cased(mapText(value, (text) => spelled(text, spelling)));
    return (actual) => test(cased(actual), wanted);
  }
  if (op === 'resembles') return resembling(spelled(textOf(value), spelling));
  const pattern = patternFor(comparison, () => treeOf(op === 'glob' ? op : 'regex', textOf(value), caseless, spelling));
  return (actual, scope) => {
    const [match] = scope.search(pattern, textOf(actual));
    if (match) scope.captured.push({ groups: match.groups, names: pattern.tree.names });
    return match !== undefined;
  };
}

export function compare(comparison: Comparison, scope: RuleScope): boolean {
  let test = tests.get(comparison);
  if (!test) {
    test = compile(comparison);
    tests.set(comparison, test);
  }
  for (const value of valuesOf(comparison, scope)) if (test(value, scope)) return true;
  const { bodyOf }: Field = FIELDS[comparison.field];
  const gap = bodyOf?.(scope)?.body.options.gap;
  if (gap) throw new Impossible(gap);
  return false;
}

/** Three-valued logic. Only the branches that hold leave their captures behind. */
export function truthOf(condition: Condition, scope: RuleScope, decide: (comparison: Comparison) => Truth): Truth {
  if (isComparison(condition)) return decide(condition);
  const mark = scope.captured.length;
  let truth: Truth;
  if ('not' in condition) {
    const inner = truthOf(condition.not, scope, decide);
    truth = inner === undefined ? undefined : !inner;
  } else {
    const decisive = 'any' in condition;
    truth = !decisive;
    for (const child of 'any' in condition ? condition.any : condition.all) {
      const inner = truthOf(child, scope, decide);
      if (inner !== !decisive) truth = inner;
      if (inner === decisive) break;
    }
  }
  if (!truth || 'not' in condition) scope.captured.length = mark;
  return truth;
}

/** Whether the rule matches. It waits for a body only when nothing else decides the condition. */
export function matches(scope: RuleScope): Soon<boolean> {
  const { when } = scope.rule;
  if (!when) return true;
  let missing: NotLoaded | undefined;
  let obstacle: Impossible | undefined;
  const truth = truthOf(when, scope, (comparison) => {
    try {
      return compare(comparison, scope);
    } catch (thrown) {
      if (thrown instanceof NotLoaded) missing ??= thrown;
      else if (thrown instanceof Impossible) obstacle ??= thrown;
      else throw thrown;
      return undefined;
    }
  });
  if (truth !== undefined) return truth;
  if (missing) return missing.load().then(() => matches(scope));
  scope.excuse('its condition was not tested', obstacle);
  return false;
}

/** What can be said of the rule from the fields that are already `known`, leaving some comparisons open. */
export function forecast(
  scope: RuleScope,
  known: readonly Field['known'][],
  isOpen?: (comparison: Comparison) => boolean,
): Truth {
  if (!scope.rule.when) return true;
  return truthOf(scope.rule.when, scope, (comparison) => {
    try {
      return known.includes(FIELDS[comparison.field].known) && !isOpen?.(comparison)
        ? compare(comparison, scope)
        : undefined;
    } catch {
      return undefined; // The real run will meet the same obstacle, and report it.
    }
  });
}

// The expression language of lua-resty-expr.
import { isExactNumber, type Json } from '../../json/value';
import { allOf, anyOf, NEVER, not } from '../../loading/translation/build';
import { type Cursor, inAnyCase } from '../../loading/translation/cursor';
import { comparandAt } from '../../loading/translation/parts';
import type { Condition, Source } from '../../rules/condition';
import { type Variables, withSteps } from './variables';

const LOGIC = ['AND', 'OR', '!AND', '!OR'] as const;
const ORDERINGS = { '>': 'gt', '>=': 'gte', '<': 'lt', '<=': 'lte' } as const;
const OPERATORS = ['==', '~=', '>', '>=', '<', '<=', '~~', '~*', 'in', 'has', 'ipmatch'] as const;
const NEVER_MISSING: Source['field'][] = ['method', 'scheme', 'host', 'clientIp'];
/** Each group takes two levels of the Sluice format, whose nesting is limited too. */
const MAX_GROUPS = 24;

const orEmpty = (source: Source) =>
  NEVER_MISSING.includes(source.field) ? source : withSteps(source, { type: 'default', value: '' });
const isFetched = ({ field }: Source) => field === 'variable';
const isNumber = (value: Json) => typeof value === 'number' || isExactNumber(value);

/** Equality with no conversion. Only a fetched variable can be anything but text. */
function strictly(source: Source, at: Cursor): Condition {
  const value = at.exact() ?? '';
  if (typeof value === 'object' && !isNumber(value))
    return at.error('Expected text, a number, true, false or null.') ?? NEVER;
  const kind = isNumber(value) ? 'number' : typeof value === 'string' ? 'string' : 'boolean';
  if (!isFetched(source) && kind !== 'string')
    return at.warn('The variable is text, so it never equals this. Put the value in quotes.') ?? NEVER;
  if (value === '') return not({ ...withSteps(source, { type: 'nonEmpty' }), op: 'exists' });
  return { ...(isFetched(source) ? withSteps(source, { type: 'ofType', kind }) : source), op: 'equals', value };
}

const equals = (source: Source, at: Cursor): Condition =>
  typeof at.value === 'number'
    ? { ...withSteps(source, { type: 'number' }), op: 'equals', value: at.number() }
    : strictly(source, at);

function test(source: Source, operator: (typeof OPERATORS)[number], at: Cursor): Condition {
  switch (operator) {
    case '==':
      return equals(source, at);
    case '~=':
      return not(equals(source, at));
    case '~~':
      return { ...orEmpty(source), op: 'regex', value: comparandAt(at, 'regex') };
    case '~*':
      return { ...orEmpty(source), op: 'regex', value: comparandAt(at, 'regex'), ignoreCase: true };
    case 'in':
      return anyOf(at.items().map((item) => strictly(source, item)));
    case 'has':
      return isFetched(source)
        ? { ...source, op: 'has', value: at.exact() }
        : (at.warn('A system variable is never a list, so "has" never holds.') ?? NEVER);
    case 'ipmatch':
      return anyOf(at.oneOrMore().map((item) => ({ ...source, op: 'cidr', value: comparandAt(item, 'cidr') })));
    default:
      return { ...withSteps(source, { type: 'number' }), op: ORDERINGS[operator], value: at.number() };
  }
}

function comparison(at: Cursor, items: Cursor[], variables: Variables): Condition {
  const isInverted = items.length === 4 && items[1]?.value === '!';
  const [name, operator, value, extra] = isInverted ? items.toSpliced(1, 1) : items;
  const lacksValue = !value && inAnyCase(OPERATORS, operator?.value);
  if (!name || !operator || extra || lacksValue)
    return at.error('Expected [variable, operator, value] or [variable, "!", operator, value].') ?? NEVER;
  const source = variables.source(name);
  const chosen = value ? operator.choice(OPERATORS) : '==';
  const condition = chosen ? test(source, chosen, value ?? operator) : NEVER;
  return isInverted ? not(condition) : condition;
}

export function expressionAt(at: Cursor, variables: Variables, depth = 0): Condition {
  if (!Array.isArray(at.value))
    return at.error('Expected an expression: a list such as ["$method", "==", "POST"].') ?? NEVER;
  if (depth > MAX_GROUPS)
    return at.error(`The expression nests deeper than the limit of ${MAX_GROUPS} groups.`) ?? NEVER;
  const items = at.items();
  const word = inAnyCase(LOGIC, at.value[0]);
  if (!word && typeof at.value[0] === 'string') return comparison(at, items, variables);
  if (word && items.length === 1) at.error(`"${word}" needs conditions after it.`);
  const operands = items.slice(word ? 1 : 0).map((item) => expressionAt(item, variables, depth + 1));
  const group = word?.endsWith('OR') ? anyOf(operands) : allOf(operands);
  return word?.startsWith('!') ? not(group) : group;
}

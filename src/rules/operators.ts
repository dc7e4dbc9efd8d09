import ipaddr from 'ipaddr.js';
import { isInDomain } from '../http/url';
import { isExactNumber, type Json, jsonEquals, numberOf, textOf } from '../json/value';
import type { Field } from './fields';
import { regexProblem } from './patterns';

/** What a comparison's value is, once spelled and cased as the field's values are. */
type Test = (actual: Json, wanted: Json) => boolean;

export interface Operator {
  /** A sentence with `{field}` and `{value}`. */
  label: string;
  /** What its value is; forms choose their input by it. */
  takes: 'nothing' | 'text' | 'json' | 'list' | 'number' | 'range' | 'regex' | 'glob' | 'network';
  /** The kinds of field that it suits; all, if left out. */
  suits?: readonly Field['kind'][];
  /** Absent for `regex`, `glob` and `resembles`, which the engine runs itself because they leave something behind. */
  test?: Test;
}

const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i;
const CLOCK_TIME = /^([01]\d|2[0-3]):[0-5]\d$/;
const isNumber = (value: Json) => typeof value === 'number' || isExactNumber(value);

/** Text and a number are equal if the text spells that number, so `"123"` matches the JSON value 123. */
function equals(actual: Json, wanted: Json): boolean {
  if (typeof actual !== 'string' && typeof wanted !== 'string') return jsonEquals(actual, wanted);
  const [a, b] = [textOf(actual), textOf(wanted)];
  if (a === b || !(isNumber(actual) || isNumber(wanted))) return a === b;
  return JSON_NUMBER.test(a) && JSON_NUMBER.test(b) && Number(a) === Number(b) && Math.abs(Number(a)) < 2 ** 53;
}

const rank = (value: Json) =>
  typeof value === 'string' && CLOCK_TIME.test(value) ? Number(value.replace(':', '')) : numberOf(value);

function between(actual: Json, wanted: Json): boolean {
  const [value, from, to] = [actual, ...(wanted as Json[])].map(rank) as [number, number, number];
  return from <= to ? value >= from && value <= to : value >= from || value <= to;
}

function parseNetwork(text: string): ReturnType<typeof ipaddr.parseCIDR> | undefined {
  const cidr = text.includes('/') ? text : `${text}/${text.includes(':') ? 128 : 32}`;
  return ipaddr.isValidCIDR(cidr) ? ipaddr.parseCIDR(cidr) : undefined;
}

function inNetwork(actual: Json, wanted: Json): boolean {
  const text = textOf(actual).replace(/^\[(.*)\](:\d+)?$|^([\d.]+):\d+$/, '$1$3');
  const network = parseNetwork(textOf(wanted));
  if (!network || !(ipaddr.IPv4.isValidFourPartDecimal(text) || ipaddr.IPv6.isValid(text))) return false;
  const address = ipaddr.process(text);
  return address.kind() === network[0].kind() && address.match(network);
}

const onText = (label: string, test: (actual: string, wanted: string) => boolean): Operator => ({
  label,
  takes: 'text',
  test: (actual, wanted) => test(textOf(actual), textOf(wanted)),
});
const onNumbers = (label: string, test: (actual: number, wanted: number) => boolean): Operator => ({
  label,
  takes: 'number',
  test: (actual, wanted) => test(rank(actual), rank(wanted)),
});

export const OPERATORS = {
  equals: { label: '{field} is {value}', takes: 'json', test: equals },
  in: {
    label: '{field} is one of {value}',
    takes: 'list',
    test: (actual, wanted) => (wanted as Json[]).some((one) => equals(actual, one)),
  },
  contains: onText('{field} contains {value}', (actual, wanted) => actual.includes(wanted)),
  prefix: onText('{field} starts with {value}', (actual, wanted) => actual.startsWith(wanted)),
  suffix: onText('{field} ends with {value}', (actual, wanted) => actual.endsWith(wanted)),
  resembles: { label: '{field} is {value} (cache-busters aside)', takes: 'text', suits: ['text', 'json'] },
  glob: { label: '{field} matches the wildcard {value}', takes: 'glob' },
  regex: { label: '{field} matches the regex {value}', takes: 'regex' },
  domain: { ...onText('{field} is {value} or under it', isInDomain), suits: ['text', 'json'] },
  exists: { label: '{field} is present', takes: 'nothing', test: () => true },
  gt: onNumbers('{field} is more than {value}', (actual, wanted) => actual > wanted),
  gte: onNumbers('{field} is at least {value}', (actual, wanted) => actual >= wanted),
  lt: onNumbers('{field} is less than {value}', (actual, wanted) => actual < wanted),
  lte: onNumbers('{field} is at most {value}', (actual, wanted) => actual <= wanted),
  between: { label: '{field} is between {value}', takes: 'range', test: between },
  cidr: { label: '{field} is in the network {value}', takes: 'network', suits: ['text', 'json'], test: inNetwork },
  has: {
    label: '{field} is a list that holds {value}',
    takes: 'json',
    suits: ['json'],
    test: (actual, wanted) => Array.isArray(actual) && actual.some((one) => jsonEquals(one, wanted)),
  },
} satisfies Record<string, Operator>;

export type OperatorName = keyof typeof OPERATORS;

export const OPERATOR_NAMES = Object.keys(OPERATORS) as [OperatorName, ...OperatorName[]];

/** Why `value` does not suit the operator, if it does not. */
export function valueProblem(op: OperatorName, value: Json | undefined, kind: Field['kind']): string | undefined {
  const { takes } = OPERATORS[op];
  if (takes === 'nothing') return value === undefined ? undefined : `"${op}" takes no value.`;
  if (value === undefined) return `"${op}" needs a value.`;
  const unless = (isRight: boolean, wanted: string) => (isRight ? undefined : `"${op}" needs ${wanted}.`);
  const isBound = (one: Json) => (kind === 'time' ? typeof one === 'string' && CLOCK_TIME.test(one) : isNumber(one));
  const bound = kind === 'time' ? 'a time such as "09:30"' : 'a number';
  switch (takes) {
    case 'json':
      return undefined;
    case 'list':
      return unless(Array.isArray(value), 'a list of values');
    case 'number':
      return unless(isBound(value), bound);
    case 'range':
      if (!Array.isArray(value) || value.length !== 2 || !value.every(isBound)) {
        return unless(false, `a list of two bounds, each ${bound}`);
      }
      return unless(kind === 'time' || rank(value[0] as Json) <= rank(value[1] as Json), 'the lower bound first');
    case 'network':
      return unless(
        typeof value === 'string' && Boolean(parseNetwork(value)),
        'an address or a range such as "10.0.0.0/8"',
      );
    default:
      return typeof value === 'string' && takes === 'regex'
        ? regexProblem(value)
        : unless(typeof value === 'string', 'text');
  }
}

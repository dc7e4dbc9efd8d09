// Conditions that several tools have. One that cannot be read is reported, and never holds.
import { escapeGlob, escapeRegex } from '../../regex/glob';
import { parseRegex } from '../../regex/parse';
import { type Comparison, type Condition, isComparison } from '../../rules/condition';
import type { FieldName } from '../../rules/fields';
import { regexProblem } from '../../rules/patterns';
import { urlGlobsOf } from '../../rules/url-globs';
import { method } from '../../rules/values';
import { RESOURCE_TYPES, type ResourceType } from '../../rules/vocabulary';
import { ALWAYS, anyOf, compact, NEVER } from '../translation/build';
import { type Cursor, inAnyCase } from '../translation/cursor';

/** A comparison with the pattern at `at`. */
export function comparedAt(at: Cursor, comparison: Comparison & { value: string }): Condition {
  const problem = comparison.op === 'regex' ? regexProblem(comparison.value) : undefined;
  if (problem) return at.error(problem) ?? NEVER;
  const globs = comparison.field === 'url' && comparison.value.includes('#') ? urlGlobsOf(comparison) : [''];
  if (globs.every((glob) => glob.includes('#')))
    at.error('Its pattern needs a URL fragment (#…), which is no part of a request.');
  return compact({ ...comparison, ignoreCase: comparison.ignoreCase || undefined });
}

export const urlRegexAt = (at: Cursor, value = at.text(), ignoreCase = false): Condition =>
  comparedAt(at, { field: 'url', op: 'regex', value, ignoreCase });

/** A pattern over a whole text in which only `*` is special. */
export const starGlob = (pattern: string): string => pattern.split('*').map(escapeGlob).join('*');

/** The same as the inside of a regex, with `run` for each star. */
export const starRegex = (pattern: string, run: string): string => pattern.split('*').map(escapeRegex).join(run);

/** How many captures a comparison leaves for templates. */
export function captureCount(condition: Condition): number {
  if (!isComparison(condition) || typeof condition.value !== 'string') return 0;
  if (condition.op === 'regex') return parseRegex(condition.value).groupCount;
  return condition.op === 'glob' ? (condition.value.replace(/\\./gs, '_').match(/\*+/g)?.length ?? 0) : 0;
}

export function oneOf(field: FieldName, values: readonly string[]): Condition {
  const [first, ...others] = new Set(values);
  if (first === undefined) return NEVER;
  return others.length > 0 ? { field, op: 'in', value: [first, ...others] } : { field, op: 'equals', value: first };
}

/** The condition that a list stands for. An empty list gives `ifEmpty`: anything for a filter, nothing for an exclusion. */
const listed = (read: (items: Cursor[]) => Condition) => {
  return (list: Cursor, ifEmpty = ALWAYS): Condition => {
    const items = list.isBlank ? [] : list.oneOrMore();
    return items.length > 0 ? read(items) : ifEmpty;
  };
};

export const methodsAt = listed((items) =>
  oneOf(
    'method',
    items.map((item) => item.check(method, item.text().trim()).toUpperCase()),
  ),
);

/** Names of webRequest that no request has in Chromium: Firefox's own, and retired ones. */
const FOREIGN_TYPES = /^(imageset|object_subrequest|beacon|xslt|xbl|xml_dtd|web_manifest|speculative|json)$/;

export function typesOf(items: readonly Cursor[]): ResourceType[] {
  const known = items.flatMap((item) => inAnyCase(RESOURCE_TYPES, item.value) ?? []);
  for (const item of items) {
    const name = item.text();
    if (inAnyCase(RESOURCE_TYPES, name) || (known.length > 0 && FOREIGN_TYPES.test(name))) continue;
    item.error(`No request has the resource type "${name}" in this browser.`);
  }
  return known;
}

export const typesAt = listed((items) => oneOf('resourceType', typesOf(items)));

/** `domain` includes subdomains, and `equals` does not. */
export const hostsAt = (list: Cursor, field: FieldName, op: 'domain' | 'equals', ifEmpty = ALWAYS): Condition =>
  listed((items) => anyOf(items.map((item) => ({ field, op, value: item.text().trim() }))))(list, ifEmpty);

/** Whether a value would narrow a rule, as opposed to being a form's untouched default. */
export function saysSomething(value: unknown): boolean {
  if (typeof value === 'object' && value !== null) return Object.values(value).some(saysSomething);
  return value !== undefined && value !== null && value !== '' && value !== false;
}

/** A filter that a newer release of the tool added must not be ignored: that would widen the rule. */
export function refuseOtherFilters(filters: Cursor, known: readonly string[]): void {
  for (const [key, filter] of filters.entries()) {
    if (!known.includes(key) && saysSomething(filter.value)) filter.error(`Sluice does not know the filter "${key}".`);
  }
}

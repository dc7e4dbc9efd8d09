// Turns a condition into DNR conditions, if some match exactly the same requests.
import { isInDomain, wireHost } from '../http/url';
import { textOf } from '../json/value';
import { type Comparison, type Condition, isComparison } from '../rules/condition';
import { describeSource } from '../rules/describe';
import { RESOURCE_TYPES } from '../rules/vocabulary';
import type { DnrCondition } from './dnr-rule';
import { URL_PARTS, type UrlParts, urlFilters } from './dnr-url';

const METHODS = ['connect', 'delete', 'get', 'head', 'options', 'patch', 'post', 'put', 'other'];
const DOMAIN_FIELDS = {
  host: ['requestDomains', 'excludedRequestDomains'],
  initiatorHost: ['initiatorDomains', 'excludedInitiatorDomains'],
  pageSite: ['topDomains', 'excludedTopDomains'],
} as const;
const MAX_ALTERNATIVES = 1000;

interface Literal {
  comparison: Comparison;
  negated: boolean;
}

/** One way for a condition to hold. */
export interface Alternative {
  parts: UrlParts;
  methods: string[];
  /** Without the URL filter. */
  rest: DnrCondition;
}

/** Says why DNR cannot do something. */
export class Inexact {
  constructor(readonly reason: string) {}
}

function disjunctionOf(condition: Condition, negated: boolean): Literal[][] {
  if (isComparison(condition)) {
    const { op, value, field } = condition;
    if (op !== 'in' || !Array.isArray(value) || field === 'method' || field === 'resourceType') {
      return [[{ comparison: condition, negated }]];
    }
    return disjunctionOf({ any: value.map((one) => ({ ...condition, op: 'equals', value: one })) }, negated);
  }
  if ('not' in condition) return disjunctionOf(condition.not, !negated);
  const children = ('all' in condition ? condition.all : condition.any).map((child) => disjunctionOf(child, negated));
  const isUnion = 'any' in condition !== negated;
  const count = children.reduce((total, { length }) => (isUnion ? total + length : total * length), Number(!isUnion));
  if (count > MAX_ALTERNATIVES) throw new Inexact('Its condition has too many branches for the browser’s rules.');
  return isUnion
    ? children.flat()
    : children.reduce((heads, tails) => heads.flatMap((a) => tails.map((b) => [...a, ...b])), [[]]);
}

/** The domains that lie in both lists; no list means every domain. */
export function commonDomains(a: string[] | undefined, b: string[]): string[] {
  const under = (some: string[], others: string[]) =>
    some.filter((one) => others.some((other) => isInDomain(one, other)));
  return a ? [...new Set([...under(a, b), ...under(b, a)])] : b;
}

/** Undefined if it can never hold. */
function alternativeOf(literals: Literal[], sites: string[] | undefined): Alternative | undefined {
  const parts: UrlParts = {};
  const rest: DnrCondition = sites
    ? { resourceTypes: RESOURCE_TYPES, topDomains: sites }
    : { resourceTypes: RESOURCE_TYPES };
  let methods = METHODS;
  for (const { comparison, negated } of literals) {
    const { field, op, value = '', transform } = comparison;
    const inexact = () => new Inexact(`The browser’s rules cannot test ${describeSource(comparison)} in this way.`);
    const named = op === 'equals' || op === 'in' ? [value].flat().map((one) => textOf(one).toLowerCase()) : undefined;
    const part = URL_PARTS.find((name) => name === field);
    if (transform?.length) throw inexact();
    if (field === 'method' && named?.every((method) => METHODS.includes(method) && method !== 'other')) {
      methods = methods.filter((method) => named.includes(method) !== negated);
    } else if (field === 'resourceType' && named) {
      rest.resourceTypes = rest.resourceTypes.filter((type) => named.includes(type) !== negated);
    } else if (op === 'domain' && field in DOMAIN_FIELDS) {
      const [within, outside] = DOMAIN_FIELDS[field as keyof typeof DOMAIN_FIELDS];
      const domain = wireHost(textOf(value));
      if (!/^[\w-]+(\.[\w-]+)*$/.test(domain)) throw inexact();
      if (negated) rest[outside] = [...(rest[outside] ?? []), domain];
      else rest[within] = commonDomains(rest[within], [domain]);
    } else if (part && !negated && !parts[part]) {
      parts[part] = comparison;
    } else if (part) {
      throw new Inexact('The browser’s rules can test a URL against only one pattern, and cannot negate it.');
    } else {
      throw inexact();
    }
  }
  for (const [within, outside] of Object.values(DOMAIN_FIELDS)) {
    // In DNR the more specific domain wins; in a condition an exclusion always does.
    const kept = rest[within]?.filter((domain) => !rest[outside]?.some((other) => isInDomain(domain, other)));
    if (kept?.length === 0) return undefined;
    if (kept) rest[within] = kept;
  }
  // Naming methods would leave out WebSocket handshakes, which are GET requests.
  if (!methods.includes('get')) rest.requestMethods = methods;
  else if (methods !== METHODS) rest.excludedRequestMethods = METHODS.filter((method) => !methods.includes(method));
  if (rest.excludedRequestMethods?.length === 0) delete rest.excludedRequestMethods;
  return methods.length > 0 && rest.resourceTypes.length > 0 ? { parts, methods, rest } : undefined;
}

/** Throws Inexact. */
export const alternativesOf = (condition: Condition | undefined, sites?: string[]): Alternative[] =>
  disjunctionOf(condition ?? { all: [] }, false).flatMap((literals) => alternativeOf(literals, sites) ?? []);

/** Throws Inexact. */
export function conditionsOf({ parts, rest }: Alternative, keepGroups = false): DnrCondition[] {
  const filters = urlFilters(parts, keepGroups);
  if (!filters) throw new Inexact('The browser’s rules have no exact form for its URL pattern.');
  return filters.map((filter) => ({ ...rest, ...filter }));
}

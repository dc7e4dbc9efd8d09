// The condition of a pair: one comparison with the URL, and filters that narrow it.
import { wireHost, wireUrlText } from '../../http/url';
import { pointerOf } from '../../json/pointer';
import { labelAt } from '../../loading/exports/carry';
import {
  captureCount,
  comparedAt,
  hostsAt,
  methodsAt,
  refuseOtherFilters,
  saysSomething,
  starGlob,
  starRegex,
  typesAt,
  urlRegexAt,
} from '../../loading/exports/conditions';
import { ALWAYS, allOf, anyOf, NEVER, not } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import { escapeRegex } from '../../regex/glob';
import type { Condition } from '../../rules/condition';

const OPERATORS = ['Equals', 'Contains', 'Matches', 'Wildcard_Matches'] as const;
type Operator = (typeof OPERATORS)[number];

/** A regex written as `/pattern/flags`. */
export function slashedRegex(text: string): { regex: string; ignoreCase: boolean } | undefined {
  const [, regex, flags = ''] = /^\/(.+)\/([gimsu]*)$/s.exec(text) ?? [];
  return regex === undefined ? undefined : { regex, ignoreCase: flags.includes('i') };
}

/** Requestly escapes only these three, so any other character keeps its meaning in a regex. */
const wildcardRegex = (pattern: string, run: string) => pattern.replace(/[?.-]/g, '\\$&').split('*').join(run);

function textAt(at: Cursor, field: 'url' | 'path' | 'pageUrl', operator: Operator): Condition {
  const value = at.text();
  if (operator === 'Contains' && value.includes('*'))
    return comparedAt(at, { field, op: 'regex', value: starRegex(value, '.*') });
  if (operator === 'Equals' || operator === 'Contains')
    return comparedAt(at, { field, op: operator === 'Equals' ? 'equals' : 'contains', value });
  if (operator === 'Matches') {
    const { regex = value, ignoreCase } = slashedRegex(value) ?? {};
    return comparedAt(at, { field, op: 'regex', value: regex, ignoreCase });
  }
  return /[\\^$+()[\]{}|]|\*\*/.test(value)
    ? comparedAt(at, { field, op: 'regex', value: `^${wildcardRegex(value, '(.*)')}$` })
    : comparedAt(at, { field, op: 'glob', value: starGlob(value) });
}

/** Requestly's host includes the port and Sluice's does not, so these read the URL. */
function hostAt(at: Cursor, operator: Operator): Condition {
  const value =
    operator === 'Matches'
      ? at.text()
      : at
          .text()
          .trim()
          .replace(/^https?:\/\/|(:443)?\/?$/gi, '');
  if (operator === 'Matches') {
    const { regex = value, ignoreCase } = slashedRegex(value) ?? {};
    const transform = [{ type: 'extract', regex: '^\\w+://(?:[^/]*@)?([^/]+)' } as const];
    return comparedAt(at, { field: 'url', transform, op: 'regex', value: regex, ignoreCase });
  }
  if (operator === 'Wildcard_Matches') return urlRegexAt(at, `^[a-z]+://(?:${wildcardRegex(value, '([^/]*)')})/`);
  const literal = operator === 'Equals' ? escapeRegex(wireHost(value)) : starRegex(wireHost(value), '[^/]*');
  return urlRegexAt(at, operator === 'Equals' ? `^[a-z]+://${literal}/` : `^[a-z]+://[^/]*${literal}`);
}

function payloadAt(payload: Cursor): Condition {
  const [path, wanted] = [payload.get('key'), payload.get('value')];
  if (path.isBlank && wanted.isBlank) return ALWAYS;
  if (path.isBlank) return path.error('Its payload filter has no key.') ?? NEVER;
  const source = { field: 'requestJson', key: pointerOf(path.text().split('.')) } as const;
  const value = wanted.text();
  const isExact = payload.get('operator').choice(['Equals', 'Contains'], 'Equals') === 'Equals';
  const test: Condition = { ...source, op: isExact ? 'equals' : 'contains', value };
  if (isExact && !/^[[{]/.test(value)) return test;
  // Requestly never looks inside an object or a list.
  return allOf([test, not({ ...source, transform: [{ type: 'json' }], op: 'regex', value: '^[\\[{]' })]);
}

function pageUrlAt(at: Cursor): Condition {
  const pages = at.oneOrMore().filter((page) => !page.get('value').isBlank);
  const read = (page: Cursor) =>
    textAt(page.get('value'), 'pageUrl', page.get('operator').choice(OPERATORS) ?? 'Equals');
  return pages.length > 0 ? anyOf(pages.map(read)) : ALWAYS;
}

function filtersAt(at: Cursor): Condition {
  const [filters, extra] = at.oneOrMore().filter(({ value }) => saysSomething(value));
  if (!filters) return ALWAYS;
  extra?.error('It has a second set of filters, which Requestly’s own engines read in different ways.');
  refuseOtherFilters(filters, ['requestMethod', 'resourceType', 'pageDomains', 'pageUrl', 'requestPayload']);
  return allOf([
    methodsAt(filters.get('requestMethod')),
    typesAt(filters.get('resourceType')),
    hostsAt(filters.get('pageDomains'), 'initiatorHost', 'domain'),
    pageUrlAt(filters.get('pageUrl')),
    payloadAt(filters.get('requestPayload')),
  ]);
}

/** The regex for the part of a URL that a source matches. Undefined if that is all of it, or not a part of the whole URL. */
export function matchedPartAt(source: Cursor): { regex: string; ignoreCase?: boolean; text?: string } | undefined {
  const [key = 'url', operator, value] = ['key', 'operator', 'value'].map((name) => labelAt(source.get(name)));
  if (!value || key.toLowerCase() !== 'url') return undefined;
  if (operator?.toLowerCase() === 'matches') return slashedRegex(value) ?? { regex: value };
  const regex = starRegex(wireUrlText(value), '.*');
  return operator?.toLowerCase() === 'contains' ? { regex, text: value.includes('*') ? undefined : value } : undefined;
}

/** `captures` is how many the URL's pattern leaves. */
export function sourceAt(source: Cursor, value = source.get('value')): { when: Condition; captures: number } {
  let url = ALWAYS;
  if (value.value !== '') {
    const key = source.get('key').choice(['Url', 'host', 'path'], 'Url');
    const operator = source.get('operator').choice(OPERATORS);
    if (!value.isPresent) url = value.error('It has no URL to match.') ?? NEVER;
    else if (!key || !operator) url = NEVER;
    else url = key === 'host' ? hostAt(value, operator) : textAt(value, key === 'Url' ? 'url' : key, operator);
  }
  return { when: allOf([filtersAt(source.get('filters')), url]), captures: captureCount(url) };
}

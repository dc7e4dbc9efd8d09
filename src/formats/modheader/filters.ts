// A profile's filters: any one within a list, every list, and no exclusion.

import { isOnAt } from '../../loading/exports/carry';
import { comparedAt, hostsAt, methodsAt, starGlob, typesAt, urlRegexAt } from '../../loading/exports/conditions';
import { ALWAYS, allOf, anyOf, NEVER, not } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import { escapeRegex } from '../../regex/glob';
import type { Condition } from '../../rules/condition';

function urlAt(filter: Cursor): Condition {
  const [regex, glob] = [filter.get('urlRegex'), filter.get('urlPattern')];
  let url = regex.isBlank ? ALWAYS : urlRegexAt(regex);
  if (regex.isBlank && !glob.isBlank)
    url = comparedAt(glob, { field: 'url', op: 'glob', value: starGlob(glob.text()) });
  return allOf([methodsAt(filter.get('methods')), url]);
}

function tabHostAt(filter: Cursor): Condition {
  const host = filter.get('domain').text().trim();
  return /:\d+$/.test(host)
    ? { field: 'pageUrl', op: 'regex', value: `^[a-z]+://${escapeRegex(host.toLowerCase())}(/|$)` }
    : { field: 'pageSite', op: 'equals', value: host };
}

const LISTS = new Map<string, (filter: Cursor) => Condition>([
  ['urlFilters', urlAt],
  ['excludeUrlFilters', urlAt],
  ['resourceFilters', (filter) => typesAt(filter.get('resourceType'), NEVER)],
  ['initiatorDomainFilters', tabHostAt],
  ['excludeRequestDomainFilters', (filter) => hostsAt(filter.get('domain'), 'host', 'domain', NEVER)],
  [
    'requestMethodFilters',
    (filter) => methodsAt(filter.get(filter.get('methods').isPresent ? 'methods' : 'requestMethod'), NEVER),
  ],
]);
const OLD_TYPES = { urls: 'urlFilters', excludeUrls: 'excludeUrlFilters', types: 'resourceFilters' } as const;
const NOT_PORTABLE = new Map([
  ['tabFilters', 'Its profile is limited to a tab of the browser that it came from.'],
  ['tabGroupFilters', 'Its profile is limited to a tab group of the browser that it came from.'],
  ['windowFilters', 'Its profile is limited to a window of the browser that it came from.'],
  ['timeFilters', 'Its profile is set to expire.'],
]);

export const isFilterList = (key: string): boolean => /^filters$|Filters$/.test(key);

export function filtersAt(profile: Cursor): Condition {
  const lists = new Map<string, Condition[]>();
  for (const [key, list] of profile.entries().filter(([key]) => isFilterList(key))) {
    for (const filter of list.items().filter((one) => isOnAt(one.get('enabled'), true))) {
      const type = key === 'filters' ? filter.get('type').choice(['urls', 'excludeUrls', 'types']) : undefined;
      const name = type ? OLD_TYPES[type] : key;
      const condition = LISTS.get(name)?.(filter);
      if (condition && !lists.get(name)?.push(condition)) lists.set(name, [condition]);
      if (!condition && name !== 'filters') filter.error(NOT_PORTABLE.get(name) ?? `Sluice does not know "${name}".`);
    }
  }
  return allOf([...lists].map(([name, any]) => (name.startsWith('exclude') ? not(anyOf(any)) : anyOf(any))));
}

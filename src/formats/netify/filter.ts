import type { Part } from '../../loading/exports/carry';
import { comparedAt, methodsAt, oneOf, refuseOtherFilters, urlRegexAt } from '../../loading/exports/conditions';
import { ALWAYS, allOf } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import { escapeGlob, escapeRegex } from '../../regex/glob';
import type { Condition } from '../../rules/condition';
import type { ResourceType } from '../../rules/vocabulary';

const TYPES = {
  XHR: ['xmlhttprequest'],
  Fetch: ['xmlhttprequest'],
  Script: ['script'],
  Stylesheet: ['stylesheet'],
  Document: ['main_frame', 'sub_frame'],
  Font: ['font'],
  Image: ['image'],
  Media: ['media'],
} satisfies Record<string, ResourceType[]>;
const TYPE_NAMES = Object.keys(TYPES) as (keyof typeof TYPES)[];

function typesAt(list: Cursor): Condition {
  const items = list.items();
  const names = items.flatMap((item) => item.choice(TYPE_NAMES) ?? []);
  if (names.includes('XHR') !== names.includes('Fetch'))
    list.warn('The browser gives XHR and fetch one resource type, so the rule applies to both.');
  const types = names.flatMap((name) => TYPES[name]);
  return items.length > 0 ? oneOf('resourceType', types) : ALWAYS;
}

export function filterAt(filter: Cursor): Pick<Part, 'let' | 'when'> {
  if (!filter.isPresent) filter.error('It has no filter.');
  refuseOtherFilters(filter, ['url', 'methods', 'resourceTypes']);
  const rest = [methodsAt(filter.get('methods')), typesAt(filter.get('resourceTypes'))];
  const at = filter.get('url');
  const pattern = at.text('');
  if (!pattern.startsWith('/')) {
    const value = pattern.replace(/[^*?]+/g, escapeGlob);
    return { when: allOf([...rest, pattern ? comparedAt(at, { field: 'url', op: 'glob', value }) : ALWAYS]) };
  }
  const path = pattern.replace(/\*+|\?|[^*?]+/g, (token) =>
    token === '?' ? '.' : token.startsWith('*') ? '.*' : escapeRegex(token),
  );
  // A comparison reads one value, so the two addresses are set side by side to see whether they begin alike.
  const isOnTabOrigin: Condition = {
    field: 'variable',
    key: 'urlAndPage',
    op: 'regex',
    value: '^(\\w+://[^/]+)/\\S* \\1(/|$)',
  };
  return {
    let: { urlAndPage: { template: '{{url}} {{pageUrl}}' } },
    when: allOf([...rest, urlRegexAt(at, `^https?://[^/]+${path}$`), isOnTabOrigin]),
  };
}

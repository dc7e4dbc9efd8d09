// Header Editor has two engines that read one rule differently: its own JavaScript, and the browser's rules.

import {
  comparedAt,
  hostsAt,
  methodsAt,
  refuseOtherFilters,
  saysSomething,
  typesAt,
  urlRegexAt,
} from '../../loading/exports/conditions';
import { ALWAYS, allOf, NEVER, not } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import { escapeRegex } from '../../regex/glob';
import type { Condition } from '../../rules/condition';

export interface Matching {
  when: Condition;
  /** The regex whose match a redirect replaces. */
  regex?: string;
  /** The browser's engine ignores case, includes subdomains, and replaces only the first match. */
  byBrowser: boolean;
}

const KEYS = [
  ...['all', 'url', 'urlPrefix', 'urlFilter', 'regex', 'excludeRegex', 'domain', 'excludeDomain'],
  ...['method', 'excludeMethod', 'resourceTypes', 'excludeResourceTypes'],
];

const unlessBlank = (at: Cursor, read: (at: Cursor) => Condition) => (at.isBlank ? ALWAYS : read(at));

function oldMatching(rule: Cursor): Matching {
  const kind = rule.get(rule.get('matchType').isPresent || !rule.get('type').isPresent ? 'matchType' : 'type');
  const type = kind.choice(['all', 'regexp', 'prefix', 'domain', 'url']);
  const excluded = unlessBlank(rule.get('exclude'), (at) => not(urlRegexAt(at)));
  if (type === 'all') return { when: excluded, byBrowser: false };
  const pattern = rule.get('pattern');
  if (!type || pattern.isBlank)
    return { when: (type && pattern.error('It has no pattern.')) ?? NEVER, byBrowser: false };
  const value = pattern.text();
  const op = type === 'regexp' ? 'regex' : type === 'prefix' ? type : 'equals';
  const included = comparedAt(pattern, { field: type === 'domain' ? 'host' : 'url', op, value });
  return { when: allOf([excluded, included]), regex: type === 'regexp' ? value : undefined, byBrowser: false };
}

/** The browser's `urlFilter` syntax as a regex. */
function filterRegex(filter: string): string {
  const starts = { '||': '^[a-z]+://(?:[^/]*\\.)?', '|': '^', '': '' };
  const start = (/^\|{0,2}/.exec(filter)?.[0] ?? '') as keyof typeof starts;
  const inner = filter.slice(start.length).replace(/\|$|[*^]|[^*^|]+|\|/g, (token, at, whole) => {
    if (token === '|' && at === whole.length - 1) return '$';
    return token === '*' ? '.*' : token === '^' ? '(?:[^\\w.%-]|$)' : escapeRegex(token);
  });
  return starts[start] + inner;
}

function newMatching(rule: Cursor, condition: Cursor): Matching {
  refuseOtherFilters(condition, KEYS);
  const get = (key: string) => condition.get(key);
  const runner = rule.get('forceRunner').value;
  const needsScript = !get('excludeRegex').isBlank || rule.get('body').isPresent;
  const byBrowser = runner === 'dnr' || (runner !== 'web_request' && !needsScript);
  const hosts = byBrowser ? 'domain' : 'equals';
  const url = (key: string, op: 'equals' | 'prefix' | 'regex') =>
    unlessBlank(get(key), (at) => comparedAt(at, { field: 'url', op, value: at.text(), ignoreCase: byBrowser }));
  const when = allOf([
    methodsAt(get('method')),
    not(methodsAt(get('excludeMethod'), NEVER)),
    typesAt(get('resourceTypes')),
    not(typesAt(get('excludeResourceTypes'), NEVER)),
    hostsAt(get('domain'), 'host', hosts),
    not(hostsAt(get('excludeDomain'), 'host', hosts, NEVER)),
    unlessBlank(get('excludeRegex'), () => not(url('excludeRegex', 'regex'))),
    url('url', 'equals'),
    url('urlPrefix', 'prefix'),
    unlessBlank(get('urlFilter'), (at) => urlRegexAt(at, filterRegex(at.text()), true)),
    url('regex', 'regex'),
  ]);
  return { when, regex: typeof get('regex').value === 'string' ? get('regex').optionalText() : undefined, byBrowser };
}

export function matchingAt(rule: Cursor): Matching {
  const condition = rule.get('condition');
  if (saysSomething(condition.value)) return newMatching(rule, condition);
  if (!condition.isPresent || rule.get('matchType').isPresent) return oldMatching(rule);
  return { when: condition.error('Its condition is empty.') ?? NEVER, byBrowser: false };
}

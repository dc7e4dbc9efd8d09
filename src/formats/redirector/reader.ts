import { type Carried, carry, isOnAt, labelAt } from '../../loading/exports/carry';
import {
  captureCount,
  comparedAt,
  oneOf,
  starGlob,
  starRegex,
  typesOf,
  urlRegexAt,
} from '../../loading/exports/conditions';
import { redirectAt, withCaptures } from '../../loading/exports/redirects';
import { ALWAYS, allOf, NEVER, not } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import { type Entry, hasAny, type Reader } from '../../loading/translation/reader';
import { ReachIndex, reachOfGlob } from '../../plan/reach';
import type { Condition } from '../../rules/condition';
import type { Rule } from '../../rules/ruleset';
import { piecesOf } from '../../rules/template';
import { tidy, urlGlobsOf, WILD } from '../../rules/url-globs';

const FILTERS = {
  noProcessing: '',
  urlEncode: '|urlEncode',
  urlDecode: '|urlDecode',
  doubleUrlDecode: '|urlDecode|urlDecode',
  base64decode: '|urlDecode|base64Decode',
};
const PROCESSINGS = Object.keys(FILTERS) as (keyof typeof FILTERS)[];

function patternAt(at: Cursor, isRegex: boolean): Condition {
  const pattern = at.text();
  if (isRegex) return urlRegexAt(at, pattern, true);
  // A glob's stars are greedy, which makes no difference while there is only one.
  if (!/\*.*\*|\|/s.test(pattern))
    return comparedAt(at, { field: 'url', op: 'glob', value: starGlob(pattern), ignoreCase: true });
  // Redirector leaves "|" unescaped, and people use it to list several patterns.
  const options = pattern.split('|').map((option) => starRegex(option, '(.*?)'));
  return urlRegexAt(at, `^${options.join('|')}$`, true);
}

function appliesToAt(at: Cursor): Condition {
  const items = at.oneOrMore();
  const requests = items.filter(({ value }) => value !== 'history');
  if (requests.length < items.length) {
    const reason = 'In-page navigation ("history") makes no request, so it cannot be redirected.';
    if (requests.length > 0) at.warn(`${reason} The rule runs for its other types.`);
    else at.error(reason);
  }
  return oneOf('resourceType', items.length > 0 ? typesOf(requests) : ['main_frame']);
}

function redirectOf(rule: Cursor): Carried {
  const isRegex = rule.get('patternType').choice(['W', 'R'], 'W') === 'R';
  const [include, exclude, target] = [rule.get('includePattern'), rule.get('excludePattern'), rule.get('redirectUrl')];
  const included = include.isBlank ? (include.error('It has no pattern.') ?? NEVER) : patternAt(include, isRegex);
  const isSet = (key: string) => isOnAt(rule.get(key), false);
  const older = isSet('escapeMatches') ? 'urlEncode' : isSet('unescapeMatches') ? 'urlDecode' : 'noProcessing';
  const filters = FILTERS[rule.get('processMatches').choice(PROCESSINGS, older) ?? older];
  const when = allOf([
    oneOf('method', ['GET']),
    appliesToAt(rule.get('appliesTo')),
    exclude.isBlank ? ALWAYS : not(patternAt(exclude, isRegex)),
    included,
  ]);
  const url = withCaptures(target.text(''), included === NEVER ? 9 : captureCount(included), filters);
  return {
    name: labelAt(rule.get('description')),
    description: labelAt(rule.get('patternDesc')),
    enabled: !isSet('disabled'),
    parts: [{ when, do: redirectAt(target, url) }],
  };
}

function targetsOf(rule: Rule) {
  return rule.do.flatMap((action) => {
    if (action.type !== 'redirect') return [];
    // Only the scheme and host are sure: the browser respells the rest, and a capture may hold anything.
    const [start] = piecesOf(action.url);
    const [, origin, path] = /^([a-z]+:\/\/[a-z\d.:-]+)(\/[\w/-]*)?/i.exec(String(start)) ?? [];
    return [reachOfGlob(tidy((origin ?? '').replace(/:(80|443)$/, WILD) + (path ?? '') + WILD))];
  });
}

/**
 * Redirector never redirects a URL that it has just redirected to. Only the debugger knows where a request came from,
 * so only the rules that could form a chain ask. The engine itself keeps a rule from following its own redirect.
 */
function withoutChains(entries: Entry[]): Entry[] {
  const rules = entries.flatMap(({ rules }) => rules).filter(({ enabled }) => enabled !== false);
  const sources = new Map(rules.map((rule) => [rule, { rule, reaches: urlGlobsOf(rule.when).map(reachOfGlob) }]));
  const bySource = new ReachIndex(sources.values());
  const byTarget = new ReachIndex(rules.map((rule) => ({ rule, reaches: targetsOf(rule) })));
  const guarded = (rule: Rule): Rule => {
    const source = sources.get(rule);
    const isOther = (item: { rule: Rule }) => item.rule !== rule;
    const mayChain = source && (byTarget.meets(source.reaches, isOther) || bySource.meets(targetsOf(rule), isOther));
    const isFirstHop: Condition = { field: 'redirectCount', op: 'equals', value: 0 };
    return mayChain ? { ...rule, when: allOf([isFirstHop, rule.when ?? ALWAYS]) } : rule;
  };
  return entries.map(({ at, rules }) => ({ at, rules: rules.map(guarded) }));
}

export const redirector: Reader = {
  format: 'redirector',
  detect: (root) => hasAny(root, 'redirects'),
  translate(root) {
    const redirects = root.get('redirects').items();
    return { entries: withoutChains(redirects.map((at, position) => carry(at, String(position + 1), redirectOf))) };
  },
};

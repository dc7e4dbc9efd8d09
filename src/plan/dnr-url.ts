// URL comparisons as DNR filters. DNR sees a URL's fragment and rules must not, which is what makes most of these regexes.
import { textOf } from '../json/value';
import { firstSet, isNullable } from '../regex/cost';
import { canPrint, printRegex } from '../regex/print';
import { complement, includes, intersect, type Ranges, setOf } from '../regex/ranges';
import {
  anchor,
  anyRun,
  childrenOf,
  literalText,
  mapSets,
  type Node,
  type SetNode,
  sequence,
  someNode,
  type Tree,
} from '../regex/tree';
import { type Comparison, traitsOf } from '../rules/condition';
import { spelled, treeOf } from '../rules/patterns';
import type { DnrCondition } from './dnr-rule';

export const URL_PARTS = ['url', 'scheme', 'host', 'path'] as const;
export type UrlParts = Partial<Record<(typeof URL_PARTS)[number], Comparison>>;
export type UrlFilter = Pick<DnrCondition, 'urlFilter' | 'regexFilter' | 'isUrlFilterCaseSensitive'>;

const allBut = (characters: string) => intersect(setOf('!-~'), complement(setOf(characters)));
const ALPHABETS = { url: allBut('#'), scheme: setOf('a-z'), host: allBut('A-Z/?#@:'), path: allBut('?#') };
const ANCHORED: Record<string, string[]> = {
  equals: ['start', 'end'],
  prefix: ['start'],
  suffix: ['end'],
  contains: [],
};
const FRAGMENT = '(?:#.*)?$';

/** Filters of which one matches exactly when all the comparisons hold; undefined if there are none such. */
export function urlFilters(parts: UrlParts, keepGroups: boolean): UrlFilter[] | undefined {
  const { url, scheme, host, path } = parts;
  if (url && (scheme || host || path)) return undefined;
  if (!url && !scheme && !host && !path) return [{}];
  const plain = url && plainFilters(url);
  if (plain) return plain.map((urlFilter) => ({ urlFilter, isUrlFilterCaseSensitive: !url.ignoreCase }));
  const regexFilter = url ? wholeUrlRegex(url, keepGroups) : partsRegex(parts);
  return regexFilter === undefined ? undefined : [{ regexFilter, isUrlFilterCaseSensitive: !url?.ignoreCase }];
}

function plainFilters({ op, value = '' }: Comparison): string[] | undefined {
  const text = spelled(textOf(value), 'url');
  if (!text || /[*^|#]/.test(text)) return undefined;
  return op === 'prefix' ? [`|${text}`] : op === 'equals' ? [`|${text}|`, `|${text}#`] : undefined;
}

export function patternTreeOf(comparison: Comparison): Tree | undefined {
  const { op, value = '' } = comparison;
  const { caseless, spelling } = traitsOf(comparison);
  return op === 'regex' || op === 'glob' ? treeOf(op, textOf(value), caseless, spelling) : undefined;
}

function within({ ranges, literal }: SetNode, alphabet: Ranges): Ranges {
  const isWhole = literal && ranges.every(([from, to]) => from === to && includes(alphabet, from));
  return isWhole ? ranges : intersect(ranges, alphabet);
}

function nodeOf(comparison: Comparison, alphabet: Ranges): Node | undefined {
  const { op, value = '' } = comparison;
  const { caseless, spelling } = traitsOf(comparison);
  const text = literalText(spelled(textOf(value), spelling), caseless);
  const ends = ANCHORED[op];
  const root = ends
    ? sequence(
        ...(ends.includes('start') ? [anchor('start')] : []),
        text,
        ...(ends.includes('end') ? [anchor('end')] : []),
      )
    : patternTreeOf(comparison)?.root;
  if (!root || !canPrint(root, 're2')) return undefined;
  if (someNode(root, (node) => node.kind === 'anchor' && node.at.startsWith('line'))) return undefined;
  return mapSets(root, (set) => ({ kind: 'set', ranges: within(set, alphabet) }));
}

function withoutGroups(node: Node): Node {
  if (node.kind === 'group') return withoutGroups(node.body);
  if (node.kind === 'sequence') return { ...node, items: node.items.map(withoutGroups) };
  if (node.kind === 'choice') return { ...node, options: node.options.map(withoutGroups) };
  return node.kind === 'repeat' ? { ...node, body: withoutGroups(node.body) } : node;
}

const isAnchor = (node: Node | undefined, at: 'start' | 'end') => node?.kind === 'anchor' && node.at === at;

function wholeUrlRegex(comparison: Comparison, keepGroups: boolean): string | undefined {
  // The browser folds case itself, in less of its tight memory limit than spelled-out classes would take.
  const node = nodeOf({ ...comparison, ignoreCase: false }, ALPHABETS.url);
  if (!node || (comparison.ignoreCase && /\[\^|\(\?-|\[!/.test(textOf(comparison.value ?? '')))) return undefined;
  const lead = node.kind === 'sequence' && isAnchor(node.items[0], 'start') ? '' : '^[^#]*?';
  const body = printRegex(keepGroups ? node : withoutGroups(node), 're2').replace(/\\.|\$/g, (token) =>
    token === '$' ? FRAGMENT : token,
  );
  // A substitution replaces only what the regex matched.
  return lead + body + (keepGroups && !body.endsWith(FRAGMENT) ? '.*' : '');
}

/** Splits a pattern into its options, each without the anchors at its ends. Undefined if it has anchors elsewhere. */
function optionsOf(comparison: Comparison, alphabet: Ranges) {
  const node = nodeOf(comparison, alphabet);
  if (!node) return undefined;
  const options = (node.kind === 'choice' ? node.options : [node]).map((option) => {
    const items = childrenOf(withoutGroups(option));
    const [starts, ends] = [isAnchor(items[0], 'start'), isAnchor(items.at(-1), 'end')];
    return { starts, ends, inner: sequence(...items.slice(Number(starts), items.length - Number(ends))) };
  });
  return options.some(({ inner }) => someNode(inner, ({ kind }) => kind === 'anchor')) ? undefined : options;
}

const either = (options: string[]) => (options.length === 1 ? options.join('') : `(?:${options.join('|')})`);

function wholePart(comparison: Comparison, alphabet: Ranges): string | undefined {
  const run = printRegex(anyRun(alphabet), 're2');
  const options = optionsOf(comparison, alphabet);
  return (
    options &&
    either(options.map(({ starts, ends, inner }) => (starts ? '' : run) + printRegex(inner, 're2') + (ends ? '' : run)))
  );
}

/** From the end of the authority on. Each option must begin with a slash, or the authority could lend it characters. */
function pathRegex(comparison: Comparison): string | undefined {
  const options = optionsOf(comparison, ALPHABETS.path)?.map(({ starts, ends, inner }) => {
    const text = printRegex(inner, 're2');
    const tail = text + (ends ? '(?:[?#]|$)' : '');
    if (/^\/(?![?*{])/.test(text)) return (starts ? '' : '(?:/[^?#]*)?') + tail;
    const first = firstSet(inner);
    return starts || isNullable(inner) || includes(first, 0x2f) ? undefined : `/[^?#]*${tail}`;
  });
  return options?.every((option) => option !== undefined) ? either(options) : undefined;
}

function partsRegex({ scheme, host, path }: UrlParts): string | undefined {
  const hostRegex = host && wholePart(host, ALPHABETS.host);
  const pieces = [
    scheme ? wholePart(scheme, ALPHABETS.scheme) : '[a-z]+',
    '://',
    host ? hostRegex && `(?:[^/]*@)?${hostRegex}(?::\\d+)?` : '[^/]*',
    path ? pathRegex(path) : '/',
  ];
  // The colons of an IPv6 address would be taken for the start of a port.
  const mayBeIpv6 = host && /[:[\]]/.test(textOf(host.value ?? '')) && host.op !== 'regex';
  return mayBeIpv6 || pieces.includes(undefined) ? undefined : `^${pieces.join('')}`;
}

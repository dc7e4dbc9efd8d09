// Which of a page's requests did the author of a rule most likely mean?

import { stableFormOf } from '../http/volatile';
import { textOf } from '../json/value';
import { comparisonsIn } from '../rules/condition';
import type { Rule } from '../rules/ruleset';
import type { Verdict } from './explain';

const ADDRESS_FIELDS = ['url', 'host', 'path', 'queryString'];
const LONGEST = 300;

function pairsOf(text: string): Set<string> {
  const plain = text
    .toLowerCase()
    .replace(/^\W*(https?|wss?)\W+|[*\\^$]/g, '')
    .slice(0, LONGEST);
  return new Set(Array.from({ length: plain.length - 1 }, (_, at) => plain.slice(at, at + 2)));
}

/** From 0 to 1. Mostly how much of the rule's text the URL holds; among equals, the URL with the least else wins. */
function likeness(wanted: Set<string>, url: Set<string>): number {
  const common = [...wanted].filter((pair) => url.has(pair)).length;
  return common && (0.9 * common) / wanted.size + (0.1 * common) / url.size;
}

/** Nearest first, and one for each address. If the rule names no address, they keep their order. */
export function nearestTo<Request extends { url: string; method?: string }>(
  parts: readonly Rule[],
  requests: readonly Request[],
  most: number,
): Request[] {
  const wanted = parts
    .flatMap(({ when }) => comparisonsIn(when))
    .flatMap(({ field, value = '' }) => (ADDRESS_FIELDS.includes(field) ? [value].flat() : []))
    .map((value) => pairsOf(textOf(value)));
  const byUrl = new Map<string, Request[]>();
  for (const request of requests) {
    const same = byUrl.get(stableFormOf(request.url).text) ?? [];
    // One whose method is not known adds nothing to another of its address.
    if (!same.some(({ method }) => method === (request.method ?? method)))
      byUrl.set(stableFormOf(request.url).text, [...same, request]);
  }
  const scoreOf = (url: Set<string>) => wanted.reduce((sum, text) => sum + likeness(text, url), 0);
  return [...byUrl.values()]
    .flat()
    .map((request) => ({ request, score: scoreOf(pairsOf(request.url)) }))
    .sort((a, b) => b.score - a.score)
    .slice(0, most)
    .map(({ request }) => request);
}

/** How far a request was from a match. A wrong address is further than anything else. */
export function distanceOf({ result, failures = [] }: Verdict): number {
  const compared = failures.flatMap(({ condition }) => comparisonsIn(condition));
  if (compared.some(({ field }) => ADDRESS_FIELDS.includes(field))) return 2;
  return result === 'matched' ? 0 : 1;
}

// A claim is a URL pattern that the debugger pauses. DNR must be kept out of exactly the same URLs.
import { escapeRegex } from '../regex/glob';
import { tidy, type UrlGlob, WILD, withExactCase } from '../rules/url-globs';
import type { UrlFilter } from './dnr-url';
import type { Placed } from './placed';
import { ReachIndex, reachOfGlob } from './reach';
import type { Claim, PlanRequest } from './types';

/** Each claim may need session rules to keep DNR out. */
export const MAX_CLAIMS = 500;
const MAX_CLAIM_LENGTH = 300;
const MAX_CLAIM_REGEXES = 40;

/** Characters that a urlFilter cannot take literally become wild on both sides. */
function spellable(glob: UrlGlob): UrlGlob {
  const short = glob.length > MAX_CLAIM_LENGTH ? glob.slice(0, MAX_CLAIM_LENGTH) + WILD : glob;
  return (/[^\0!-~]|[*^|#]|\0\0/.test(short) ? tidy(withExactCase(short).replace(/[*^|#]/g, WILD)) : short) || WILD;
}

function reversed(text: string): string {
  const codes = new Array<number>(text.length);
  for (let at = 0; at < text.length; at++) codes[text.length - 1 - at] = text.charCodeAt(at);
  return String.fromCharCode(...codes);
}

function sharedLength(a = '', b = ''): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

/** What all of a sorted group have in common at their start and at their end. */
function generalised(group: UrlGlob[]): UrlGlob {
  const [first = ''] = group;
  if (group.length === 1) return first;
  const start = sharedLength(first, group.at(-1));
  let end = first.length - start;
  for (const glob of group) {
    let shared = 0;
    while (shared < end && shared < glob.length - start && glob.at(-1 - shared) === first.at(-1 - shared)) shared++;
    end = shared;
  }
  return tidy(first.slice(0, start) + WILD + first.slice(first.length - end));
}

/** Merges sorted globs into `limit` groups, by cutting the list where neighbours have least in common. */
function mergeSorted(sorted: UrlGlob[], limit: number): UrlGlob[] {
  const shared = sorted.slice(1).map((glob, at) => sharedLength(sorted[at], glob));
  const weakest = [...shared.keys()].sort((a, b) => (shared[a] as number) - (shared[b] as number)).slice(0, limit - 1);
  const ends = [...weakest.sort((a, b) => a - b).map((at) => at + 1), sorted.length];
  return sorted.length === 0 ? [] : ends.map((end, at) => generalised(sorted.slice(ends[at - 1] ?? 0, end)));
}

/** Sorted, and without those that another covers because it begins them. */
function distinct(globs: Iterable<UrlGlob>): UrlGlob[] {
  const kept: UrlGlob[] = [];
  for (const glob of [...new Set(globs)].sort()) {
    const last = kept.at(-1);
    if (!(last?.endsWith(WILD) && glob.startsWith(last.slice(0, -1)))) kept.push(glob);
  }
  return kept;
}

/** At most `limit` globs that cover all the given ones, and as little else as can be found quickly. */
export function mergeClaims(globs: Iterable<UrlGlob>, limit: number): UrlGlob[] {
  const forwards = distinct(Array.from(globs, spellable));
  if (forwards.length <= limit) return forwards;
  // Paths under one address share their start, and hosts under one domain their end. Each glob joins the side on
  // which more of it would survive a merge with its neighbours.
  const span = Math.ceil(forwards.length / limit);
  const survives = (sorted: UrlGlob[], at: number) =>
    Math.max(sharedLength(sorted[at], sorted[at - span]), sharedLength(sorted[at], sorted[at + span]));
  const backwards = forwards.flatMap((glob) => (glob.startsWith(WILD) && limit > 1 ? [reversed(glob)] : [])).sort();
  const atEnd = new Map(backwards.map((glob, at) => [reversed(glob), survives(backwards, at)]));
  const byEnd = new Set(forwards.filter((glob, at) => (atEnd.get(glob) ?? 0) > survives(forwards, at)));
  const byStart = forwards.filter((glob) => !byEnd.has(glob));
  const forEnds = byEnd.size === 0 ? 0 : Math.max(1, Math.floor((limit * byEnd.size) / forwards.length / 2));
  return distinct([
    ...mergeSorted(byStart, limit - forEnds),
    ...mergeSorted(Array.from(byEnd, reversed).sort(), forEnds).map(reversed),
  ]);
}

export const fetchPatternOf = (claim: UrlGlob): string => claim.replace(/[?\\]/g, '\\$&').replaceAll(WILD, '*');

/** Whether urlFilters are enough. Otherwise they also match a URL that has the text only in its fragment. */
const isFragmentProof = (claim: UrlGlob): boolean => !claim.slice(0, -1).includes(WILD);

const claimRegexOf = (claim: UrlGlob): string =>
  `^${claim.replace(/\0$/, '').split(WILD).map(escapeRegex).join('[^#]*')}${claim.endsWith(WILD) ? '' : '(?:#|$)'}`;

function claimFiltersOf(claim: UrlGlob): UrlFilter[] {
  if (claim === WILD) return [{}];
  const text = `|${claim}`.replace(/^\|\0|\0$/g, '').replaceAll(WILD, '*');
  const filters = claim.endsWith(WILD) ? [text] : [`${text}|`, `${text}#`];
  return filters.map((urlFilter) => ({ urlFilter, isUrlFilterCaseSensitive: true }));
}

/** The claims of each ruleset. Small rulesets keep theirs exact, and large ones share what room is left. */
export function claimsOf(rulesets: Placed[][], request: PlanRequest): Claim[][] {
  const inDnr = new ReachIndex(rulesets.flat().filter(({ engine, isFirm }) => engine === 'dnr' && !isFirm));
  const wanted = rulesets.map((ruleset) => {
    const claiming = ruleset.filter(({ engine, rule }) => engine === 'held' && rule.stage !== 'page');
    // Inside a claim DNR is kept out, so its request rules need the request pause.
    const isEarly = ({ rule }: Placed) =>
      rule.stage === 'request' || rule.stage === 'event' || rule.throttles || rule.mocks;
    return [claiming.filter(isEarly), claiming.filter((placed) => !isEarly(placed))].map(
      (group) => new Set(group.flatMap(({ rule }) => rule.globs)),
    );
  });
  const sizes = wanted
    .flat()
    .map(({ size }) => size)
    .sort((a, b) => a - b);
  const share = sizes.reduce((fair, _, at) => {
    const taken = sizes.slice(0, at).reduce((sum, size) => sum + size, 0);
    return Math.max(fair, Math.floor((MAX_CLAIMS - taken) / (sizes.length - at)));
  }, 1);
  let regexesLeft = MAX_CLAIM_REGEXES;
  const claimFor = (glob: UrlGlob, isEarly: boolean): Claim => {
    const reach = [reachOfGlob(glob)];
    const stage = isEarly || inDnr.meets(reach, ({ rule }) => rule.stage === 'request') ? 'request' : 'response';
    if (!inDnr.meets(reach)) return { glob, stage, allow: [] };
    const regexFilter = claimRegexOf(glob);
    const useRegex = !isFragmentProof(glob) && !request.refusedRegexes?.has(regexFilter) && regexesLeft-- > 0;
    return { glob, stage, allow: useRegex ? [{ regexFilter, isUrlFilterCaseSensitive: true }] : claimFiltersOf(glob) };
  };
  return wanted.map((groups) =>
    groups.flatMap((globs, group) => mergeClaims(globs, share).map((glob) => claimFor(glob, group === 0))),
  );
}

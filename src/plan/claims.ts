// A claim is a URL pattern that the debugger pauses. DNR must be kept out of exactly the same URLs.
import { escapeRegex } from '../regex/glob';
import { tidy, type UrlGlob, WILD, withExactCase } from '../rules/url-globs';
import type { UrlFilter } from './dnr-url';
import type { Placed } from './placed';
import { ReachIndex, reachOfGlob } from './reach';
import type { Claim, PlanRequest } from './types';

/** Each pattern slows every request of an attached tab a little, and needs session rules to keep DNR out. */
const MAX_CLAIMS = 500;
const MAX_CLAIM_REGEXES = 40;

/** Characters that a urlFilter cannot take literally become wild on both sides. */
const spellable = (glob: UrlGlob) => tidy(withExactCase(glob).replace(/[*^|#]/g, WILD)) || WILD;

function sharedLength(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

/** At most `limit` globs that cover all the given ones. Those that share the longest start are merged first. */
export function mergeClaims(globs: Iterable<UrlGlob>, limit: number): UrlGlob[] {
  const sorted: UrlGlob[] = [];
  for (const glob of [...new Set(Array.from(globs, spellable))].sort()) {
    const last = sorted.at(-1);
    if (!(last?.endsWith(WILD) && glob.startsWith(last.slice(0, -1)))) sorted.push(glob);
  }
  if (sorted.length <= limit) return sorted;
  const shared = sorted.slice(1).map((glob, at) => sharedLength(sorted[at] as string, glob));
  // The weakest links stay cut, one fewer than there may be claims.
  const cuts = new Set(
    [...shared.keys()].sort((a, b) => (shared[a] as number) - (shared[b] as number)).slice(0, limit - 1),
  );
  const merged: UrlGlob[] = [];
  let first = 0;
  for (const [at, glob] of sorted.entries()) {
    if (at < shared.length && !cuts.has(at)) continue;
    merged.push(at === first ? glob : glob.slice(0, sharedLength(sorted[first] as string, glob)) + WILD);
    first = at + 1;
  }
  return mergeClaims(merged, Infinity);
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
  const inDnr = new ReachIndex(rulesets.flat().filter(({ engine }) => engine === 'dnr'));
  const wanted = rulesets.map((ruleset) => {
    const claiming = ruleset.filter(({ engine }) => engine === 'debugger');
    // Inside a claim DNR is kept out, so its request rules need the request pause.
    const isEarly = ({ rule }: Placed) => rule.stage === 'request' || rule.throttles;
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

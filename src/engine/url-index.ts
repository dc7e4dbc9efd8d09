// Finds the few rules that could match a URL without looking at the rest. Each rule is filed under the rarest short
// run of characters that its URLs must contain, so a lookup costs one probe for each character of the URL.
import { inLowerCase, type UrlGlob, WILD } from '../rules/url-globs';

const RUN = 6;
const SHORT_RUN = 3;

/** Plain data, so that it can be stored and is ready at once when the worker wakes. */
export interface UrlIndex {
  /** Rules that any URL could match. */
  always: Uint32Array;
  /** For each bucket, where its entries begin. */
  starts: Uint32Array;
  hashes: Int32Array;
  positions: Uint32Array;
  /** The lengths of run that are in use. */
  runs: number[];
}

/** Calls `visit` with a hash of each run of `length` characters, without regard to case. */
function eachRun(text: string, length: number, visit: (hash: number) => void): void {
  let leaving = 1;
  for (let at = 0; at < length; at++) leaving = Math.imul(leaving, 131);
  let hash = 0;
  for (let at = 0; at < text.length; at++) {
    hash = (Math.imul(hash, 131) + (text.charCodeAt(at) | 0x20)) | 0;
    if (at >= length) hash = (hash - Math.imul(leaving, text.charCodeAt(at - length) | 0x20)) | 0;
    if (at >= length - 1) visit(hash);
  }
}

const bucketOf = (hash: number, buckets: number) => (Math.imul(hash, 0x9e3779b1) >>> 8) & (buckets - 1);

/** Runs that most URLs have, and that would file a rule under nearly everything. */
const COMMON = 'https://www. http://localhost: .com/api/v1/ .com/';

/** `globsByRule[position]` covers the URLs of the rule at that position. */
export function buildIndex(globsByRule: Map<number, UrlGlob[]>): UrlIndex {
  const uses = new Map<number, number>();
  const use = (weight: number) => (hash: number) => uses.set(hash, (uses.get(hash) ?? 0) + weight);
  for (const length of [RUN, SHORT_RUN]) eachRun(COMMON, length, use(8));
  const always: number[] = [];
  const wanted: { position: number; literals: string[]; length: number }[] = [];
  for (const [position, globs] of globsByRule) {
    const own = globs.map((glob) => {
      const literals = inLowerCase(glob).split(WILD);
      const length = [RUN, SHORT_RUN].find((run) => literals.some((literal) => literal.length >= run)) ?? 0;
      return { position, literals, length };
    });
    if (own.some(({ length }) => length === 0)) always.push(position);
    else for (const one of own) wanted.push(one);
  }
  const count = use(1);
  for (const { literals, length } of wanted) for (const literal of literals) eachRun(literal, length, count);

  const buckets = 2 ** Math.ceil(Math.log2(2 * wanted.length + 1));
  const entries = wanted.map(({ position, literals, length }) => {
    const best = { hash: 0, uses: Infinity };
    for (const literal of literals) {
      eachRun(literal, length, (hash) => {
        if ((uses.get(hash) ?? 0) <= best.uses) Object.assign(best, { hash, uses: uses.get(hash) });
      });
    }
    return { position, hash: best.hash, bucket: bucketOf(best.hash, buckets) };
  });
  entries.sort((a, b) => a.bucket - b.bucket);
  const starts = new Uint32Array(buckets + 1);
  for (let bucket = 0, at = 0; bucket <= buckets; bucket++) {
    while ((entries[at]?.bucket ?? buckets) < bucket) at++;
    starts[bucket] = at;
  }
  return {
    always: Uint32Array.from(always),
    starts,
    hashes: Int32Array.from(entries, ({ hash }) => hash),
    positions: Uint32Array.from(entries, ({ position }) => position),
    runs: [...new Set(wanted.map(({ length }) => length))],
  };
}

/** The positions of the rules that could match, in order. */
export function lookUp({ always, starts, hashes, positions, runs }: UrlIndex, url: string): number[] {
  const found: number[] = [];
  const probe = (hash: number) => {
    const bucket = bucketOf(hash, starts.length - 1);
    for (let at = starts[bucket] as number; at < (starts[bucket + 1] as number); at++) {
      if (hashes[at] === hash) found.push(positions[at] as number);
    }
  };
  for (const length of runs) eachRun(url, length, probe);
  if (always.length === 0 && found.length <= 1) return found;
  return [...always, ...new Set(found)].sort((a, b) => a - b);
}

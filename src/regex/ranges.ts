/** A set of code points, as sorted, disjoint, inclusive ranges. */
export type Ranges = readonly (readonly [number, number])[];

const LAST_CODE_POINT = 0x10ffff;
/** No letter above this has a case. */
const LAST_CASED = 0x1e943;

export const EVERYTHING: Ranges = [[0, LAST_CODE_POINT]];

export function union(...sets: Ranges[]): Ranges {
  const merged: [number, number][] = [];
  for (const [from, to] of sets.flat().sort((a, b) => a[0] - b[0])) {
    const last = merged.at(-1);
    if (last && from <= last[1] + 1) last[1] = Math.max(last[1], to);
    else merged.push([from, to]);
  }
  return merged;
}

export function complement(set: Ranges): Ranges {
  const gaps: [number, number][] = [];
  let next = 0;
  for (const [from, to] of set) {
    if (from > next) gaps.push([next, from - 1]);
    next = to + 1;
  }
  if (next <= LAST_CODE_POINT) gaps.push([next, LAST_CODE_POINT]);
  return gaps;
}

export const intersect = (a: Ranges, b: Ranges): Ranges => complement(union(complement(a), complement(b)));

export const overlap = (a: Ranges, b: Ranges): boolean =>
  a.some(([from, to]) => b.some((other) => from <= other[1] && other[0] <= to));

export function includes(set: Ranges, code: number): boolean {
  for (const [from, to] of set) if (code <= to) return code >= from;
  return false;
}

export const codeOf = (character: string): number => character.codePointAt(0) ?? 0;

/** The set that the inside of a plain character class names, such as `a-z_`. */
export const setOf = (spelling: string): Ranges =>
  union([...spelling.matchAll(/(.)(?:-(.))?/gsu)].map(([, from = '', to = from]) => [codeOf(from), codeOf(to)]));

/** Adds the other case of each letter. ASCII and non-ASCII letters stay apart, as they do in JavaScript. */
export function withBothCases(set: Ranges): Ranges {
  const others: [number, number][] = [];
  for (const [from, to] of set) {
    const last = to - from > 0x2000 ? 0x7f : Math.min(to, LAST_CASED);
    for (let code = from; code <= last; code++) {
      const letter = String.fromCodePoint(code);
      for (const other of [letter.toLowerCase(), letter.toUpperCase()]) {
        const otherCode = codeOf(other);
        if (other.length === letter.length && otherCode < 0x80 === code < 0x80) others.push([otherCode, otherCode]);
      }
    }
  }
  return union(set, others);
}

const properties = new Map<string, Ranges>();

/** The set for `\p{name}`, where a bare script name such as `Han` is allowed. */
export function unicodeProperty(name: string): Ranges | undefined {
  const known = properties.get(name);
  if (known) return known;
  const bare = name.replace(/^Is/, '');
  const probe = [name, `Script=${name}`, bare, `Script=${bare}`].map(propertyProbe).find(Boolean);
  if (!probe) return undefined;
  const set: [number, number][] = [];
  for (let code = 0; code <= LAST_CODE_POINT; code++) {
    if (!probe.test(String.fromCodePoint(code))) continue;
    const last = set.at(-1);
    if (last?.[1] === code - 1) last[1] = code;
    else set.push([code, code]);
  }
  properties.set(name, set);
  return set;
}

function propertyProbe(name: string): RegExp | undefined {
  try {
    return /^[\w=]+$/.test(name) ? new RegExp(`\\p{${name}}`, 'u') : undefined;
  } catch {
    return undefined;
  }
}

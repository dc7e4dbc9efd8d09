// Could two rules match the same request? "No" is always right; "yes" may be cautious.
import { isInDomain, wireHost } from '../http/url';
import { textOf } from '../json/value';
import { globMatches, inLowerCase, type UrlGlob, urlGlobsOf, WILD } from '../rules/url-globs';
import type { Alternative } from './dnr-condition';

export interface Reach {
  /** In lower case, like the two below. */
  url: UrlGlob;
  /** What the path must start with, and whether that is all of it. */
  path: string;
  isWholePath: boolean;
  /** Host labels from the right, then the start of the path. Reaches overlap only if one's key begins the other's. */
  key: string;
  methods?: readonly string[];
  types?: readonly string[];
}

const hostKey = (host: string) => `${host.split('.').reverse().join('.')}.`;

export function reachOfGlob(glob: UrlGlob): Reach {
  const url = inLowerCase(glob);
  const [, host, path = '', end] = /^[a-z]+:\/\/([^\0/:@[]+)(?::\d*)?(\/[^\0?]*)(\?|$)?/.exec(url) ?? [];
  return { url, path, isWholePath: end !== undefined, key: host === undefined ? '' : hostKey(host) + path };
}

export function reachesOf({ parts: { url, host, path }, methods, rest }: Alternative): Reach[] {
  const isPlainPath =
    path && /^[!-~]*$/.test(textOf(path.value ?? '')) && (path.op === 'equals' || path.op === 'prefix');
  const pathStart = isPlainPath ? textOf(path.value ?? '').toLowerCase() : '';
  const exactHost = host?.op === 'equals' ? wireHost(textOf(host.value ?? '')) : undefined;
  return urlGlobsOf(url).flatMap((glob) => {
    const reach: Reach = { ...reachOfGlob(glob), methods, types: rest.resourceTypes };
    if (isPlainPath) Object.assign(reach, { path: pathStart, isWholePath: path.op === 'equals' });
    if (exactHost && (rest.requestDomains?.some((domain) => isInDomain(exactHost, domain)) ?? true)) {
      return [{ ...reach, key: hostKey(exactHost) + (pathStart.startsWith('/') ? pathStart : '/') }];
    }
    return reach.key || !rest.requestDomains
      ? [reach]
      : rest.requestDomains.map((domain) => ({ ...reach, key: hostKey(domain) }));
  });
}

const oneBegins = (a: string, b: string) => a.startsWith(b) || b.startsWith(a);
const share = (a?: readonly string[], b?: readonly string[]) => !a || !b || a === b || a.some((one) => b.includes(one));

function globsOverlap(a: UrlGlob, b: UrlGlob): boolean {
  if (!a.includes(WILD)) return globMatches(b, a);
  if (!b.includes(WILD)) return globMatches(a, b);
  const [endA, endB] = [a.slice(a.lastIndexOf(WILD) + 1), b.slice(b.lastIndexOf(WILD) + 1)];
  return (
    oneBegins(a.slice(0, a.indexOf(WILD)), b.slice(0, b.indexOf(WILD))) && (endA.endsWith(endB) || endB.endsWith(endA))
  );
}

export const overlaps = (a: Reach, b: Reach): boolean =>
  oneBegins(a.key, b.key) &&
  oneBegins(a.path, b.path) &&
  !(a.isWholePath && a.path.length < b.path.length) &&
  !(b.isWholePath && b.path.length < a.path.length) &&
  share(a.methods, b.methods) &&
  share(a.types, b.types) &&
  globsOverlap(a.url, b.url);

/** Past this many near misses the answer is a cautious yes, which keeps planning linear. */
const MAX_COMPARISONS = 1000;

export class ReachIndex<Item extends { reaches: Reach[] }> {
  private readonly byKey = new Map<string, { reach: Reach; item: Item }[]>();
  private readonly keys: string[];
  private readonly lengths: number[];

  constructor(items: Iterable<Item>) {
    for (const item of items) {
      for (const reach of item.reaches) {
        const entries = this.byKey.get(reach.key);
        if (entries) entries.push({ reach, item });
        else this.byKey.set(reach.key, [{ reach, item }]);
      }
    }
    this.keys = [...this.byKey.keys()].sort();
    this.lengths = [...new Set(this.keys.map(({ length }) => length))];
  }

  /** Whether an item that `counts` may overlap one of these reaches. `confirms` has a closer, and dearer, look. */
  meets(
    reaches: Reach[],
    counts: (item: Item) => boolean = () => true,
    confirms: (item: Item) => boolean = () => true,
  ): boolean {
    return reaches.some((own) => {
      let comparisons = 0;
      for (const key of this.relatedKeys(own.key)) {
        for (const { reach, item } of this.byKey.get(key) ?? []) {
          if (counts(item) && (++comparisons > MAX_COMPARISONS || (overlaps(own, reach) && confirms(item))))
            return true;
        }
      }
      return false;
    });
  }

  private *relatedKeys(key: string): Generator<string> {
    for (const length of this.lengths) if (length < key.length) yield key.slice(0, length);
    let [low, high] = [0, this.keys.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.keys[middle] as string) < key) low = middle + 1;
      else high = middle;
    }
    for (let next = this.keys[low]; next?.startsWith(key); next = this.keys[++low]) yield next;
  }
}

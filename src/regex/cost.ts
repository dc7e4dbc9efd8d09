// A native regex is by far the fastest, but cannot be interrupted. This bounds its worst case, to tell when it is safe.
import { EVERYTHING, overlap, type Ranges, union } from './ranges';
import { childrenOf, type Node, someNode, unrolledSize } from './tree';

/** At most `factor × length ^ degree` steps, or ways to match. */
interface Bound {
  factor: number;
  degree: number;
}

const ONE_WAY: Bound = { factor: 1, degree: 0 };
const STEP_BUDGET = 2e7;
const LINEAR_FACTOR_BUDGET = 2000;

/** The longest text on which a backtracking engine is sure to finish quickly. */
export function safeNativeLength(root: Node): number {
  const scans: Ranges[] = [];
  const ways = waysToMatch(root, [], true, scans);
  const first = firstSet(root);
  // A failed attempt is repeated from the next start, and reads the same text again, only if a loop can cross a start.
  const rescans = !isAnchored(root) && scans.some((scan) => isNullable(root) || overlap(scan, first));
  const degree = ways.degree + (rescans ? 2 : 1);
  const factor = ways.factor * unrolledSize(root);
  if (degree === Infinity) return -1;
  if (degree === 1 && factor <= LINEAR_FACTOR_BUDGET) return Infinity;
  return factor > STEP_BUDGET ? -1 : Math.floor((STEP_BUDGET / factor) ** (1 / degree));
}

/** `follow` is what may come next, and `isLast` says that nothing after this node can fail. */
function waysToMatch(node: Node, follow: Ranges, isLast: boolean, scans: Ranges[]): Bound {
  switch (node.kind) {
    case 'set':
    case 'anchor':
      return ONE_WAY;
    case 'group':
    case 'atomic':
      return waysToMatch(node.body, follow, isLast, scans);
    case 'backreference':
      return { factor: 1, degree: 2 };
    case 'look': {
      const isLong = someNode(node.body, (inner) => inner.kind === 'repeat' && inner.max === Infinity);
      // A lookbehind runs backwards, where what follows a loop says nothing about its ambiguity.
      if (node.behind && someNode(node.body, (inner) => inner.kind === 'repeat'))
        return { factor: 1, degree: Infinity };
      const inner = waysToMatch(node.body, EVERYTHING, false, scans);
      return { factor: inner.factor, degree: inner.degree + Number(isLong) };
    }
    case 'sequence': {
      let total = ONE_WAY;
      let next = follow;
      for (const [position, item] of node.items.toReversed().entries()) {
        const ways = waysToMatch(item, next, isLast && position === 0, scans);
        total = { factor: total.factor * ways.factor, degree: total.degree + ways.degree };
        next = isNullable(item) ? union(firstSet(item), next) : firstSet(item);
      }
      return total;
    }
    case 'choice': {
      const each = node.options.map((option) => waysToMatch(option, follow, isLast, scans));
      let seen: Ranges = [];
      const isAmbiguous = node.options.some((option) => {
        const clashes = isNullable(option) || overlap(seen, firstSet(option));
        seen = union(seen, firstSet(option));
        return clashes;
      });
      return each.reduce((a, b) => ({
        factor: isAmbiguous ? a.factor + b.factor : Math.max(a.factor, b.factor),
        degree: Math.max(a.degree, b.degree),
      }));
    }
    case 'repeat': {
      const first = firstSet(node.body);
      const loops = node.max > 1;
      const inner = waysToMatch(node.body, loops ? union(first, follow) : follow, isLast && !loops, scans);
      if (loops && (inner.degree > 0 || inner.factor > 1 || isNullable(node.body)))
        return { factor: 1, degree: Infinity };
      if (isLast) return inner;
      if (node.max === Infinity) scans.push(everySet(node.body));
      if (!overlap(first, follow) && !isNullable(node.body)) return inner;
      if (node.max === Infinity) return { factor: 1, degree: 1 };
      return { factor: inner.factor * (node.max - node.min + 1), degree: inner.degree };
    }
  }
}

export function isNullable(node: Node): boolean {
  if (node.kind === 'set') return false;
  if (node.kind === 'choice') return node.options.some(isNullable);
  if (node.kind === 'look' || (node.kind === 'repeat' && node.min === 0)) return true;
  return childrenOf(node).every(isNullable);
}

export function firstSet(node: Node): Ranges {
  if (node.kind === 'set') return node.ranges;
  if (node.kind === 'look' || node.kind === 'backreference') return EVERYTHING;
  const children = childrenOf(node);
  const firstSolid = node.kind === 'sequence' ? children.findIndex((item) => !isNullable(item)) : -1;
  return union((firstSolid < 0 ? children : children.slice(0, firstSolid + 1)).flatMap(firstSet));
}

const everySet = (node: Node): Ranges =>
  node.kind === 'set' ? node.ranges : union(childrenOf(node).flatMap(everySet));

function isAnchored(node: Node): boolean {
  if (node.kind === 'anchor') return node.at === 'start';
  if (node.kind === 'choice') return node.options.every(isAnchored);
  const [first] = childrenOf(node);
  return (node.kind === 'sequence' || node.kind === 'group') && first !== undefined && isAnchored(first);
}

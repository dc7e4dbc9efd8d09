import { codeOf, type Ranges, withBothCases } from './ranges';

export type Anchor = 'start' | 'end' | 'lineStart' | 'lineEnd' | 'word' | 'notWord';

/** A regex with its flags already applied, so that it means the same to every engine that it is printed for. */
export type Node =
  | { kind: 'set'; ranges: Ranges; literal?: string }
  | { kind: 'sequence'; items: Node[] }
  | { kind: 'choice'; options: Node[] }
  | { kind: 'group'; index: number; body: Node }
  | { kind: 'repeat'; body: Node; min: number; max: number; lazy?: boolean }
  | { kind: 'atomic'; body: Node }
  | { kind: 'anchor'; at: Anchor }
  | { kind: 'look'; behind: boolean; negated: boolean; body: Node }
  | { kind: 'backreference'; index: number; ignoreCase: boolean };

export type SetNode = Extract<Node, { kind: 'set' }>;

export interface Tree {
  root: Node;
  groupCount: number;
  names: Map<string, number>;
}

export const sequence = (...items: Node[]): Node => ({ kind: 'sequence', items });
export const anchor = (at: Anchor): Node => ({ kind: 'anchor', at });
export const anyRun = (ranges: Ranges, lazy = false): Node => ({
  kind: 'repeat',
  body: { kind: 'set', ranges },
  min: 0,
  max: Infinity,
  lazy,
});

const characters = new Map<string, SetNode>();

/** Nodes are never changed, so large rulesets can share these. */
export function character(literal: string, ignoreCase = false): SetNode {
  const key = ignoreCase ? `i${literal}` : `c${literal}`;
  let node = characters.get(key);
  if (!node) {
    const ranges: Ranges = [[codeOf(literal), codeOf(literal)]];
    node = { kind: 'set', ranges: ignoreCase ? withBothCases(ranges) : ranges, literal };
    characters.set(key, node);
  }
  return node;
}

export const literalText = (text: string, ignoreCase = false): Node =>
  sequence(...Array.from(text, (literal) => character(literal, ignoreCase)));

export function childrenOf(node: Node): Node[] {
  if (node.kind === 'sequence') return node.items;
  if (node.kind === 'choice') return node.options;
  return 'body' in node ? [node.body] : [];
}

export const someNode = (node: Node, test: (node: Node) => boolean): boolean =>
  test(node) || childrenOf(node).some((child) => someNode(child, test));

export function mapSets(node: Node, change: (set: SetNode) => Node): Node {
  if (node.kind === 'set') return change(node);
  if (node.kind === 'sequence') return { ...node, items: node.items.map((item) => mapSets(item, change)) };
  if (node.kind === 'choice') return { ...node, options: node.options.map((option) => mapSets(option, change)) };
  return 'body' in node ? { ...node, body: mapSets(node.body, change) } : node;
}

/** The number of nodes once every counted repeat is written out. */
export function unrolledSize(node: Node): number {
  const inner = childrenOf(node).reduce((sum, child) => sum + unrolledSize(child), 1);
  return node.kind === 'repeat' ? inner * Math.max(1, node.max === Infinity ? node.min + 1 : node.max) : inner;
}

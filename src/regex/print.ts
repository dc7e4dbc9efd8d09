import type { Ranges } from './ranges';
import { type Anchor, type Node, someNode } from './tree';

/** `js` is for a RegExp with the `u` flag; `re2` is for re2js and declarativeNetRequest. */
export type Dialect = 'js' | 're2';

const ANCHORS: Record<Anchor, Record<Dialect, string>> = {
  start: { js: '^', re2: '^' },
  end: { js: '$', re2: '$' },
  lineStart: { js: '(?<![^\\n])', re2: '(?m:^)' },
  lineEnd: { js: '(?![^\\n])', re2: '(?m:$)' },
  word: { js: '\\b', re2: '\\b' },
  notWord: { js: '\\B', re2: '\\B' },
};

export function canPrint(node: Node, dialect: Dialect): boolean {
  return !someNode(node, (inner) => {
    if (inner.kind === 'look') return dialect === 're2';
    if (inner.kind === 'backreference') return dialect === 're2' || inner.ignoreCase;
    return inner.kind === 'atomic';
  });
}

export function printRegex(node: Node, dialect: Dialect): string {
  const print = (inner: Node) => printRegex(inner, dialect);
  switch (node.kind) {
    case 'set':
      return printSet(node.ranges, dialect);
    case 'sequence':
      return node.items.map(print).join('');
    case 'choice':
      return `(?:${node.options.map(print).join('|')})`;
    case 'group':
      return `(${print(node.body)})`;
    case 'repeat': {
      const isOneAtom = ['set', 'group', 'choice'].includes(node.body.kind);
      return `${isOneAtom ? print(node.body) : `(?:${print(node.body)})`}${printCount(node)}${node.lazy ? '?' : ''}`;
    }
    case 'anchor':
      return ANCHORS[node.at][dialect];
    case 'look':
      return `(?${node.behind ? '<' : ''}${node.negated ? '!' : '='}${print(node.body)})`;
    case 'backreference':
      return `(?:\\${node.index})`;
    case 'atomic':
      throw new Error('an atomic group cannot be printed');
  }
}

function printCount({ min, max }: { min: number; max: number }): string {
  if (max === Infinity) return ['*', '+'][min] ?? `{${min},}`;
  return min === 0 && max === 1 ? '?' : `{${min},${max}}`;
}

function printSet(ranges: Ranges, dialect: Dialect): string {
  const print = (code: number) => {
    const hex = code.toString(16);
    if (code < 0x20 || code > 0x7e || code === 0x2d) return dialect === 'js' ? `\\u{${hex}}` : `\\x{${hex}}`;
    return String.fromCharCode(code).replace(/[\\^$.*+?()[\]{}|]/, '\\$&');
  };
  const [only] = ranges;
  if (!only) return '[^\\s\\S]';
  if (ranges.length === 1 && only[0] === only[1]) return only[0] === 0x2d ? '-' : print(only[0]);
  return `[${ranges.map(([from, to]) => (from === to ? print(from) : `${print(from)}-${print(to)}`)).join('')}]`;
}

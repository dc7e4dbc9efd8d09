import { codeOf, complement, EVERYTHING, setOf, withBothCases } from './ranges';
import { anchor, anyRun, character, type Node, sequence, type Tree } from './tree';

/** A glob matches the whole text. `*` is any run and a capture, `?` one character, `[a-z]` a class; `\` escapes. */
export function parseGlob(glob: string, ignoreCase = false): Tree {
  let groupCount = 0;
  const items = [...glob.matchAll(/\*+|\[(!?)(.[^\]]*)\]|\\(.)|./gsu)].map(
    ([token, negated, members, escaped]): Node => {
      if (token.startsWith('*')) return { kind: 'group', index: ++groupCount, body: anyRun(EVERYTHING) };
      if (token === '?') return { kind: 'set', ranges: EVERYTHING };
      if (members === undefined) return character(escaped ?? token, ignoreCase);
      const inOrder = members.replace(/(.)-(.)/gsu, (range, from, to) => (codeOf(from) <= codeOf(to) ? range : ''));
      const set = ignoreCase ? withBothCases(setOf(inOrder)) : setOf(inOrder);
      return { kind: 'set', ranges: negated ? complement(set) : set };
    },
  );
  return { root: sequence(anchor('start'), ...items, anchor('end')), groupCount, names: new Map() };
}

export const escapeGlob = (text: string): string => text.replace(/[*?[\\]/g, '\\$&');
export const escapeRegex = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

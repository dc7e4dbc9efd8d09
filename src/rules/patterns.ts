import { z } from 'zod';
import { percentEncode } from '../http/pairs';
import { wireHost, wireUrlText } from '../http/url';
import { parseGlob } from '../regex/glob';
import { parseRegex, RegexError } from '../regex/parse';
import { Pattern } from '../regex/pattern';
import { codeOf } from '../regex/ranges';
import { literalText, mapSets, type Node, type SetNode, type Tree } from '../regex/tree';
import type { Field } from './fields';

const MAX_ENCODED = 200;

/** Why a regex is not valid, if it is not. */
export function regexProblem(source: string): string | undefined {
  try {
    parseRegex(source);
    return undefined;
  } catch (error) {
    if (error instanceof RegexError) return `Not a valid regular expression: ${error.message}.`;
    throw error;
  }
}

export const regexSchema = z.string().superRefine((source, context) => {
  const message = regexProblem(source);
  if (message) context.addIssue({ code: 'custom', message });
});

export function spelled(text: string, spelling: Field['spelling']): string {
  return spelling === 'url' ? wireUrlText(text) : spelling === 'host' ? wireHost(text) : text;
}

export function treeOf(kind: 'regex' | 'glob', source: string, ignoreCase = false, spelling?: Field['spelling']): Tree {
  if (kind === 'glob') return parseGlob(spelled(source, spelling), ignoreCase);
  const tree = parseRegex(source, ignoreCase);
  if (spelling !== 'url') return tree;
  return { ...tree, root: mapSets(tree.root, onTheWire) };
}

/** A character that a URL cannot hold, or a class with a few of them, also stands for their encoded forms. */
function onTheWire(set: SetNode): Node {
  const encoded = (code: number) => literalText(percentEncode(String.fromCodePoint(code)), true);
  if (set.literal) return /[^!-~]/.test(set.literal) ? encoded(codeOf(set.literal)) : set;
  const others = set.ranges.filter(([, to]) => to > 0x7f);
  const count = others.reduce((sum, [from, to]) => sum + to - from + 1, 0);
  if (count === 0 || count > MAX_ENCODED) return set;
  const codes = others.flatMap(([from, to]) => Array.from({ length: to - from + 1 }, (_, at) => from + at));
  return { kind: 'choice', options: [set, ...codes.map(encoded)] };
}

const compiled = new WeakMap<object, Pattern>();

/** Compiles once for the life of `owner`, the part of a rule that holds the source. */
export function patternFor(owner: object, makeTree: () => Tree): Pattern {
  const pattern = compiled.get(owner) ?? new Pattern(makeTree());
  compiled.set(owner, pattern);
  return pattern;
}

import { z } from 'zod';
import { percentEncode } from '../http/pairs';
import { wireHost, wireUrlText } from '../http/url';
import { parseGlob } from '../regex/glob';
import { parseRegex, RegexError } from '../regex/parse';
import { Pattern } from '../regex/pattern';
import { literalText, mapSets, type Tree } from '../regex/tree';
import type { Field } from './fields';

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
  const root = mapSets(tree.root, (set) =>
    set.literal && /[^!-~]/.test(set.literal) ? literalText(percentEncode(set.literal), true) : set,
  );
  return { ...tree, root };
}

const compiled = new WeakMap<object, Pattern>();

/** Compiles once for the life of `owner`, the part of a rule that holds the source. */
export function patternFor(owner: object, makeTree: () => Tree): Pattern {
  const pattern = compiled.get(owner) ?? new Pattern(makeTree());
  compiled.set(owner, pattern);
  return pattern;
}

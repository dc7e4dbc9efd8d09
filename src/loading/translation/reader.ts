// What a format implements. docs/formats.md lists the readers that exist.
import { LIMITS } from '../../rules/limits';
import type { DUPLICATE_POLICIES, Rule, Ruleset } from '../../rules/ruleset';
import { isObject } from '../syntax/document';
import type { Format, LoadOptions, SourceFile, TargetRewrite } from '../types';
import type { Cursor } from './cursor';

export interface Reader {
  format: Format;
  /** Whether a parsed file is meant to be in this format, valid or not. */
  detect(root: unknown): boolean;
  /** Reports problems through the cursors, and carries on. After an error the result is not used. */
  translate(root: Cursor, context: ReadContext): Translation;
}

export interface ReadContext {
  /** The file's stored name. */
  name: string;
  options: LoadOptions;
  /** The data file whose path is at this place. If there is none, that is reported there. */
  readFile(path: Cursor): SourceFile | undefined;
  /** The stored name of the folder whose path is at this place. */
  useFolder(path: Cursor): string;
}

/** One rule of the source. */
export interface Entry {
  at: Cursor;
  /** What it becomes: one rule, or several parts with one id. */
  rules: Rule[];
  /** What it inspects, and how to make it inspect something else. Left out, these follow from its comparisons. */
  targets?: string[];
  retarget?: Retarget;
}

export type RewriteSource = Pick<TargetRewrite, 'file' | 'via' | 'selector'>;

/** The rule with other targets, or the reason why it cannot have them. */
export type Retarget = (
  targets: string[],
  source: RewriteSource,
) => Required<Pick<Entry, 'rules' | 'targets'>> | string;

export interface ParentLink {
  /** Holds the parent's path. */
  at: Cursor;
  rewrites: (Pick<TargetRewrite, 'via' | 'selector'> & { at: Cursor; targets: string[] })[];
}

export interface Translation {
  entries: Entry[];
  settings?: Omit<Ruleset, 'sluice' | 'rules'>;
  /** Left out, entries with one id all run, as parts of one rule. */
  duplicatePolicy?: (typeof DUPLICATE_POLICIES)[number];
  parents?: ParentLink[];
  disableById?: string[];
  disableByTag?: string[];
}

export const TOO_MANY_RULES = `The ruleset is over the limit of ${LIMITS.rulesPerFile.toLocaleString('en')} rules.`;

export const hasAny = (value: unknown, ...keys: string[]): boolean =>
  isObject(value) && keys.some((key) => Object.hasOwn(value, key));

const isDocument = (value: unknown): value is { rules: unknown } => hasAny(value, 'rules');

/** For `detect`: whether some rule passes the test, be the file a document with `rules`, a list, or one rule. */
export function someRule(root: unknown, test: (rule: unknown) => boolean): boolean {
  if (Array.isArray(root)) return root.some((item) => someRule(item, test));
  return isDocument(root) ? someRule(root.rules, test) : test(root);
}

/** The rules of a document, a list, one rule, or several of these in a row. `onDocument` sees each document first. */
export function rulesIn(
  root: Cursor,
  onDocument: (document: Cursor) => void,
  isWhole = isDocument as (value: unknown) => boolean,
): Cursor[] {
  const collect = (at: Cursor): Cursor[] => {
    if (Array.isArray(at.value))
      return at.value.length > LIMITS.rulesPerFile ? (at.error(TOO_MANY_RULES) ?? []) : at.items().flatMap(collect);
    if (!isWhole(at.value)) return [at];
    onDocument(at);
    const rules = at.get('rules');
    return Array.isArray(rules.value) ? collect(rules) : rules.items();
  };
  return collect(root);
}

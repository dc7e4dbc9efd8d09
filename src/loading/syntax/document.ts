import { exactNumber, type Json } from '../../json/value';
import { LIMITS } from '../../rules/limits';

export type Path = readonly PropertyKey[];

/** Offsets in a text; `to` is just past the end. */
export interface TextRange {
  from: number;
  to: number;
}

/** A parsed text. Several values one after another count as a list. */
export interface Document {
  /** Plain JSON, with JavaScript numbers. */
  value: unknown;
  /** Where the value at a path is written, or else its closest ancestor. */
  rangeOf(path: Path): TextRange;
  /** The value at a path with the digits of its numbers kept, if the text can tell. */
  exactAt(path: Path): Json | undefined;
  warnings: { message: string; offset: number }[];
}

/** A syntax besides JSON and YAML. Undefined if the text is not in it; throws a SyntaxProblem if it is, with a fault. */
export type Syntax = (text: string) => Document | undefined;

export class SyntaxProblem extends Error {
  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}

export const TOO_DEEP = `The file nests deeper than the limit of ${LIMITS.nesting} levels.`;

/** Undefined for a spelling that JSON lacks, such as 0x1F. */
export const exactDigits = (digits: string): Json | undefined =>
  /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i.test(digits) ? exactNumber(digits) : undefined;

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

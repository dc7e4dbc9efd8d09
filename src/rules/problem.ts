export interface Problem {
  severity: 'error' | 'warning';
  file: string;
  message: string;
  /** A JSON Pointer into the file. */
  pointer?: string;
  /** From 1. */
  line?: number;
  /** From 1. */
  column?: number;
  /** The id of the rule that it concerns. */
  rule?: string;
  /** For a file whose encoding is not clear: how it reads in each that could be chosen. */
  readings?: { encoding: string; sample: string }[];
}

/** A problem found in a parsed value, before it is placed in a file. */
export interface Finding {
  severity: Problem['severity'];
  path: PropertyKey[];
  message: string;
}

export const isError = (problem: Pick<Problem, 'severity'>): boolean => problem.severity === 'error';

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

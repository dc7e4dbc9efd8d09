// What loading needs to know of the formats. It is handed in, since the formats are built on loading's parts.
import type { Problem } from '../rules/problem';
import type { Rule, Ruleset } from '../rules/ruleset';
import type { Syntax } from './syntax/document';
import type { Reader } from './translation/reader';
import type { Format } from './types';

/** How a script becomes rules, be it alone, beside a rule file, or after the rules in one. */
export interface ScriptLanguage {
  /** The format of a script that is alone, and the only one whose files may end in a script. */
  format: Format;
  /** Whether a text that is no ruleset is a script. */
  detect(text: string, isNamedScript: boolean): boolean;
  /** Where the script begins in a text that has rules first. */
  startIn(text: string): number | undefined;
  translate(
    name: string,
    text: string,
    report: (severity: Problem['severity'], message: string, line?: number) => void,
  ): Rule[];
}

export interface Languages {
  /** The first reader that detects a file reads it. */
  readers: Reader[];
  otherSyntax: Syntax;
  scripts: ScriptLanguage;
  /** Adds the rules that a ruleset's policies ask for, once its parents are merged in. */
  withPolicyRules(ruleset: Ruleset): Ruleset;
}

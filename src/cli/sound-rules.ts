import type { LoadOptions } from '../loading/types';
import type { Disk } from '../node/disk';
import { type RuleFiles, readRuleFiles } from '../node/rule-files';
import { isError, type Problem } from '../rules/problem';
import { noSuchProfile } from '../rules/profiles';
import { counted, printProblems, warn } from './terminal';

/** Prints the problems, and throws if one is an error. */
export function insistOnNoError(problems: readonly Problem[]): void {
  printProblems(problems, warn);
  const errors = problems.filter(isError).length;
  if (errors > 0) throw new Error(`The rules have ${counted(errors, 'error')}.`);
}

export interface RuleFlags extends LoadOptions {
  ruleProfile?: string;
}

/** Throws unless one of the rulesets has this profile. Those that lack it keep their first. */
export function insistOnProfile({ rulesets }: RuleFiles, name: string | undefined): void {
  const known = [...new Set(rulesets.flatMap(({ ruleset }) => Object.keys(ruleset.profiles ?? {})))];
  if (name !== undefined && !known.includes(name)) throw new Error(noSuchProfile(name, known));
}

export function readSoundRules(
  paths: readonly string[],
  { unrecorded, encoding, ruleProfile }: RuleFlags,
  disk?: Disk,
): RuleFiles {
  const files = readRuleFiles(paths, { unrecorded, encoding }, disk);
  insistOnNoError(files.problems);
  insistOnProfile(files, ruleProfile);
  return files;
}

import type { LoadOptions } from '../loading/types';
import type { Disk } from '../node/disk';
import { type RuleFiles, readRuleFiles } from '../node/rule-files';
import { isError, type Problem } from '../rules/problem';
import { counted, printProblems, warn } from './terminal';

/** Prints the problems, and throws if one is an error. */
export function insistOnNoError(problems: readonly Problem[]): void {
  printProblems(problems, warn);
  const errors = problems.filter(isError).length;
  if (errors > 0) throw new Error(`The rules have ${counted(errors, 'error')}.`);
}

export function readSoundRules(
  paths: readonly string[],
  { unrecorded, encoding }: LoadOptions,
  disk?: Disk,
): RuleFiles {
  const files = readRuleFiles(paths, { unrecorded, encoding }, disk);
  insistOnNoError(files.problems);
  return files;
}

import { resolve } from 'node:path';
import { readRuleFiles } from '../node/rule-files';
import { isError } from '../rules/problem';
import { counted, print, printJson, printProblems } from './terminal';

/** True if there is no error. */
export function check(paths: string[], asJson = false): boolean {
  const each = paths.map((path) => {
    const { rulesets, problems, dependencies, isRecognised } = readRuleFiles([path]);
    const sound = rulesets.map(({ path: file, loaded: { format, ruleset } }) => {
      return { file, format, rules: new Set(ruleset?.rules.map(({ id }) => id)).size };
    });
    return { path: resolve(path), sound, problems, dependencies, isRecognised };
  });
  // `check *.json` also names the files that rules use as bodies.
  const named = new Set(each.flatMap(({ dependencies }) => dependencies));
  const checked = each.filter(({ path, isRecognised }) => isRecognised || !named.has(path));
  // A parent's problems come up again with each of its children.
  const unique = new Map(
    checked.flatMap(({ problems }) =>
      problems.map((one) => [JSON.stringify({ ...one, file: resolve(one.file) }), one]),
    ),
  );
  const problems = [...unique.values()];
  const rulesets = checked.flatMap(({ sound }) => sound);
  const errors = problems.filter(isError).length;
  if (asJson) printJson({ ok: errors === 0, rulesets, problems });
  else {
    printProblems(problems, print);
    for (const { file, format, rules } of rulesets)
      print(`${file}: `, ['green', 'ok'], `, ${counted(rules, 'rule')} (${format})`);
    if (problems.length > 0) print(`${counted(errors, 'error')}, ${counted(problems.length - errors, 'warning')}`);
  }
  return errors === 0;
}

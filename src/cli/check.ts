import { resolve } from 'node:path';
import { Program } from '../engine/program';
import { type RuleFiles, readRuleFiles } from '../node/rule-files';
import { plan } from '../plan/plan';
import type { BrowserName } from '../plan/transports';
import { isError, type Problem } from '../rules/problem';
import { counted, print, printJson, printProblems } from './terminal';

export interface CheckFlags {
  json?: boolean;
  encoding?: string;
  browser?: BrowserName;
}

/** What a browser would make of a valid ruleset: its rules, and what they ask for that no back end can do. */
function assess(
  { name, ruleset, loaded }: RuleFiles['rulesets'][number],
  { pathOf }: RuleFiles,
  browser?: BrowserName,
) {
  const first = Program.compile(name, ruleset);
  const [placements = [], ...inOtherProfiles] = [first, ...first.profiles.slice(1).map((one) => first.under(one))].map(
    (program) => plan({ rulesets: [{ program, perTab: false }], browser }).get(program.key)?.placements ?? [],
  );
  const origins = new Map(loaded.origins.flatMap((origin) => (origin.dropped ? [] : [[origin.id, origin]])));
  const warnings = [placements, ...inOtherProfiles].flat().flatMap(({ id, warnings = [], limits = [] }) => {
    const { file = name, line, pointer } = origins.get(id) ?? {};
    return [...warnings, ...limits].map(
      (message): Problem => ({ severity: 'warning', file: pathOf(file), message, pointer, line, rule: id }),
    );
  });
  return { summary: { file: pathOf(name), format: loaded.format, rules: placements.length }, warnings };
}

function checkFile(path: string, { encoding, browser }: CheckFlags) {
  const files = readRuleFiles([path], { encoding });
  const assessed = files.rulesets.map((ruleset) => assess(ruleset, files, browser));
  return {
    path: resolve(path),
    sound: assessed.map(({ summary }) => summary),
    problems: [...files.problems, ...assessed.flatMap(({ warnings }) => warnings)],
    dependencies: files.dependencies,
    isRecognised: files.isRecognised,
  };
}

/** True if there is no error. */
export function check(paths: string[], flags: CheckFlags): boolean {
  const each = paths.map((path) => checkFile(path, flags));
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
  if (flags.json) printJson({ ok: errors === 0, rulesets, problems });
  else {
    printProblems(problems, print);
    for (const { file, format, rules } of rulesets)
      print(`${file}: `, ['green', 'ok'], `, ${counted(rules, 'rule')} (${format})`);
    if (problems.length > 0) print(`${counted(errors, 'error')}, ${counted(problems.length - errors, 'warning')}`);
  }
  return errors === 0;
}

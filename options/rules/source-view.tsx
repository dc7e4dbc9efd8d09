import { useMemo } from 'preact/hooks';
import { skipTrivia } from '../../src/json/scan';
import type { Problem } from '../../src/rules/problem';
import { say } from '../../src/ui/say';
import { Code } from '../code/code';
import type { Language } from '../code/editor';
import { addressOf, go, route } from '../shell/route';
import { storedFiles } from '../shell/state';
import type { OpenFile } from './open-file';
import { ProblemList } from './problem-list';

export function languageOf(name: string, text: string, isSluice = false): Language {
  if (/\.[cm]?js$/i.test(name)) return 'javascript';
  if (/\.ya?ml$/i.test(name)) return 'yaml';
  if (!/[[{]/.test(text.charAt(skipTrivia(text, 0)))) return 'text';
  return isSluice ? 'sluice' : 'json';
}

function showProblem({ file, line = 1, column = 1 }: Problem): void {
  const home = storedFiles().find(({ name }) => name === file);
  if (home) go(addressOf(home.id, 'source', { line: String(line), column: String(column) }));
}

export function SourceView({ file }: { file: OpenFile }) {
  const { query } = route.value;
  const check = file.check.value;
  const language = useMemo(
    () => languageOf(file.name, file.text.peek(), file.ruleset?.format === 'sluice'),
    [file.name, file.ruleset?.format],
  );
  const problems = useMemo(() => check?.problems.filter((problem) => problem.file === file.name), [check]);
  const reveal = useMemo(
    () =>
      query.has('line')
        ? { line: Number(query.get('line')) || 1, column: Number(query.get('column')) || 1 }
        : undefined,
    [query],
  );
  return (
    <div class="column">
      <Code
        isPage
        label={say('Source')}
        value={file.text.value}
        onChange={(text) => file.type(text)}
        {...{ language, problems, reveal }}
      />
      <ProblemList problems={file.checked.value?.problems ?? []} onPick={showProblem} />
    </div>
  );
}

import { useMemo } from 'preact/hooks';
import type { Problem } from '../../src/rules/problem';
import { say } from '../../src/ui/say';
import { Code } from '../code/code';
import { languageOf } from '../code/language-of';
import { addressOf, go, route } from '../shell/route';
import { storedFiles } from '../shell/state';
import type { OpenFile } from './open-file';
import { ProblemList } from './problem-list';

function showProblem({ file, line = 1, column = 1 }: Problem): void {
  const home = storedFiles().find(({ name }) => name === file);
  if (home) go(addressOf(home.id, 'source', { line: String(line), column: String(column) }));
}

export function SourceView({ file }: { file: OpenFile }) {
  const { query } = route.value;
  const check = file.check.value;
  const language = useMemo(() => {
    // A rule file is known by its text, whatever it is called.
    const own = languageOf(file.text.peek(), file.ruleset && !/\.([cm]?js|ya?ml)$/i.test(file.name) ? '' : file.name);
    return own === 'json' && file.ruleset?.format === 'sluice' ? 'sluice' : own;
  }, [file.name, file.ruleset?.format]);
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

// The files of an import that are no rulesets. They may be meant as bodies.
import { useState } from 'preact/hooks';
import { normalizeName } from '../../src/loading/names';
import type { GivenFile } from '../../src/loading/types';
import { messageOf } from '../../src/rules/problem';
import { Button, Notice } from '../../src/ui/controls';
import { say, sayReport } from '../../src/ui/say';
import { keepCopy } from '../folders/source-picker';
import { startRecipe } from '../rules/new-rule';
import { tell } from '../shell/toasts';

interface Props {
  names: string[];
  files: GivenFile[];
  onKept(): void;
}

export function Strays({ names, files, onKept }: Props) {
  const [failure, setFailure] = useState<string>();
  const [name = ''] = names;
  const isOne = names.length === 1;

  async function keep(): Promise<void> {
    for (const file of files) if (names.includes(normalizeName(file.name)) && !(await keepCopy(file))) return;
    onKept();
    const serve = { label: say('Serve it…'), run: () => startRecipe('serve', { source: name }) };
    if (isOne) tell(say('Kept {name}. A mock can name it as its file.', { name }), serve);
    else tell(say('Kept {count} files. A mock can name one as its file.', { count: names.length }));
  }

  const action = (
    <Button onClick={() => keep().catch((error) => setFailure(sayReport(messageOf(error))))}>
      {isOne ? say('Keep it as a body') : say('Keep them as bodies')}
    </Button>
  );
  return (
    <Notice tone={failure ? 'error' : 'accent'} actions={action}>
      {failure ??
        (isOne
          ? say('{name} is not a rule file. Use it as a mock’s body?', { name })
          : say('{count} files are not rule files. Use them as mocks’ bodies?', { count: names.length }))}
    </Notice>
  );
}

import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import { messageOf } from '../rules/problem';
import type { Rule } from '../rules/ruleset';
import { Button, Field, Form, Input, Notice, Select, TextArea } from './controls';
import { type Answers, idFor, type Recipe } from './recipes';
import { say, sayReport } from './say';

interface Props {
  recipe: Recipe;
  initial?: Answers;
  onAdd(stem: string, rules: Omit<Rule, 'id'>[]): Promise<void>;
  onCancel(): void;
  /** Goes under the questions. It gets the rules once the answers are good. */
  children?(rules: Omit<Rule, 'id'>[] | undefined): ComponentChildren;
}

export function RecipeForm({ recipe, initial, onAdd, onCancel, children }: Props) {
  const [typed, setTyped] = useState<Answers>({});
  const [wasTried, setTried] = useState(false);
  const [isBusy, setBusy] = useState(false);
  const [failure, setFailure] = useState<string>();
  const asks = Object.entries(recipe.asks).map(([name, ask]) => {
    const value = typed[name] ?? initial?.[name] ?? ask.initial ?? '';
    return { ...ask, name, value, problem: ask.problem?.(value) };
  });
  const answers = Object.fromEntries(asks.map(({ name, value }) => [name, value]));
  const rules = asks.some(({ problem }) => problem) ? undefined : recipe.rules(answers);

  async function submit() {
    setTried(true);
    if (!rules || isBusy) return;
    setBusy(true);
    await onAdd(idFor(recipe.id, answers.url ?? ''), rules).catch((error) => setFailure(sayReport(messageOf(error))));
    setBusy(false);
  }

  return (
    <Form class="stack" label={recipe.title} onSubmit={submit}>
      {asks.map(({ name, label, help, value, problem, example, choices, isLong }, index) => (
        <Field key={name} label={label} help={help} problem={wasTried || name in typed ? problem : undefined}>
          {(wiring) => {
            const props = {
              ...wiring,
              value,
              onChange: (text: string) => setTyped((old) => ({ ...old, [name]: text })),
            };
            if (choices) return <Select {...props} choices={choices} />;
            return isLong ? (
              <TextArea {...props} />
            ) : (
              <Input {...props} placeholder={example} autofocus={index === 0} />
            );
          }}
        </Field>
      ))}
      {children?.(rules)}
      {failure && <Notice tone="error">{failure}</Notice>}
      <div class="buttons">
        <Button onClick={onCancel}>{say('Cancel')}</Button>
        <Button kind="primary" submit>
          {say('Add rule')}
        </Button>
      </div>
    </Form>
  );
}

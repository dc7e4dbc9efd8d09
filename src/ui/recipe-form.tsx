import type { ComponentChildren } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { siteOfHost } from '../http/site';
import { hostsNamedBy } from '../rules/pages';
import { messageOf } from '../rules/problem';
import type { Rule } from '../rules/ruleset';
import { Button, Field, Form, Input, Notice, Select, TextArea } from './controls';
import { limitedTo, readSites } from './limits';
import { useOpenSites } from './open-sites';
import { type Answers, idFor, type Recipe } from './recipes';
import { say, sayReport } from './say';
import { SitesField } from './sites-field';
import { urlCondition } from './typed-values';

interface Props {
  recipe: Recipe;
  /** `sites` is where the rule should run, if the page that it is for is known. */
  initial?: Answers;
  onAdd(stem: string, rules: Omit<Rule, 'id'>[]): Promise<void>;
  onCancel(): void;
  /** Lets the user choose a file or a folder, and gives its name. */
  pickSource?(): Promise<string | undefined>;
  /** What had been typed when the form was last shown, and where to keep it. */
  draft?: Answers;
  onType?(typed: Answers): void;
  /** Edits a long answer, in place of a plain text area. */
  editor?(props: { label: string; value: string; onChange(text: string): void }, answers: Answers): ComponentChildren;
  /** Goes under the questions. It gets the rules once the answers are good. */
  children?(rules: Omit<Rule, 'id'>[] | undefined): ComponentChildren;
}

export function RecipeForm({
  recipe,
  initial,
  onAdd,
  onCancel,
  pickSource,
  draft = {},
  onType,
  editor,
  children,
}: Props) {
  const [typed, setTyped] = useState(draft);
  useEffect(() => onType?.(typed), [typed]);
  const [wasTried, setTried] = useState(false);
  const [isBusy, setBusy] = useState(false);
  const [failure, setFailure] = useState<string>();
  const asks = Object.entries(recipe.asks).map(([name, ask]) => {
    const value = typed[name] ?? initial?.[name] ?? ask.initial ?? '';
    return { ...ask, name, value, problem: ask.problem?.(value) };
  });
  const answers = Object.fromEntries(asks.map(({ name, value }) => [name, value]));
  const open = useOpenSites() ?? [];
  const named = hostsNamedBy(urlCondition(answers.url ?? ''))?.map(siteOfHost) ?? [];
  const likely = [...named.filter((site) => open.includes(site)), ...open, ...named];
  const typedSites = typed.sites ?? initial?.sites ?? likely[0] ?? '';
  const { sites, problem } = readSites(typedSites);
  const isSound = !problem && asks.every((ask) => !ask.problem);
  const rules = isSound ? recipe.rules(answers).map((rule) => limitedTo(sites, rule)) : undefined;

  async function submit() {
    setTried(true);
    if (!rules || isBusy) return;
    setBusy(true);
    await onAdd(idFor(recipe.id, answers.url ?? ''), rules).catch((error) => setFailure(sayReport(messageOf(error))));
    setBusy(false);
  }

  return (
    <Form class="stack" label={recipe.title} onSubmit={submit}>
      {asks.map(({ name, label, help, value, problem, example, choices, isLong, isCode, isSource }, index) => (
        <Field key={name} label={label} help={help} problem={wasTried || name in typed ? problem : undefined}>
          {(wiring) => {
            const props = {
              ...wiring,
              value,
              onChange: (text: string) => setTyped((old) => ({ ...old, [name]: text })),
            };
            if (isCode && editor) return editor({ label, value, onChange: props.onChange }, answers);
            if (choices) return <Select {...props} choices={choices} />;
            if (isSource && pickSource) {
              return (
                <div class="row">
                  <Input {...props} placeholder={example} />
                  <Button onClick={async () => props.onChange((await pickSource()) ?? value)}>{say('Choose…')}</Button>
                </div>
              );
            }
            return isLong ? (
              <TextArea {...props} />
            ) : (
              <Input {...props} placeholder={example} autofocus={index === 0} />
            );
          }}
        </Field>
      ))}
      <SitesField
        value={typedSites}
        offers={initial?.sites ? [initial.sites] : [...open.slice(0, 3), ...named]}
        onChange={(text) => setTyped((old) => ({ ...old, sites: text }))}
      />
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

import { useState } from 'preact/hooks';
import { DEFAULT_SETTINGS, type Settings, settingsSchema } from '../../src/commands/settings';
import { IS_FIREFOX } from '../../src/commands/wire';
import { checkValue } from '../../src/rules/check';
import { messageOf } from '../../src/rules/problem';
import { Button, type Choice, Field, Form, Input, Select, Switch } from '../../src/ui/controls';
import { LANGUAGES, prefer, preference } from '../../src/ui/preferences';
import { say, sayReport } from '../../src/ui/say';
import { sluice, useLive } from '../../src/ui/sluice';
import { READERS } from '../form/inputs';
import { labelOf } from '../form/labels';
import { pickFiles } from '../shell/files';
import { tell } from '../shell/toasts';
import { offerRestore, saveBackup } from './backup';

type Name = keyof Settings;

function TextSetting({ name, value }: { name: Name; value: string | number }) {
  const schema = settingsSchema.shape[name];
  const [typed, setTyped] = useState<string>();
  const [failure, setFailure] = useState<string>();
  const wanted =
    typed === undefined
      ? value
      : typeof value === 'number'
        ? READERS.number(
            typed
              .trim()
              .replace(/(\.\d*?)0+$/, '$1')
              .replace(/\.$/, ''),
          )
        : typed.trim();
  const problem = checkValue<unknown>(schema, wanted).findings[0]?.message ?? failure;

  async function commit() {
    if (problem || wanted === value) return;
    try {
      await sluice.setSettings({ [name]: wanted });
      setTyped(undefined);
      tell(say('The setting is saved.'));
    } catch (error) {
      setFailure(messageOf(error));
    }
  }

  const onChange = (text: string) => {
    setTyped(text);
    setFailure(undefined);
  };
  return (
    <Form onSubmit={commit}>
      <Field label={say(labelOf(name))} help={say(schema.description ?? '')} problem={problem && sayReport(problem)}>
        {(wiring) => (
          <Input
            {...wiring}
            class="brief"
            placeholder={String(DEFAULT_SETTINGS[name])}
            value={typed ?? String(value)}
            onChange={onChange}
            onBlur={commit}
          />
        )}
      </Field>
    </Form>
  );
}

const SwitchSetting = ({ name, on }: { name: Name; on: boolean }) => (
  <Field label={say(labelOf(name))} help={say(settingsSchema.shape[name].description ?? '')}>
    {(wiring) => (
      <Switch
        {...wiring}
        label={say(labelOf(name))}
        on={on}
        onChange={(next) => sluice.setSettings({ [name]: next })}
      />
    )}
  </Field>
);

function Preference({ name, label, choices }: { name: 'language' | 'theme'; label: string; choices: Choice[] }) {
  const [value, setValue] = useState(preference(name));
  const onChange = (next: string) => {
    setValue(next);
    prefer(name, next);
  };
  return (
    <Field label={label}>
      {(wiring) => <Select {...{ ...wiring, value, onChange }} choices={[['', say('As the browser')], ...choices]} />}
    </Field>
  );
}

const THEMES: Choice[] = [
  ['light', say('Light')],
  ['dark', say('Dark')],
];

const KEYS = [
  ['Ctrl+S', say('Save the open file')],
  ['/', say('Search or filter the list')],
  ['Alt+1 … 5', say('Go to a page')],
  ['↑ ↓', say('Move through a list')],
  ['Alt+↑ ↓', say('Reorder rules or rulesets')],
  ['Ctrl+Enter', say('Submit a form, or resume a held request')],
  [IS_FIREFOX ? 'Alt+Shift+U' : 'Alt+Shift+S', say('Switch all rules on or off in this tab')],
];

const OF_DEBUGGER: Name[] = ['catchNewTabs', 'useDebugger', 'forceDebugger'];

async function restore(): Promise<void> {
  const [picked] = await pickFiles('one');
  if (picked) await offerRestore(picked.file);
}

export function SettingsPage() {
  const settings = useLive(['settings'], () => sluice.settings());
  return (
    <div class="sheet sections settings">
      <section class="stack">
        <h2>{say('Limits and behaviour')}</h2>
        {(Object.entries(settings ?? {}) as [Name, Settings[Name]][])
          .filter(([name]) => !(IS_FIREFOX && OF_DEBUGGER.includes(name)))
          .map(([name, value]) =>
            typeof value === 'boolean' ? (
              <SwitchSetting key={name} name={name} on={value} />
            ) : (
              <TextSetting key={name} name={name} value={value} />
            ),
          )}
      </section>
      <section class="stack">
        <h2>{say('Appearance')}</h2>
        <Preference name="language" label={say('Language')} choices={Object.entries(LANGUAGES)} />
        <Preference name="theme" label={say('Theme')} choices={THEMES} />
      </section>
      <section class="stack">
        <h2>{say('Backup')}</h2>
        <p class="muted">
          {say('One file holds all your rulesets, data files and settings. Nothing leaves this browser otherwise.')}
        </p>
        <div class="row">
          <Button onClick={saveBackup}>{say('Save a backup')}</Button>
          <Button onClick={restore}>{say('Restore a backup')}</Button>
        </div>
      </section>
      <section class="stack">
        <h2>{say('Keys')}</h2>
        <dl class="keys">
          {KEYS.map(([keys, use]) => (
            <div key={keys} class="field">
              <dt class="mono">{keys}</dt>
              <dd>{use}</dd>
            </div>
          ))}
        </dl>
      </section>
    </div>
  );
}

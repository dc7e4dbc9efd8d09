// Makes a form from a schema, so that a new action or step needs no form of its own.

import type { ComponentChildren } from 'preact';
import { useId, useState } from 'preact/hooks';
import { isJsonObject, type Json, printJson, textOf } from '../../src/json/value';
import { Button, IconButton, Select, type Wiring } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { readSource } from '../../src/ui/source/read';
import type { Language } from '../code/editor';
import { languageOf } from '../code/language-of';
import { pickSource } from '../folders/source-picker';
import { Checked, CodeInput, JsonInput, ProblemLine, ValueInput } from './inputs';
import { labelOf, valueLabelOf } from './labels';
import { ListEditor, RecordEditor } from './lists';
import { PatchOperands } from './patch-operation';
import type { Place } from './place';
import { allows, alternativesIn, choicesOf, isNumeric, resolved, type Schema, startIn, startOf } from './schema';

interface ControlProps {
  place: Place;
  schema: Schema;
  label: string;
  isOptional?: boolean;
  /** Of its label element; without one, the control names itself. */
  id?: string;
  /** Of a body, if its headers say. */
  language?: Language;
}

function ChoiceControl({ place, schema, isOptional, naming }: ControlProps & { naming: Wiring }) {
  const options = choicesOf(schema) ?? [];
  const choices = options.map(textOf).map((text) => [text, say(valueLabelOf(place.key, text) ?? text)] as const);
  const choose = (text: string) => {
    const value = options.find((option) => textOf(option) === text);
    place.set(isOptional && value === schema.default ? undefined : value);
  };
  return (
    <Checked problem={place.problem}>
      {(wiring) => (
        <Select
          {...naming}
          {...wiring}
          title={say(schema.description ?? '')}
          value={textOf(place.value ?? schema.default ?? '')}
          choices={isOptional && schema.default === undefined ? [['', say('None')], ...choices] : choices}
          onChange={choose}
        />
      )}
    </Checked>
  );
}

const isPatchOperation = ({ properties }: Schema) => Boolean(properties?.op && properties.path);

function Control(props: ControlProps): ComponentChildren {
  const { place, label, isOptional, id } = props;
  const schema = resolved(props.schema);
  const help = say(schema.description ?? '');
  const naming = id ? { id } : { 'aria-label': label };
  const { additionalProperties: member } = schema;
  const list = [schema, ...(schema.anyOf ?? [])].find(({ items }) => items)?.items;
  if (schema.input === 'script') return <CodeInput {...{ place, label }} language="javascript" />;
  if (schema.input === 'long' && place.key !== 'base64')
    return <CodeInput {...{ place, label, help }} language={place.key === 'source' ? 'css' : props.language} />;

  if (schema.input === 'json' && place.key === 'value') {
    return <ValueInput {...naming} {...{ place, isOptional }} reads="json" help={help} />;
  }
  if (schema.input === 'json' || (member && member.input === 'json'))
    return <JsonInput {...{ place, label, isOptional, help }} />;
  if (schema.type === 'boolean') {
    const toggle = (on: boolean) => place.set(isOptional && on === (schema.default ?? false) ? undefined : on);
    return (
      <Checked problem={place.problem}>
        {(wiring) => (
          <div class="checkbox">
            <input
              type="checkbox"
              {...naming}
              {...wiring}
              checked={Boolean(place.value ?? schema.default)}
              onChange={(event) => toggle(event.currentTarget.checked)}
            />
            <span class="help">{help}</span>
          </div>
        )}
      </Checked>
    );
  }
  if (schema.input === 'file' || schema.input === 'folder') {
    const kind = schema.input;
    const choose = async () => {
      const name = await pickSource(kind);
      if (name) place.set(name.replace(/\/$/, ''));
    };
    return (
      <div class="row top grow">
        <ValueInput {...naming} {...{ place, isOptional }} help={help} />
        <Button onClick={choose}>{say('Choose…')}</Button>
      </div>
    );
  }
  if (choicesOf(schema)) return <ChoiceControl {...props} schema={schema} naming={naming} />;
  if (isPatchOperation(schema)) {
    return (
      <div class="stack grow">
        <div class="comparison">
          <div class="choice">
            <Control place={place.at('op')} schema={schema.properties?.op ?? {}} label={say(labelOf('op'))} />
          </div>
          <PatchOperands place={place} />
        </div>
        <Strays place={place} known={Object.keys(schema.properties ?? {})} />
      </div>
    );
  }
  if (schema.properties) return <Properties place={place} schema={schema} />;
  const [brief, detailed] = schema.anyOf ?? [];
  if (brief && detailed?.properties) {
    if (isJsonObject(place.value)) return <Properties place={place} schema={detailed} />;
    const [key = ''] = alternativesIn(detailed);
    return (
      <>
        <Control {...props} schema={{ ...brief, input: undefined }} />
        <IconButton icon="more" label={say('More options')} onClick={() => place.set({ [key]: place.value ?? '' })} />
      </>
    );
  }
  if (member) {
    return (
      <RecordEditor {...{ place, label, isOptional, help }} start={startOf(member)}>
        {(item, name) => <Control place={item} schema={member} label={name} />}
      </RecordEditor>
    );
  }
  if (list && (schema.items || Array.isArray(place.value))) {
    return (
      <ListEditor
        {...{ place, label, isOptional, help }}
        start={startOf(list)}
        isOrdered={Boolean(list.properties ?? list.anyOf?.[1]?.properties)}
        isBoxed={Boolean(list.properties) && !isPatchOperation(list)}
      >
        {(item, name) => <Control place={item} schema={list} label={name} />}
      </ListEditor>
    );
  }
  const placeholder = schema.default === undefined ? undefined : textOf(schema.default);
  // Where both would do, text stays text unless the file already has a number there.
  const reads = isNumeric(schema) && (!allows(schema, 'string') || typeof place.value === 'number') ? 'number' : 'text';
  return (
    <>
      <ValueInput
        {...naming}
        {...{ place, isOptional, placeholder, reads }}
        help={help}
        isLong={schema.input === 'long'}
      />
      {list && (
        <IconButton icon="add" label={say('Add another value')} onClick={() => place.write(`[${place.source}, ""]`)} />
      )}
    </>
  );
}

export function Property({ place, schema, name }: { place: Place; schema: Schema; name: string }) {
  const id = useId();
  const own = schema.properties?.[name] ?? {};
  const label = say(labelOf(name));
  return (
    <div class="field">
      <label for={id} title={say(own.description ?? '')}>
        {label}
      </label>
      <div class="item">
        <Control
          place={place.at(name)}
          schema={own}
          label={label}
          id={id}
          isOptional={!schema.required?.includes(name)}
        />
      </div>
    </div>
  );
}

/** Carries what was typed over to the other kind of content, where that makes sense. */
function carried(value: Json | undefined, from: string, to: string): Json | undefined {
  if (value === undefined) return undefined;
  const isText = (key: string) => key === 'body' || key === 'data';
  if (from === 'json') return isText(to) ? printJson(value, 2) : undefined;
  if (to === 'json') return isText(from) ? (readSource(textOf(value)) ?? (value || undefined)) : undefined;
  return from === 'text' || from === 'regex' ? value : undefined;
}

const sourceLabelOf = ({ properties }: Schema) =>
  properties?.source?.input === 'script' ? say('Script') : say('Style');

function Alternatives({ place, schema, keys }: { place: Place; schema: Schema; keys: string[] }) {
  const id = useId();
  const present = keys.filter((key) => place.at(key).value !== undefined);
  const [current = ''] = present;
  const label = keys.includes('json') ? say('Body') : keys.includes('regex') ? say('Find') : sourceLabelOf(schema);
  const choose = (key: string) => {
    if (key) place.at(key).set(carried(place.at(current).value, current, key) ?? startIn(schema, key));
    for (const other of present) if (other !== key) place.at(other).set(undefined);
  };
  const choices = keys.map((key) => [key, say(labelOf(key))] as const);
  const type = place.at('headers').members.find(({ key }) => /^content-type$/i.test(key))?.value;
  const language = typeof type === 'string' ? languageOf('', '', type) : undefined;
  return (
    <div class="field">
      <label for={id}>{say('{label} as', { label })}</label>
      <div class="control">
        <Select id={id} value={current} choices={[['', say('None')], ...choices]} onChange={choose} />
        {present.map((key) => (
          <Control key={key} place={place.at(key)} schema={schema.properties?.[key] ?? {}} {...{ label, language }} />
        ))}
      </div>
    </div>
  );
}

/** The object's own problem, and those of its members that no control stands for. */
export function Strays({ place, known }: { place: Place; known: string[] }) {
  const strays = Object.keys(isJsonObject(place.value) ? place.value : {}).filter((key) => !known.includes(key));
  return (
    <>
      <ProblemLine text={place.ownProblem} />
      {strays.map((key) => (
        <div key={key} class="row">
          <ProblemLine text={place.at(key).problem ?? say('Unknown field "{key}".', { key })} />
          <Button kind="link" onClick={() => place.at(key).set(undefined)}>
            {say('Remove')}
          </Button>
        </div>
      ))}
    </>
  );
}

/** Properties that most people never need. They open by themselves when one is set or wrong. */
export function More({
  place,
  schema,
  names,
  routine = [],
  children,
}: {
  place: Place;
  schema: Schema;
  names: string[];
  /** Those of them that are set so often that it is no reason to show them. */
  routine?: string[];
  children?: ComponentChildren;
}) {
  const [isOpen, setOpen] = useState(() =>
    names.some((name) => !routine.includes(name) && place.at(name).value !== undefined),
  );
  if (names.length === 0) return null;
  const open = isOpen || names.some((name) => place.at(name).problem);
  return (
    <details open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>{say('More options')}</summary>
      {open && (
        <div class="stack">{children ?? names.map((name) => <Property key={name} {...{ place, schema, name }} />)}</div>
      )}
    </details>
  );
}

const PROMINENT = [
  'status',
  'headers',
  'url',
  'value',
  'timeoutMs',
  'onTimeout',
  'level',
  'message',
  'fallback',
  'cookies',
  'format',
  'intervalMs',
  'end',
];

export function Properties({ place, schema }: { place: Place; schema: Schema }) {
  const known = Object.keys(schema.properties ?? {});
  const alternatives = alternativesIn(schema);
  const names = known.filter((name) => name !== 'type' && !alternatives.slice(1).includes(name));
  const isProminent = (name: string) =>
    names.length <= 2 || schema.required?.includes(name) || alternatives.includes(name) || PROMINENT.includes(name);
  return (
    <div class="stack grow">
      {names
        .filter(isProminent)
        .map((name) =>
          alternatives.includes(name) ? (
            <Alternatives key={name} place={place} schema={schema} keys={alternatives} />
          ) : (
            <Property key={name} {...{ place, schema, name }} />
          ),
        )}
      <More place={place} schema={schema} names={names.filter((name) => !isProminent(name))} />
      <Strays place={place} known={known} />
    </div>
  );
}

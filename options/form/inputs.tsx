// Inputs for single values. Each shows exactly what is being typed, whatever that becomes in the text.

import { signal } from '@preact/signals';
import type { ComponentChildren } from 'preact';
import { useEffect, useId, useRef, useState } from 'preact/hooks';
import { exactNumber, type Json, printJson, textOf } from '../../src/json/value';
import { Input, TextArea, type Wiring } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { readSource } from '../../src/ui/source/read';
import { spanAt } from '../../src/ui/source/spans';
import { looseJson } from '../../src/ui/typed-values';
import { Code } from '../code/code';
import type { Language } from '../code/editor';
import { languageOf } from '../code/language-of';
import { copyText } from '../shell/clipboard';
import { tell } from '../shell/toasts';
import type { Place } from './place';

/** How many inputs hold something that cannot be written to the text yet. A save would leave it out. */
export const unfinished = signal(0);

/** `commit` returns why it could not take the text, if it could not. */
function useTyped(shown: string, commit: (text: string) => string | undefined) {
  const [typed, setTyped] = useState<{ text: string; problem?: string }>();
  const problem = typed?.problem;
  useEffect(() => {
    if (!problem) return;
    unfinished.value++;
    return () => unfinished.value--;
  }, [problem]);
  const props = {
    value: typed?.text ?? shown,
    onChange: (text: string) => setTyped({ text, problem: commit(text) }),
    onBlur: () => setTyped((last) => (last?.problem ? last : undefined)),
  };
  return [props, problem] as const;
}

export const ProblemLine = ({ text, id }: { text?: string; id?: string }) =>
  text ? (
    <p id={id} class="problem" role="alert">
      {text}
    </p>
  ) : null;

/** An input with its problem right under it. */
export function Checked(props: {
  problem?: string;
  help?: string;
  class?: string;
  children(wiring: Wiring): ComponentChildren;
}) {
  const { problem, help } = props;
  const id = useId();
  return (
    <div class={`control ${props.class ?? 'grow'}`}>
      {props.children(problem ? { 'aria-invalid': true, 'aria-describedby': id } : {})}
      <ProblemLine id={id} text={problem} />
      {help && !problem && <p class="help">{help}</p>}
    </div>
  );
}

/** How typed text becomes a value. What is not the number that it should be stays text, for the schema to report. */
export const READERS = {
  text: (text: string): Json => text,
  number: (text: string): Json =>
    /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i.test(text.trim()) ? exactNumber(text.trim()) : text,
  json: looseJson,
};

export interface ValueProps extends Wiring {
  place: Place;
  /** Emptying it removes the property. */
  isOptional?: boolean;
  placeholder?: string;
  help?: string;
}

export function ValueInput(props: ValueProps & { reads?: keyof typeof READERS; list?: string; isLong?: boolean }) {
  const { place, isOptional, reads = 'text', isLong, help, ...rest } = props;
  const { value = '' } = place;
  const needsQuotes = reads === 'json' && typeof value === 'string' && looseJson(value) !== value;
  const [typed] = useTyped(needsQuotes ? printJson(value) : textOf(value), (text) => {
    place.set(isOptional && text === '' ? undefined : READERS[reads](text));
    return undefined;
  });
  // A one-line input would drop the line breaks of a value that has some.
  const Control = isLong || typed.value.includes('\n') ? TextArea : Input;
  return (
    <Checked problem={place.problem} help={help}>
      {(wiring) => <Control {...rest} {...wiring} {...typed} />}
    </Checked>
  );
}

function offerCopy(text: string | undefined): void {
  if (text)
    tell(say('Text that was not valid JSON was left out.'), {
      label: say('Copy it'),
      run: () => copyText(text),
    });
}

export function JsonInput(props: { place: Place; isOptional?: boolean; label: string; help: string }) {
  const { place, isOptional, label, help } = props;
  const [typed, problem] = useTyped(place.source, (text) => {
    const source = text.trim();
    if (isOptional && !source) place.set(undefined);
    else if (readSource(source) === undefined) return say('This is not valid JSON yet.');
    else if (spanAt(source, [])?.start !== 0 || spanAt(source, [])?.end !== source.length) {
      return say('Put comments inside the brackets.');
    } else place.write(source);
    return undefined;
  });
  const left = useRef<string>(undefined);
  left.current = problem && typed.value;
  useEffect(() => () => offerCopy(left.current), []);
  return (
    <Checked problem={problem ?? place.problem}>
      {() => (
        <>
          <Code label={label} language="json" {...typed} />
          <p class="help">{help}</p>
        </>
      )}
    </Checked>
  );
}

/** A body or some code. It is taken for what its text looks like, unless the language is known. */
export function CodeInput(props: { place: Place; label: string; language?: Language; help?: string }) {
  const { place, label, language, help } = props;
  const value = textOf(place.value ?? '');
  // Another language is another editor, which would lose the cursor.
  const [guess, setGuess] = useState(() => languageOf(value));
  return (
    <Checked problem={place.problem} help={help}>
      {() => (
        <Code
          label={label}
          language={language ?? guess}
          value={value}
          onChange={(text) => place.set(text)}
          onBlur={() => setGuess(languageOf(value))}
        />
      )}
    </Checked>
  );
}

/** The name of one member of an object whose names the user chooses. */
export function KeyInput(props: {
  place: Place;
  siblings: Place[];
  label: string;
  /** For a name that is used elsewhere too. It gives the reason if it refuses. */
  rename?(key: string): string | undefined;
}) {
  const { place, siblings, label, rename } = props;
  const [typed, problem] = useTyped(place.key, (key) => {
    if (key !== place.key && siblings.some((sibling) => sibling.key === key)) return say('That name is taken.');
    if (rename) return rename(key);
    place.rename(key);
    return undefined;
  });
  return (
    <Checked class="key" problem={problem}>
      {(wiring) => <Input aria-label={label} placeholder={label} {...wiring} {...typed} />}
    </Checked>
  );
}

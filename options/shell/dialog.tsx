import { signal } from '@preact/signals';
import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from '../../src/rules/problem';
import { Button, Field, Form, IconButton, Input } from '../../src/ui/controls';
import { say, sayReport } from '../../src/ui/say';

interface Shown {
  key: number;
  title: string;
  isWide?: boolean;
  content: ComponentChildren;
  cancel(): void;
}

const shown = signal<Shown[]>([]);
let lastKey = 0;

/** Resolves to what the content passes to `close`, or to undefined if the user backs out. */
export function showDialog<T = undefined>(
  title: string,
  content: (close: (result?: T) => void) => ComponentChildren,
  isWide = false,
) {
  return new Promise<T | undefined>((resolve) => {
    const key = ++lastKey;
    const close = (result?: T) => {
      shown.value = shown.value.filter((dialog) => dialog.key !== key);
      resolve(result);
    };
    shown.value = [...shown.value, { key, title, isWide, content: content(close), cancel: () => close() }];
  });
}

/** DevTools would open its console as well. */
const keepEscape = (event: KeyboardEvent) => event.key === 'Escape' && event.stopPropagation();

function Dialog({ title, isWide, content, cancel }: Omit<Shown, 'key'>) {
  const element = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const dialog = element.current;
    dialog?.showModal();
    return () => dialog?.close();
  }, []);
  return (
    <dialog
      ref={element}
      class={isWide ? 'wide' : undefined}
      aria-label={title}
      onClose={cancel}
      onKeyDown={keepEscape}
    >
      <h2 class="title">{title}</h2>
      {content}
      <IconButton icon="close" label={say('Close')} onClick={cancel} />
    </dialog>
  );
}

export const Dialogs = () => (
  <>
    {shown.value.map(({ key, ...dialog }) => (
      <Dialog key={key} {...dialog} />
    ))}
  </>
);

export const DialogButtons = (props: { verb: string; isDanger?: boolean; disabled?: boolean; onCancel(): void }) => (
  <div class="buttons">
    <Button onClick={props.onCancel}>{say('Cancel')}</Button>
    <Button submit kind={props.isDanger ? 'danger' : 'primary'} disabled={props.disabled}>
      {props.verb}
    </Button>
  </div>
);

export const confirm = (title: string, body: ComponentChildren, verb: string, isDanger = false) =>
  showDialog<true>(title, (close) => (
    <Form class="stack" onSubmit={() => close(true)}>
      {body}
      <DialogButtons verb={verb} isDanger={isDanger} onCancel={close} />
    </Form>
  ));

function NameForm({
  initial,
  verb,
  use,
  close,
}: {
  initial: string;
  verb: string;
  use(name: string): Promise<unknown>;
  close(): void;
}) {
  const [name, setName] = useState(initial);
  const [problem, setProblem] = useState<string>();
  const submit = () =>
    use(name.trim()).then(
      () => close(),
      (error) => setProblem(sayReport(messageOf(error))),
    );
  return (
    <Form class="stack" onSubmit={submit}>
      <Field label={say('File name')} problem={problem} help={say('It may hold folders, as in team/base.json.')}>
        {(wiring) => <Input {...wiring} autofocus value={name} onChange={setName} />}
      </Field>
      <DialogButtons verb={verb} disabled={!name.trim()} onCancel={close} />
    </Form>
  );
}

/** The dialog stays open, with the reason, for as long as `use` throws. */
export const askForName = (title: string, initial: string, verb: string, use: (name: string) => Promise<unknown>) =>
  showDialog(title, (close) => <NameForm {...{ initial, verb, use, close }} />);

// The three ways to link a folder: the picker, a drop and a path.
import { signal } from '@preact/signals';
import { useEffect, useState } from 'preact/hooks';
import { IS_FIREFOX } from '../../src/commands/wire';
import { resolveFolder } from '../../src/loading/names';
import { messageOf } from '../../src/rules/problem';
import { Button, Field, Form, Input, Notice } from '../../src/ui/controls';
import { linkHandle, openExtensionDetails } from '../../src/ui/folder-notice';
import { say, sayReport } from '../../src/ui/say';
import { sluice } from '../../src/ui/sluice';
import { DialogButtons, showDialog } from '../shell/dialog';
import { folders, refreshStored } from '../shell/state';

/** While the dialog is open, it takes what is dropped on the page. */
export const folderDrop = signal<(handle?: FileSystemDirectoryHandle) => void>();

interface Start {
  name?: string;
  handle?: FileSystemDirectoryHandle;
}

const lastPartOf = (path: string) =>
  path
    .replace(/["']/g, '')
    .split(/[\\/]/)
    .findLast((part) => part.trim()) ?? '';

function LinkForm({ start, close }: { start: Start; close(name?: string): void }) {
  const [handle, setHandle] = useState(start.handle);
  const [path, setPath] = useState('');
  const [typedName, setName] = useState(start.name);
  const [failure, setFailure] = useState<string>();
  const name = typedName ?? handle?.name ?? lastPartOf(path);
  const isTaken = name !== start.name && folders().some((one) => one.name === name && one.fault !== 'unlinked');

  function take(chosen?: FileSystemDirectoryHandle): void {
    setFailure(chosen ? undefined : say('Drop one folder, and no file.'));
    if (!chosen) return;
    setHandle(chosen);
    setPath('');
  }
  useEffect(() => {
    folderDrop.value = take;
    return () => {
      folderDrop.value = undefined;
    };
  }, []);
  const fail = (error: unknown) => (error as Error).name === 'AbortError' || setFailure(sayReport(messageOf(error)));
  const pick = () => (async () => showDirectoryPicker({ id: 'linked' }))().then(take, fail);

  async function submit(): Promise<void> {
    await (handle ? linkHandle(name, handle) : sluice.linkFolder({ name, path }));
    await refreshStored();
    close(resolveFolder(name));
  }

  return (
    <Form class="stack" onSubmit={() => submit().catch(fail)}>
      <p class="muted">{say('Rules can then read its files, but for dot files. Sluice changes nothing in it.')}</p>
      <div class="drop-zone row">
        <Button icon="folder" onClick={pick}>
          {say('Choose a folder…')}
        </Button>
        <span class={handle ? 'clip' : 'muted'} role="status">
          {handle?.name ?? say('or drop one here')}
        </span>
      </div>
      <Field label={say('Or its path')} help={say('A folder linked by its path never has to be reconnected.')}>
        {(wiring) => (
          <Input
            {...wiring}
            value={path}
            placeholder="/Users/me/my-site"
            onChange={(text) => {
              setPath(text);
              setHandle(undefined);
            }}
          />
        )}
      </Field>
      <Field
        label={say('Name')}
        help={isTaken ? say('It replaces the folder of this name.') : say('What rules call it.')}
      >
        {(wiring) => <Input {...wiring} value={name} onChange={setName} />}
      </Field>
      {failure && (
        <Notice
          tone="error"
          actions={
            failure.includes('chrome://') && (
              <Button onClick={openExtensionDetails}>{say('Open Sluice’s details')}</Button>
            )
          }
        >
          {failure}
        </Notice>
      )}
      <DialogButtons verb={say('Link')} disabled={!name.trim() || !(handle || path.trim())} onCancel={close} />
    </Form>
  );
}

const NoFolders = ({ close }: { close(): void }) => (
  <Notice tone="warning" actions={<Button onClick={() => close()}>{say('Close')}</Button>}>
    {say(
      'Firefox lets no extension read a folder. Serve it with a dev server and use a proxy rule, or import its files.',
    )}
  </Notice>
);

/** Resolves to the folder's name, unless the user backs out. */
export const linkFolder = (start: Start = {}) =>
  showDialog<string>(say('Link a folder'), (close) =>
    IS_FIREFOX ? <NoFolders close={close} /> : <LinkForm {...{ start, close }} />,
  );

// Every way in for files: picker, drop and paste. All of them end in the preview.
import { signal } from '@preact/signals';
import { useState } from 'preact/hooks';
import type { GivenFile } from '../../src/loading/types';
import { LIMITS } from '../../src/rules/limits';
import { freeFileName } from '../../src/ui/add-rules';
import { Field, Form, Input, TextArea } from '../../src/ui/controls';
import { say } from '../../src/ui/say';
import { sluice } from '../../src/ui/sluice';
import { folderDrop, linkFolder } from '../folders/link-folder';
import { pickSource } from '../folders/source-picker';
import { isBackup, offerRestore } from '../settings/backup';
import { DialogButtons, showDialog } from '../shell/dialog';
import { base64Of, droppedFiles, droppedFolder, type PickedFile, pickFiles } from '../shell/files';
import type { MenuItem } from '../shell/menu';
import { storedFiles } from '../shell/state';
import { Preview } from './preview';

/** A large file goes to the worker as it is, and is never read here. */
const givenFileOf = async ({ name, file }: PickedFile) =>
  (file.size > LIMITS.fileBytes ? { name, blob: file } : { name, base64: await base64Of(file) }) as GivenFile;

async function startImport(picked: PickedFile[], folder?: FileSystemDirectoryHandle): Promise<void> {
  const [first] = picked;
  if (!first) return;
  if (picked.length === 1 && (await isBackup(first.file))) return offerRestore(first.file);
  const huge = picked.find(({ file }) => file.size > LIMITS.harBytes);
  if (huge)
    throw new Error(
      say('{name} is over the limit of {limit} MiB.', { name: huge.name, limit: LIMITS.harBytes / 2 ** 20 }),
    );
  // A folder lists its files in no particular order, and this becomes their running order.
  const sorted = picked.toSorted((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }));
  const files = await Promise.all(sorted.map(givenFileOf));
  await showDialog(say('Import'), (close) => <Preview {...{ files, folder, close }} />, true);
}

/** Switches on a rule file of a linked folder. `start` is the folder to look in first. */
export async function importLinked(start?: string): Promise<void> {
  const name = await pickSource('linked', start);
  if (!name) return;
  const files = await sluice.readFiles([name]);
  if (files.length === 0) throw new Error(say('{name} could not be read.', { name }));
  await showDialog(say('Import'), (close) => <Preview {...{ files, close }} isLinked />, true);
}

export const pickAndImport = async (kind: 'several' | 'folder') => startImport(await pickFiles(kind));

function PasteForm({ initial, close }: { initial: string; close(file?: PickedFile): void }) {
  const [text, setText] = useState(initial);
  const [name, setName] = useState(() => freeFileName('pasted', storedFiles()));
  return (
    <Form class="stack" onSubmit={() => close({ name, file: new File([text], name) })}>
      <Field label={say('Text')} help={say('Rules in any format that Sluice reads.')}>
        {(wiring) => <TextArea {...wiring} class="tall" autofocus value={text} onChange={setText} />}
      </Field>
      <Field label={say('File name')}>{(wiring) => <Input {...wiring} value={name} onChange={setName} />}</Field>
      <DialogButtons verb={say('Preview')} disabled={!text.trim() || !name.trim()} onCancel={close} />
    </Form>
  );
}

async function pasteAndImport(initial = ''): Promise<void> {
  const file = await showDialog<PickedFile>(
    say('Paste rules'),
    (close) => <PasteForm initial={initial} close={close} />,
    true,
  );
  if (file) await startImport([file]);
}

export const importItems = (): MenuItem[] => [
  { label: say('Files…'), run: () => pickAndImport('several') },
  { label: say('A folder…'), run: () => pickAndImport('folder') },
  { label: say('Pasted text…'), run: () => pasteAndImport() },
  { label: say('Link a folder…'), isApart: true, run: () => linkFolder() },
  { label: say('A rule file in a linked folder…'), run: () => importLinked() },
];

const isOver = signal(false);

export const isTyping = ({ target }: Event): boolean =>
  target instanceof Element && Boolean(target.closest('input, textarea, select, [contenteditable], dialog'));

export function acceptDropsAndPastes(): void {
  const onFiles = (type: 'dragover' | 'dragleave' | 'drop', then: (event: DragEvent, data: DataTransfer) => void) =>
    addEventListener(
      type,
      (event) => {
        if (!event.dataTransfer?.types.includes('Files')) return;
        event.preventDefault();
        event.stopPropagation();
        then(event, event.dataTransfer);
      },
      // Ahead of the editor, which would insert the file's text.
      { capture: true },
    );
  onFiles('dragover', () => (isOver.value = true));
  onFiles('dragleave', ({ relatedTarget }) => (isOver.value = relatedTarget !== null));
  onFiles('drop', async (_, data) => {
    isOver.value = false;
    if (folderDrop.value) return folderDrop.value(await droppedFolder(data));
    await startImport(...(await Promise.all([droppedFiles(data), droppedFolder(data)])));
  });
  addEventListener('paste', async (event) => {
    const data = event.clipboardData;
    if (!data || isTyping(event)) return;
    event.preventDefault();
    if (data.files.length > 0) await startImport(await droppedFiles(data));
    else if (data.getData('text').trim()) await pasteAndImport(data.getData('text'));
  });
}

export const DropHint = () =>
  isOver.value && !folderDrop.value ? (
    <div class="drop-hint">{say('Drop files or a folder to import them')}</div>
  ) : null;

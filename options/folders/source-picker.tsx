// Chooses what a rule reads: a copy that Sluice keeps, or something in a linked folder.
import { useState } from 'preact/hooks';
import type { FolderEntry } from '../../src/commands/results';
import { messageOf } from '../../src/rules/problem';
import { refusalOf } from '../../src/ui/add-rules';
import { Button, Notice } from '../../src/ui/controls';
import { Icon } from '../../src/ui/icon';
import { say, sayReport } from '../../src/ui/say';
import { sluice, useLive } from '../../src/ui/sluice';
import { confirm, showDialog } from '../shell/dialog';
import { base64Of, pickFiles } from '../shell/files';
import { usePages } from '../shell/pages';
import { folders, refreshStored, stored, storedFiles } from '../shell/state';
import { linkFolder } from './link-folder';

/** `linked` is a file that is no copy. */
type Kind = 'file' | 'folder' | 'either' | 'linked';

/** False if the user would rather keep the stored file of that name. */
export async function keepCopy(
  file: { name: string; base64: string } | { name: string; text: string },
): Promise<boolean> {
  const question = say('A file named {name} is stored already.', { name: file.name });
  const isTaken = storedFiles().some(({ name }) => name === file.name);
  if (isTaken && !(await confirm(say('Replace the file?'), question, say('Replace')))) return false;
  const report = await sluice.storeFile(file);
  if (!report.done) throw new Error(refusalOf(report));
  await refreshStored();
  return true;
}

function Entries({
  label,
  entries,
  onOpen,
}: {
  label: string;
  entries: FolderEntry[];
  onOpen(entry: FolderEntry): void;
}) {
  const [shown, more] = usePages(entries, 200);
  return (
    <ul class="entries" aria-label={label}>
      {shown.map((entry) => (
        <li key={entry.name}>
          <button type="button" class="row" onClick={() => onOpen(entry)}>
            <Icon name={entry.isFolder ? 'folder' : 'lines'} />
            <span class="clip">{entry.name}</span>
          </button>
        </li>
      ))}
      {entries.length === 0 && <li class="help">{say('None yet.')}</li>}
      {more && <li>{more}</li>}
    </ul>
  );
}

function Picker({ kind, start, close }: { kind: Kind; start?: string; close(name?: string): void }) {
  const [trail, setTrail] = useState(start ? [start] : []);
  const [failure, setFailure] = useState<string>();
  const fail = (error: unknown) => setFailure(sayReport(messageOf(error)));
  const here = trail.join('/');
  const listed = useLive(['rulesets'], async () => (here ? sluice.listFolder(here).catch(fail) : undefined), here);
  const roots = folders().flatMap(({ name, fault }) => (fault === 'unlinked' ? [] : { name, isFolder: true }));
  const entries = (here ? listed || [] : roots).filter(({ isFolder }) => isFolder || kind !== 'folder');
  const copies = stored.value?.dataFiles.flatMap(({ name, linked }) => (linked ? [] : { name, isFolder: false })) ?? [];
  const takesCopy = !here && (kind === 'file' || kind === 'either');
  const go = (next: string[]) => {
    setFailure(undefined);
    setTrail(next);
  };

  async function copy(): Promise<void> {
    const [picked] = await pickFiles('one');
    if (picked && (await keepCopy({ name: picked.name, base64: await base64Of(picked.file) }))) close(picked.name);
  }
  async function link(): Promise<void> {
    const name = await linkFolder();
    if (name) go([name]);
  }

  return (
    <div class="stack">
      <div class="row">
        <h3 class="grow clip">{here ? `${here}/` : say('Linked: follows the disk')}</h3>
        {here ? (
          <Button icon="up" onClick={() => go(trail.slice(0, -1))}>
            {say('Up')}
          </Button>
        ) : (
          <Button icon="folder" onClick={link}>
            {say('Link a folder…')}
          </Button>
        )}
      </div>
      <Entries
        key={here}
        label={say('Linked folders')}
        entries={entries}
        onOpen={({ name, isFolder }) => (isFolder ? go([...trail, name]) : close(`${here}/${name}`))}
      />
      {takesCopy && (
        <>
          <div class="row">
            <h3 class="grow">{say('Copies: kept in Sluice')}</h3>
            <Button icon="import" onClick={() => copy().catch(fail)}>
              {say('Copy a file…')}
            </Button>
          </div>
          <Entries label={say('Data files and scripts')} entries={copies} onOpen={({ name }) => close(name)} />
        </>
      )}
      {failure && <Notice tone="error">{failure}</Notice>}
      <div class="buttons">
        <Button onClick={close}>{say('Cancel')}</Button>
        {here && (kind === 'folder' || kind === 'either') && (
          <Button kind="primary" onClick={() => close(`${here}/`)}>
            {say('Use this folder')}
          </Button>
        )}
      </div>
    </div>
  );
}

const TITLES: Record<Kind, string> = {
  file: say('Choose a file'),
  linked: say('Choose a file'),
  folder: say('Choose a folder'),
  either: say('Choose a file or a folder'),
};

/** Resolves to its name, which ends in a slash for a folder. `start` is the linked folder to begin in. */
export const pickSource = (kind: Kind, start?: string) =>
  showDialog<string>(TITLES[kind], (close) => <Picker {...{ kind, start, close }} />);

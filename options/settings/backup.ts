import { say } from '../../src/ui/say';
import { sluice } from '../../src/ui/sluice';
import { insist } from '../rules/file-commands';
import { confirm } from '../shell/dialog';
import { download } from '../shell/files';
import { tell } from '../shell/toasts';

export const isBackup = async (file: File): Promise<boolean> =>
  /^\s*\{\s*"sluiceBackup"\s*:/.test(await file.slice(0, 200).text());

export async function saveBackup(): Promise<void> {
  const { name, text } = await sluice.backup();
  download(name, text);
}

export async function offerRestore(file: File): Promise<void> {
  const question = say(
    'The files and settings in {name} will be restored. Stored files of the same names are replaced; all others stay.',
    { name: file.name },
  );
  if (!(await confirm(say('Restore a backup'), question, say('Restore')))) return;
  await insist(sluice.restoreBackup(await file.text()));
  tell(say('The backup was restored.'));
}

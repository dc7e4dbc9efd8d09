// What is wrong with a folder that rules read, and the way to mend it.
import browser from 'webextension-polyfill';
import type { FolderInfo } from '../commands/results';
import { IS_FIREFOX } from '../commands/wire';
import { FolderStore } from '../store/folders';
import { Button, Notice } from './controls';
import { say } from './say';
import { sluice } from './sluice';

const store = new FolderStore();

export async function linkHandle(name: string, handle: FileSystemDirectoryHandle): Promise<void> {
  await sluice.linkFolder({ name, handle: await store.keepHandle(handle) });
}

/** It must follow a click. False if the user or the browser says no. */
export async function reconnect({ name, handle: key = '' }: FolderInfo): Promise<boolean> {
  const handle = await store.handle(key);
  if ((await handle?.requestPermission().catch(() => undefined)) !== 'granted') return false;
  await sluice.linkFolder({ name, handle: key });
  return true;
}

export const openExtensionDetails = () => browser.tabs.create({ url: `chrome://extensions/?id=${browser.runtime.id}` });

interface Props {
  folder: FolderInfo;
  onReconnect(folder: FolderInfo): unknown;
  onLink(name: string): unknown;
}

export function FolderNotice({ folder, onReconnect, onLink }: Props) {
  const { name, fault } = folder;
  if (!fault) return null;
  const link = <Button onClick={() => onLink(name)}>{say('Link a folder…')}</Button>;
  const [text, action] = {
    unlinked: [say('A rule reads the folder {name}, and none is linked under that name.', { name }), link],
    missing: [say('The linked folder {name} is no longer on the disk.', { name }), link],
    withdrawn: [
      say('The browser has withdrawn access to the folder {name}. To keep it, choose "Allow on every visit".', {
        name,
      }),
      <Button key={fault} onClick={() => onReconnect(folder)}>
        {say('Reconnect')}
      </Button>,
    ],
    noFileAccess: [
      say('The folder {name} is linked by its path, which needs "Allow access to file URLs".', { name }),
      <Button key={fault} onClick={openExtensionDetails}>
        {say('Open Sluice’s details')}
      </Button>,
    ],
    unsupported: [say('A rule reads the folder {name}, and Firefox lets no extension read a folder.', { name })],
  }[IS_FIREFOX ? 'unsupported' : fault];
  return (
    <Notice tone="warning" actions={action}>
      {text}
    </Notice>
  );
}

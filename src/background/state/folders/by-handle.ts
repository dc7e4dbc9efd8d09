// Reads a folder that the user picked or dropped. The browser can withdraw access, and only a page can ask again.
import type { FolderEntry, FolderInfo } from '../../../commands/results';
import type { Found } from '../../../rules/folders';
import { type FolderReader, tooLarge, unreadable } from './reader';

const nameOf = (error: unknown) => (error as Error).name;

export class HandleReader implements FolderReader {
  constructor(private readonly root: FileSystemDirectoryHandle) {}

  async read(path: string[], limitMiB: number): Promise<Found> {
    const name = path.at(-1);
    if (name === undefined) return (await this.fault()) ? undefined : 'folder';
    const parent = await this.folderAt(path.slice(0, -1));
    const file = await parent
      ?.getFileHandle(name)
      .then((handle) => handle.getFile())
      .catch(nameOf);
    if (file === 'TypeMismatchError') return 'folder';
    if (file === undefined || file === 'NotFoundError' || file === 'NotAllowedError') return undefined;
    if (typeof file === 'string') throw unreadable(path);
    if (file.size > limitMiB * 2 ** 20) throw tooLarge(path, limitMiB);
    const bytes = await file.arrayBuffer().catch(() => undefined);
    if (!bytes) throw unreadable(path);
    return new Uint8Array(bytes);
  }

  async list(path: string[]): Promise<FolderEntry[]> {
    const entries: FolderEntry[] = [];
    for await (const { name, kind } of (await this.folderAt(path))?.values() ?? [])
      entries.push({ name, isFolder: kind === 'directory' });
    return entries;
  }

  async fault(): Promise<FolderInfo['fault']> {
    if ((await this.root.queryPermission()) !== 'granted') return 'withdrawn';
    const error = await this.root
      .keys()
      .next()
      .then(() => undefined, nameOf);
    if (error === undefined) return undefined;
    return error === 'NotAllowedError' ? 'withdrawn' : 'missing';
  }

  private async folderAt(path: string[]): Promise<FileSystemDirectoryHandle | undefined> {
    let folder: FileSystemDirectoryHandle | undefined = this.root;
    for (const name of path) folder = await folder?.getDirectoryHandle(name).catch(() => undefined);
    return folder;
  }
}

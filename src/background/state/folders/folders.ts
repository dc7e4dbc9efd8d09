// The linked folders: the only part of the disk that Sluice reads.
import type { FolderEntry, FolderInfo } from '../../../commands/results';
import { IS_FIREFOX } from '../../../commands/wire';
import { Impossible } from '../../../http/body';
import { type Found, insistOnVisible, isVisible, locate } from '../../../rules/folders';
import type { FolderRecord, FolderStore } from '../../../store/folders';
import { HandleReader } from './by-handle';
import { fileUrlOf, PathReader } from './by-path';
import type { FolderReader } from './reader';

type Fault = NonNullable<FolderInfo['fault']>;

/** Each ends a sentence. */
const FAULTS: Record<Fault, (name: string) => string> = {
  unlinked: (name) => `no folder is linked as ${name}`,
  missing: (name) => `the linked folder ${name} is not on the disk`,
  withdrawn: (name) => `the browser has withdrawn access to the folder ${name}; reconnect it in the popup`,
  unsupported: (name) => `Firefox lets no extension read a folder, such as ${name}`,
  noFileAccess: (name) =>
    `the folder ${name} is linked by its path, which needs "Allow access to file URLs" in Sluice’s details at chrome://extensions`,
};

export class Folders {
  private records?: Promise<FolderRecord[]>;

  constructor(private readonly store: Pick<FolderStore, 'all' | 'put' | 'remove' | 'handle'>) {}

  all(): Promise<FolderRecord[]> {
    this.records ??= this.store.all();
    return this.records;
  }

  /** Replaces the folder of that name. Unless forced, throws if it cannot be read. */
  async link(folder: FolderRecord, force = false): Promise<void> {
    const { name, path } = folder;
    if (path !== undefined && !fileUrlOf(path))
      throw new Error(`"${path}" is not a whole path. It must start with "/" or a drive letter.`);
    const fault = force ? undefined : await this.faultOf(folder);
    if (fault === 'missing') throw new Error(`There is no folder at ${path ?? name}.`);
    if (fault) throw new Error(`Nothing was linked, because ${FAULTS[fault](name)}.`);
    const old = (await this.all()).find((one) => one.name === name && one.handle !== folder.handle);
    if (old) await this.store.remove(old);
    await this.store.put(folder);
    this.records = undefined;
  }

  /** With no name, all of them. */
  async unlink(name?: string): Promise<void> {
    const leaving = (await this.all()).filter((folder) => folder.name === (name ?? folder.name));
    if (name !== undefined && leaving.length === 0) throw new Error(`No folder is linked as ${name}.`);
    for (const folder of leaving) await this.store.remove(folder);
    this.records = undefined;
  }

  async holds(name: string): Promise<boolean> {
    return locate(await this.all(), name) !== undefined;
  }

  async faultOf(folder: FolderRecord): Promise<FolderInfo['fault']> {
    const reader = await this.readerOf(folder);
    return reader ? reader.fault() : 'missing';
  }

  /** `name` is a linked folder's, and may go on into it. Rejects with an Impossible. */
  async read(name: string, further: string[], limitMiB: number): Promise<Found> {
    const { folder, reader, path } = await this.reach(name, further);
    const found = await reader.read(path, limitMiB);
    const fault = found ? undefined : await reader.fault();
    if (fault) throw new Impossible(FAULTS[fault](folder.name));
    return found;
  }

  /** Folders first, and without what may not be read. Rejects with an Impossible. */
  async list(name: string): Promise<FolderEntry[]> {
    const { folder, reader, path } = await this.reach(name, []);
    const fault = await reader.fault();
    if (fault) throw new Impossible(FAULTS[fault](folder.name));
    return (await reader.list(path))
      .filter((entry) => isVisible(entry.name))
      .sort((a, b) => Number(b.isFolder) - Number(a.isFolder) || a.name.localeCompare(b.name, 'en', { numeric: true }));
  }

  private async reach(name: string, further: string[]) {
    const { folder, path: start = [] } = locate(await this.all(), name) ?? {};
    if (!folder) throw new Impossible(FAULTS[IS_FIREFOX ? 'unsupported' : 'unlinked'](name));
    const path = [...start, ...further];
    insistOnVisible(path);
    const reader = await this.readerOf(folder);
    if (!reader) throw new Impossible(FAULTS.missing(folder.name));
    return { folder, reader, path };
  }

  private async readerOf({ path, handle: key = '' }: FolderRecord): Promise<FolderReader | undefined> {
    if (path !== undefined) return new PathReader(path);
    const handle = await this.store.handle(key);
    return handle && new HandleReader(handle);
  }
}

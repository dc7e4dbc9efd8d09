// The folders that the user has linked. They belong to this machine, so they have a database of their own and are in
// no backup. A page puts a handle here, because no message to the worker can carry one.
import { type DBSchema, openDB } from 'idb';

/** It has a `path` or a `handle`. */
export interface FolderRecord {
  name: string;
  path?: string;
  /** The key of its handle. */
  handle?: string;
}

interface Schema extends DBSchema {
  folders: { key: string; value: FolderRecord };
  handles: { key: string; value: FileSystemDirectoryHandle };
}

const open = () =>
  openDB<Schema>('sluice-folders', 1, {
    upgrade(database) {
      database.createObjectStore('folders', { keyPath: 'name' });
      database.createObjectStore('handles');
    },
  });

export class FolderStore {
  private opening?: ReturnType<typeof open>;

  all = async () => (await this.database).getAll('folders');
  put = async (folder: FolderRecord) => void (await (await this.database).put('folders', folder));
  handle = async (key: string) => (await this.database).get('handles', key);

  /** Gives its key. */
  async keepHandle(handle: FileSystemDirectoryHandle): Promise<string> {
    return (await this.database).put('handles', handle, crypto.randomUUID());
  }

  async remove({ name, handle }: FolderRecord): Promise<void> {
    await (await this.database).delete('folders', name);
    if (handle) await (await this.database).delete('handles', handle);
  }

  private get database() {
    this.opening ??= open();
    return this.opening;
  }
}

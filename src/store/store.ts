import type { Draft, Version } from '../commands/results';
import { LIMITS } from '../rules/limits';
import { messageOf } from '../rules/problem';
import type { Compiled, Content, Database, FileRecord, Preferences, Schema } from './database';

type PastVersion = Schema['history']['value'];

/** Everything in one change is stored, or none of it. */
export interface Change {
  /** With `content`, the file's earlier text goes into its history. */
  put?: { file: FileRecord; content?: Content; history?: PastVersion[]; draft?: Draft }[];
  remove?: FileRecord[];
  compiled?: Map<string, Compiled>;
  preferences?: Preferences;
}

export class StorageError extends Error {
  constructor(cause: unknown) {
    const isFull = (cause as { name?: string } | null)?.name === 'QuotaExceededError';
    super(`Nothing was saved: ${isFull ? 'the browser’s storage quota is full' : messageOf(cause)}.`, { cause });
  }
}

const STORES = ['files', 'contents', 'compiled', 'history', 'drafts', 'trash', 'preferences'] as const;
const versionsOf = (id: string) => IDBKeyRange.bound([id, 0], [id, Infinity]);

const begin = (database: Database) => database.transaction(STORES, 'readwrite', { durability: 'strict' });
type Transaction = ReturnType<typeof begin>;

export class Store {
  constructor(private readonly opening: Database | Promise<Database>) {}

  files = async () => (await this.opening).getAll('files');
  content = async (id: string) => (await this.opening).get('contents', id);
  compiled = async (id: string) => (await this.opening).get('compiled', id);
  trashed = async (id: string) => (await this.opening).get('trash', id);
  draft = async (id: string) => (await this.opening).get('drafts', id);
  preferences = async () => (await (await this.opening).get('preferences', 'all')) ?? {};
  /** Oldest first, without the current text. */
  history = async (id: string) => (await this.opening).getAll('history', versionsOf(id));

  async versions(file: FileRecord): Promise<Version[]> {
    const past = (await this.history(file.id)).map(({ revision, savedAt, text }) => ({
      revision,
      savedAt,
      size: text.length,
    }));
    return [...past, { revision: file.revision, savedAt: file.updatedAt, size: file.size }].reverse();
  }

  setDraft(id: string, draft: Draft | null): Promise<void> {
    return this.write(
      async (store) => void (await (draft ? store('drafts').put(draft, id) : store('drafts').delete(id))),
    );
  }

  clear(): Promise<void> {
    return this.write(async (store) => {
      for (const name of STORES) if (name !== 'preferences') await store(name).clear();
    });
  }

  commit({ put = [], remove = [], compiled = new Map(), preferences }: Change, now: number): Promise<void> {
    return this.write(async (store) => {
      for (const { file, content, history = [], draft } of put) {
        const [old, text] =
          content === undefined ? [] : await Promise.all([store('files').get(file.id), store('contents').get(file.id)]);
        const replaced = old && typeof text === 'string' && old.revision !== file.revision;
        const versions = replaced ? [...history, { revision: old.revision, savedAt: old.updatedAt, text }] : history;
        for (const version of versions) await store('history').put(version, [file.id, version.revision]);
        const kept = versions.length > 0 ? await store('history').getAllKeys(versionsOf(file.id)) : [];
        for (const key of kept.slice(0, 1 - LIMITS.versions)) await store('history').delete(key);
        if (content !== undefined) await store('contents').put(content, file.id);
        if (draft) await store('drafts').put(draft, file.id);
        await Promise.all([store('files').put(file), store('trash').delete(file.id)]);
      }
      for (const file of remove) {
        await Promise.all([store('files').delete(file.id), store('compiled').delete(file.id)]);
        await store('trash').put({ ...file, removedAt: now });
      }
      const trash = remove.length > 0 ? await store('trash').getAll() : [];
      for (const { id } of trash.sort((a, b) => b.removedAt - a.removedAt).slice(LIMITS.versions)) {
        for (const name of ['trash', 'contents', 'drafts'] as const) await store(name).delete(id);
        await store('history').delete(versionsOf(id));
      }
      for (const [id, value] of compiled) await store('compiled').put(value, id);
      if (preferences) await store('preferences').put(preferences, 'all');
    });
  }

  private async write(steps: (store: Transaction['objectStore']) => Promise<void>): Promise<void> {
    let transaction: Transaction | undefined;
    try {
      const begun = begin(await this.opening);
      transaction = begun;
      await Promise.all([begun.done, steps((name) => begun.objectStore(name))]);
    } catch (error) {
      try {
        transaction?.abort();
      } catch {
        // It has aborted by itself.
      }
      throw new StorageError(transaction?.error ?? error);
    }
  }
}

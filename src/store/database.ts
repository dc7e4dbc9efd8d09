import { type DBSchema, type IDBPDatabase, type IDBPTransaction, openDB, type StoreNames } from 'idb';
import type { Draft } from '../commands/results';
import type { Settings } from '../commands/settings';
import type { PackedProgram } from '../engine/program';
import type { Format, LoadOptions, SourceFile } from '../loading/types';

/** A large recording is a Blob. */
export type Content = SourceFile['content'] | Blob;

export interface FileRecord {
  id: string;
  name: string;
  /** `data` is a body or a script that a ruleset reads. */
  role: 'ruleset' | 'data';
  on: boolean;
  order: number;
  revision: number;
  updatedAt: number;
  size: number;
  isText: boolean;
  unrecorded?: LoadOptions['unrecorded'];
  /** For a linked file: the code page that was chosen for it. */
  encoding?: string;
  /** Replaces the sites of its text. */
  sites?: string[];
  /** The profile that was chosen for all tabs. */
  profile?: string;
  /** By rule id: the switches that replace those of its text. */
  ruleSwitches?: Record<string, boolean>;
  /** It is the last good version of a file in a linked folder. */
  linked?: boolean;
  /** Why its rules are not those of the linked files as they are now. */
  stale?: string;
}

/** Derived from the source, and made again whenever it is missing or from another build. */
export interface Compiled {
  build: string;
  /** Differs for each compilation. */
  stamp: string;
  format: Format;
  ruleCount: number;
  dependencies: string[];
  /** The names of the folders that it serves. */
  folders?: string[];
  packed?: PackedProgram;
  damaged?: string;
}

export type Preferences = Partial<Settings> & { enabled?: boolean };

export interface Schema extends DBSchema {
  files: { key: string; value: FileRecord };
  /** The text as the user gave it, by file id. */
  contents: { key: string; value: Content };
  compiled: { key: string; value: Compiled };
  /** Earlier texts, by file id and revision. */
  history: { key: [string, number]; value: { revision: number; savedAt: number; text: string } };
  drafts: { key: string; value: Draft };
  /** A deleted file keeps its content and history until it leaves this store. */
  trash: { key: string; value: FileRecord & { removedAt: number } };
  preferences: { key: 'all'; value: Preferences };
}

export type Database = IDBPDatabase<Schema>;
type Upgrade = IDBPTransaction<Schema, StoreNames<Schema>[], 'versionchange'>;

/** The nth step takes a database from version n to n + 1. Add steps; never change one that has been released. */
export const MIGRATIONS: ((database: Database, transaction: Upgrade) => void | Promise<void>)[] = [
  (database) => {
    for (const name of ['files', 'trash'] as const) database.createObjectStore(name, { keyPath: 'id' });
    for (const name of ['contents', 'compiled', 'history', 'drafts', 'preferences'] as const)
      database.createObjectStore(name);
  },
];

export const openDatabase = (name = 'sluice', migrations = MIGRATIONS): Promise<Database> =>
  openDB<Schema>(name, migrations.length, {
    async upgrade(database, from, _to, transaction) {
      transaction.done.catch(() => {}); // Opening rejects with the same failure.
      try {
        for (const migrate of migrations.slice(from)) await migrate(database, transaction);
      } catch {
        transaction.abort();
      }
    },
  });

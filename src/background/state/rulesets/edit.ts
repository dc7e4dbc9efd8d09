import type { ChangeReport } from '../../../commands/results';
import type { Loaded, LoadOptions, SourceFile } from '../../../loading/types';
import { isError } from '../../../rules/problem';
import type { Compiled, FileRecord } from '../../../store/database';
import type { Change } from '../../../store/store';
import { type Catalog, compile, type Overlay } from './catalog';
import type { StoredSource } from './large-files';

type Put = NonNullable<Change['put']>[number];

export const LINKED_DATA = { role: 'data', on: false, linked: true } as const;

/** A change to the stored files, gathered and checked against the rulesets that depend on them before it is made. */
export class Edit {
  readonly overlay: Overlay = new Map();
  /** The files of linked folders that its rulesets turn out to read. They are stored with it. */
  readonly fromDisk: Overlay = new Map();
  private readonly puts = new Map<string, Put>();
  private readonly removals: FileRecord[] = [];
  private readonly compiled = new Map<string, Compiled>();
  private lastOrder: number;

  constructor(private readonly catalog: Catalog) {
    this.lastOrder = catalog.entries.at(-1)?.file.order ?? 0;
  }

  /** Writes a file under its name, keeping the id and place of one that is there. */
  write(source: StoredSource, traits: Partial<FileRecord> = {}, extras: Omit<Put, 'file'> = {}): FileRecord {
    const { name, content, whole } = source;
    const { file: old, compiled } = this.catalog.named(name) ?? {};
    const file: FileRecord = {
      ...(old ?? { id: crypto.randomUUID().slice(0, 13), name, role: 'ruleset', on: true, order: ++this.lastOrder }),
      revision: (old?.revision ?? 0) + 1,
      updatedAt: Date.now(),
      size: whole?.size ?? content.length,
      isText: typeof content === 'string',
      linked: undefined,
      stale: undefined,
      // In other formats an id can be a position, which may now be another rule's.
      ruleSwitches: compiled?.format === 'sluice' ? old?.ruleSwitches : undefined,
      ...traits,
    };
    this.overlay.set(name, source);
    this.puts.set(file.id, { ...extras, file, content: whole ?? content });
    return file;
  }

  /** Changes a file's record only. With `source`, the file is new under that name. */
  update(file: FileRecord, source?: SourceFile): void {
    this.puts.set(file.id, { file });
    if (source) this.overlay.set(file.name, { ...source, name: file.name });
  }

  /** The record as this edit leaves it. */
  recordOf(file: FileRecord): FileRecord {
    return this.puts.get(file.id)?.file ?? file;
  }

  /** Changes some of a record, and keeps what this edit has done to the file so far. */
  amend(file: FileRecord, traits: Partial<FileRecord>): void {
    this.puts.set(file.id, { ...this.puts.get(file.id), file: { ...this.recordOf(file), ...traits } });
  }

  get isEmpty(): boolean {
    return this.puts.size + this.removals.length === 0;
  }

  remove(file: FileRecord): void {
    this.removals.push(file);
    this.overlay.set(file.name, null);
  }

  keep(file: FileRecord, loaded: Loaded): void {
    this.compiled.set(file.id, compile(file, loaded));
  }

  async load(file: FileRecord, options?: LoadOptions): Promise<Loaded> {
    const loaded = await this.catalog.load(file, this.overlay, options, this.fromDisk);
    this.keep(file, loaded);
    return loaded;
  }

  /** Loads again the stored rulesets that read a changed file, and lists those that work now and would not then. */
  async breaks(): Promise<(ChangeReport['breaks'][number] & { through: string[] })[]> {
    const broken = [];
    for (const { file, compiled } of this.catalog.dependents(this.overlay)) {
      if (this.overlay.has(file.name)) continue;
      const { ruleset, problems } = await this.load(file);
      const through = compiled?.dependencies.filter((name) => this.overlay.has(name)) ?? [];
      if (!ruleset && !compiled?.damaged) broken.push({ name: file.name, problems: problems.filter(isError), through });
    }
    return broken;
  }

  /** The ids of the rulesets whose rules it replaced. */
  async commit(preferences?: Change['preferences']): Promise<string[]> {
    for (const name of [...this.compiled.values()].flatMap(({ dependencies }) => dependencies)) {
      const source = this.fromDisk.get(name);
      if (source && !this.overlay.has(name)) this.write(source, LINKED_DATA);
    }
    await this.catalog.commit({
      put: [...this.puts.values()],
      remove: this.removals,
      compiled: this.compiled,
      preferences,
    });
    return [...this.compiled.keys(), ...this.removals.map(({ id }) => id)];
  }
}

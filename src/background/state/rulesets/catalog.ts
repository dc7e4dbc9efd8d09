import { DEFAULT_SETTINGS, type Settings } from '../../../commands/settings';
import { listed, Program } from '../../../engine/program';
import { loadRuleset } from '../../../formats';
import { Impossible } from '../../../http/body';
import { asKept } from '../../../loading/import-plan';
import type { Files, Loaded, LoadOptions, SourceFile } from '../../../loading/types';
import { locate } from '../../../rules/folders';
import { LIMITS } from '../../../rules/limits';
import { isError, messageOf, type Problem } from '../../../rules/problem';
import type { Compiled, FileRecord, Preferences } from '../../../store/database';
import type { Change, Store } from '../../../store/store';
import type { Folders } from '../folders/folders';
import type { Switches } from '../switches';
import { withChosenSites, withRuleSwitches } from './choices';
import { outlineOf, readPart, type StoredSource } from './large-files';

/** A hash of the source, set by the build. */
declare const BUILD: string;

export interface Entry {
  readonly file: FileRecord;
  /** Absent for a data file. */
  readonly compiled?: Compiled;
  /** Under its first profile. Absent for a data file or a damaged ruleset. */
  readonly program?: Program;
}

/** Files that are about to change, by name; null for one that is about to go. */
export type Overlay = Map<string, SourceFile | null>;

export const describeProblem = ({ file, line, message }: Problem): string =>
  `${file}${line ? `:${line}` : ''}: ${message}`;

/** The rules that a tab with these switches gets of a ruleset, if that is on. */
export const programOf = ({ file, program }: Entry, switches?: Switches): Program | undefined =>
  program?.under(switches?.profiles?.[file.id], file.profile);

export function compile(file: FileRecord, loaded: Loaded): Compiled {
  const { format = 'sluice', ruleset, dependencies, problems } = loaded;
  const folders = loaded.folders?.map(({ name }) => name);
  const common = { build: BUILD, stamp: crypto.randomUUID(), format, dependencies, folders };
  const error = problems.find(isError);
  if (!ruleset) return { ...common, ruleCount: 0, damaged: error ? describeProblem(error) : 'It could not be read.' };
  const ruleCount = new Set(listed(ruleset.rules).map((rule) => rule.id)).size;
  return { ...common, ruleCount, packed: Program.compile(file.id, withRuleSwitches(ruleset, file)).packed };
}

const entryOf = (file: FileRecord, compiled?: Compiled): Entry => ({
  file,
  compiled,
  program: compiled?.packed && new Program(withChosenSites(compiled.packed, file)),
});

const isUsable = (compiled: Compiled | undefined): compiled is Compiled =>
  compiled?.build === BUILD && (compiled.packed?.ends.at(-1) ?? 0) === (compiled.packed?.text.length ?? 0);

/** What is stored, in running order. It changes only after the database has taken the change. */
export class Catalog {
  entries: readonly Entry[] = [];
  settings: Settings = DEFAULT_SETTINGS;
  enabled = true;

  constructor(
    readonly store: Store,
    private readonly folders?: Pick<Folders, 'read' | 'all'>,
  ) {}

  async restore(): Promise<void> {
    const [files, preferences] = await Promise.all([this.store.files(), this.store.preferences()]);
    this.adopt(preferences);
    const restoreEntry = async (file: FileRecord) => {
      try {
        const compiled = await this.store.compiled(file.id);
        return entryOf(file, isUsable(compiled) ? compiled : undefined);
      } catch {
        return entryOf(file);
      }
    };
    this.entries = await Promise.all(files.sort((a, b) => a.order - b.order).map(restoreEntry));
    const compiled = new Map<string, Compiled>();
    for (const { file } of this.rulesets().filter((entry) => !entry.compiled)) {
      compiled.set(file.id, compile(file, await this.load(file)));
    }
    // The rules must run even if there is no room to keep their compiled form.
    if (compiled.size > 0) await this.commit({ compiled }).catch(() => this.apply({ compiled }));
  }

  get preferences(): Preferences {
    return { ...this.settings, enabled: this.enabled };
  }

  rulesets(): Entry[] {
    return this.entries.filter(({ file }) => file.role === 'ruleset');
  }

  named(name: string): Entry | undefined {
    return this.entries.find(({ file }) => file.name === name);
  }

  require(id: string): Entry {
    const entry = this.entries.find(({ file }) => file.id === id);
    if (!entry) throw new Error(`There is no ruleset with the id "${id}".`);
    return entry;
  }

  /** The rulesets that read one of these names, directly or through a parent. */
  dependents(names: ReadonlySet<string> | Overlay): Entry[] {
    return this.entries.filter(({ compiled }) => compiled?.dependencies.some((name) => names.has(name)));
  }

  /** The file for the loader: a large recording comes as its outline. */
  async source({ id, name }: FileRecord): Promise<StoredSource> {
    const content = await this.store.content(id);
    if (content instanceof Blob) return { name, content: await outlineOf(content), whole: content };
    if (typeof content !== 'string' && !(content instanceof Uint8Array)) throw new Error('its stored text is missing');
    return { name, content };
  }

  /** The file as it was given. */
  async original(file: FileRecord): Promise<SourceFile> {
    const content = await this.store.content(file.id);
    return content instanceof Blob ? { name: file.name, content: await content.text() } : this.source(file);
  }

  readonly readRecorded = async (name: string, from: number, to: number): Promise<Uint8Array> => {
    const content = await this.store.content(this.named(name)?.file.id ?? '');
    if (content instanceof Blob) return readPart(content, from, to);
    throw new Impossible(`the recording ${name} has changed`);
  };

  /** What every load is told. */
  async loadOptions(): Promise<LoadOptions> {
    const folders = (await this.folders?.all()) ?? [];
    return { extendsDepth: this.settings.extendsDepth, isLinked: (name) => locate(folders, name) !== undefined };
  }

  /** The file of this name in a linked folder, as it is now. Rejects with an Impossible if the folder cannot be read. */
  async readLinked(name: string): Promise<SourceFile | undefined> {
    const found = await this.folders?.read(name, [], LIMITS.harBytes / 2 ** 20);
    return found instanceof Uint8Array ? { name, content: asKept(found) } : undefined;
  }

  /**
   * The loader is synchronous and the store is not, so `read` is called again until it has every file it asked for.
   * `fromDisk` gets those that are not stored, and were found in a linked folder.
   */
  async withFiles<T>(overlay: Overlay, read: (files: Files) => T, fromDisk: Overlay = new Map()): Promise<T> {
    const known = new Map(overlay);
    for (;;) {
      const wanted = new Set<string>();
      const get = (name: string) => {
        if (!known.has(name)) wanted.add(name);
        return known.get(name) ?? undefined;
      };
      const result = read({ get });
      for (const name of wanted) {
        const stored = this.named(name)?.file;
        const source = await (stored ? this.source(stored) : this.readLinked(name)).catch(() => undefined);
        known.set(name, source ?? null);
        if (source && !stored) fromDisk.set(name, source);
      }
      if (![...wanted].some((name) => known.get(name))) return result;
    }
  }

  /** Never rejects: a ruleset that cannot be read comes back with an error among its problems. */
  async load(
    file: FileRecord,
    overlay: Overlay = new Map(),
    options: LoadOptions = {},
    fromDisk?: Overlay,
  ): Promise<Loaded> {
    try {
      const all = { ...(await this.loadOptions()), unrecorded: file.unrecorded, encoding: file.encoding, ...options };
      const own = overlay.get(file.name) ?? (await this.source(file));
      const read = (files: Files) => loadRuleset(file.name, files, all);
      return await this.withFiles(new Map(overlay).set(file.name, own), read, fromDisk);
    } catch (error) {
      const problem: Problem = {
        severity: 'error',
        file: file.name,
        message: `It could not be read: ${messageOf(error)}.`,
      };
      return { origins: [], parents: [], dependencies: [], problems: [problem] };
    }
  }

  /** Throws a StorageError, and then nothing has changed. */
  async commit(change: Change): Promise<void> {
    await this.store.commit(change, Date.now());
    this.apply(change);
  }

  async clear(): Promise<void> {
    await this.store.clear();
    this.entries = [];
  }

  private apply({ put = [], remove = [], compiled = new Map(), preferences }: Change): void {
    const byId = new Map(this.entries.map((entry) => [entry.file.id, entry]));
    for (const { id } of remove) byId.delete(id);
    for (const { file } of put) {
      const old = file.role === 'data' ? undefined : byId.get(file.id);
      byId.set(file.id, old && old.file.sites === file.sites ? { ...old, file } : entryOf(file, old?.compiled));
    }
    for (const [id, { file }] of byId) if (compiled.has(id)) byId.set(id, entryOf(file, compiled.get(id)));
    this.entries = [...byId.values()].sort((a, b) => a.file.order - b.file.order);
    if (preferences) this.adopt(preferences);
  }

  private adopt({ enabled = true, ...settings }: Preferences): void {
    this.enabled = enabled;
    this.settings = { ...DEFAULT_SETTINGS, ...settings };
  }
}

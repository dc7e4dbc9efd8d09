// A linked file is stored like any other, as a copy of its last good version. This brings the copies up to date.
import { Impossible } from '../../../http/body';
import type { SourceFile } from '../../../loading/types';
import { isError } from '../../../rules/problem';
import { type Catalog, describeProblem, type Entry } from '../rulesets/catalog';
import { Edit, LINKED_DATA } from '../rulesets/edit';

/** By name: a file's new version, or null for one that has gone. */
type Changes = Map<string, SourceFile | null>;

const filesOf = ({ file, compiled }: Entry) => [file.name, ...(compiled?.dependencies ?? [])];

function isSame(a: SourceFile['content'], b: SourceFile['content']): boolean {
  if (typeof a === 'string' || typeof b === 'string') return a === b;
  return a.length === b.length && a.every((byte, at) => byte === b[at]);
}

/** `held` gets, for each file that must stay as it was, the reason. */
async function changesOnDisk(catalog: Catalog, held: Map<string, string>): Promise<Changes> {
  const changes: Changes = new Map();
  const needed = new Set(catalog.rulesets().flatMap(filesOf));
  for (const { file } of catalog.entries) if (file.linked && !needed.has(file.name)) changes.set(file.name, null);
  for (const name of needed) {
    const stored = catalog.named(name)?.file;
    if (stored && !stored.linked) continue;
    try {
      const source = await catalog.readLinked(name);
      const old = stored && (await catalog.source(stored));
      if (!source && stored?.role === 'ruleset') held.set(name, `${name} is no longer in its folder.`);
      else if (source && old ? !isSame(source.content, old.content) : source || old) changes.set(name, source ?? null);
    } catch (thrown) {
      if (!(thrown instanceof Impossible)) throw thrown;
      if (stored) held.set(name, `${name} could not be read, because ${thrown.reason}.`);
    }
  }
  return changes;
}

function editFor(catalog: Catalog, changes: Changes): Edit {
  const edit = new Edit(catalog);
  for (const [name, source] of changes) {
    const stored = catalog.named(name)?.file;
    if (source) edit.write(source, stored ? { linked: true } : LINKED_DATA);
    else if (stored) edit.remove(stored);
  }
  return edit;
}

async function firstBroken(catalog: Catalog, edit: Edit) {
  for (const entry of catalog.rulesets().filter((one) => filesOf(one).some((name) => edit.overlay.has(name)))) {
    const error = (await edit.load(entry.file)).problems.find(isError);
    if (error && !entry.compiled?.damaged) return { files: filesOf(entry), reason: describeProblem(error) };
  }
  return undefined;
}

/** Leaves out each change that would break a ruleset, and marks that ruleset as stale. Undefined if all is as it was. */
export async function prepareReread(catalog: Catalog): Promise<Edit | undefined> {
  const held = new Map<string, string>();
  const changes = await changesOnDisk(catalog, held);
  for (;;) {
    const edit = editFor(catalog, changes);
    const broken = await firstBroken(catalog, edit);
    for (const name of broken?.files ?? []) if (broken && changes.delete(name)) held.set(name, broken.reason);
    if (broken) continue;
    for (const entry of catalog.rulesets()) {
      const stale = filesOf(entry).flatMap((name) => held.get(name) ?? [])[0];
      if (stale !== edit.recordOf(entry.file).stale) edit.amend(entry.file, { stale });
    }
    return edit.isEmpty ? undefined : edit;
  }
}

import type { ChangeReport, RulesetInfo } from '../../commands/results';
import type { Sluice } from '../../commands/table';
import { fromLooseUtf8 } from '../../http/charset';
import { convertRuleset } from '../../loading/convert';
import { decodeFile } from '../../loading/decode';
import { normalizeName, scriptNameOf } from '../../loading/names';
import { isError } from '../../rules/problem';
import type { FileRecord } from '../../store/database';
import type { Folders } from '../state/folders/folders';
import { makeBackup, prepareRestore } from '../state/rulesets/backup';
import { type Catalog, describeProblem, type Entry } from '../state/rulesets/catalog';
import { asChosen } from '../state/rulesets/choices';
import { Edit } from '../state/rulesets/edit';
import { previewImport, storeImport, warningsOf } from '../state/rulesets/importing';
import { withProfile, withRuleset } from '../state/switches';
import type { Tabs } from '../state/tabs';
import type { Remade } from '../traffic/remade';
import { refusal } from './data-commands';
import { type EnactParts, enact } from './enact';
import type { SummaryOf } from './status';

const linkedRefusal = ({ name }: FileRecord) =>
  refusal(name, `${name} is read from a linked folder. Change it there, or make a copy.`);

interface Parts extends EnactParts {
  catalog: Catalog;
  folders: Pick<Folders, 'holds'>;
  tabs: Pick<Tabs, 'reset'>;
  remade: Pick<Remade, 'withWarnings'>;
  summaryOf: SummaryOf;
}

export function rulesetCommands(parts: Parts) {
  const { catalog, folders, enforcer, tabs, counters, announce, summaryOf } = parts;
  const infoOf = async (entry: Entry): Promise<RulesetInfo> => ({
    ...summaryOf(entry),
    rules: parts.remade.withWarnings(entry.file.id, await enforcer.placements(entry)),
  });
  const infosOf = async (entries: readonly Entry[]) => {
    const infos: RulesetInfo[] = [];
    for (const entry of entries) infos.push(await infoOf(entry));
    return infos;
  };
  const textOf = async (file: FileRecord) => {
    const { content } = await catalog.original(file);
    if (typeof content === 'string') return content;
    return decodeFile(file.name, content, file.encoding).file?.content ?? fromLooseUtf8(content);
  };
  const nameProblem = (name: string) =>
    !name ? 'The name is empty.' : catalog.named(name) ? `A file named ${name} exists already.` : undefined;

  /** A new name in the place of one that has gone is the same profile, and stays chosen where it was. */
  function followRenaming(edit: Edit, file: FileRecord, names: string[]): void {
    const before = catalog.entries.find((entry) => entry.file.id === file.id)?.program?.profiles ?? [];
    const now = (old: string | undefined) => {
      const heir = old === undefined || names.includes(old) ? undefined : names[before.indexOf(old)];
      return heir === undefined || before.includes(heir) ? old : heir;
    };
    if (before.every((name) => now(name) === name)) return;
    edit.amend(file, { profile: now(file.profile) });
    tabs.reset((switches) => withProfile(switches, file.id, now(switches.profiles?.[file.id])));
  }

  /** Makes the edit unless `file` has an error, or it breaks another ruleset and is not forced. */
  async function attempt(
    edit: Edit,
    file: FileRecord | undefined,
    force = false,
    mayBeDamaged = false,
  ): Promise<ChangeReport> {
    const { ruleset, problems = [] } = file?.role === 'ruleset' ? await edit.load(file) : {};
    if (problems.some(isError) && !mayBeDamaged) return { done: false, problems, breaks: [] };
    const breaks = (await edit.breaks()).map(({ name, problems }) => ({ name, problems }));
    if (breaks.length > 0 && !force) return { done: false, problems, breaks };
    if (file) followRenaming(edit, file, Object.keys(ruleset?.profiles ?? {}));
    await enact(parts, edit);
    return { done: true, problems, breaks, ruleset: file && summaryOf(catalog.require(file.id)) };
  }

  return {
    async importFiles(files, options) {
      const { stored, replaced, problems } = await storeImport(catalog, files, options);
      if (stored.length === 0) return { rulesets: [], problems };
      for (const id of replaced) counters.clear(id);
      for (const { record } of stored) tabs.reset((switches) => withRuleset(switches, record.id));
      await enforcer.sync();
      announce('rulesets');
      const imported = stored.filter(({ origins }) => origins);
      const rulesets = await infosOf(imported.map(({ record }) => catalog.require(record.id)));
      const warnings = rulesets.flatMap((info, at) => warningsOf(info, imported[at]?.origins ?? []));
      for (const { name, file, line } of imported.flatMap((one) => one.folders ?? [])) {
        const message = `No folder is linked as ${name}, so requests go to the server until one is.`;
        if (!(await folders.holds(name))) warnings.push({ severity: 'warning', file, line, message });
      }
      return { rulesets, problems: [...problems, ...warnings] };
    },
    previewImport: (files, options) => previewImport(catalog, files, options),
    rulesets: () => infosOf(catalog.rulesets()),
    summaries: async () => catalog.rulesets().map((entry) => summaryOf(entry)),
    ruleset: async (id) => infoOf(catalog.require(id)),
    async exportRuleset(id) {
      const { file } = catalog.require(id);
      const text = await textOf(file).catch(async () => (await catalog.store.history(id)).at(-1)?.text ?? '');
      return { name: file.name, text };
    },
    async convertRuleset(id) {
      const { file } = catalog.require(id);
      const original = await catalog.original(file).catch(() => undefined);
      const loaded = await catalog.load(file, new Map(original && [[file.name, original]]));
      if (!loaded.ruleset) throw new Error(loaded.problems.filter(isError).map(describeProblem).join('\n'));
      return convertRuleset(file.name, { ...loaded, ruleset: asChosen(loaded.ruleset, file) });
    },
    async saveRuleset({ id, name: given = '', text, baseRevision, on = true, force }) {
      const old = id === undefined ? undefined : catalog.require(id).file;
      const name = old?.name ?? normalizeName(given);
      const problem = old ? undefined : nameProblem(name);
      if (problem) return refusal(given, problem);
      if (old?.linked) return linkedRefusal(old);
      if (old && (baseRevision ?? old.revision) !== old.revision)
        return { done: false, problems: [], breaks: [], conflict: old.revision };
      const edit = new Edit(catalog);
      const report = await attempt(edit, edit.write({ name, content: text }, old ? {} : { on }), force);
      if (report.done && old) await catalog.store.setDraft(old.id, null);
      return report;
    },
    async renameRuleset(id, given, force) {
      const { file, compiled } = catalog.require(id);
      if (file.linked) return linkedRefusal(file);
      const renamed = { ...file, name: normalizeName(given) };
      const problem = renamed.name === file.name ? undefined : nameProblem(renamed.name);
      if (problem) return refusal(given, problem);
      const edit = new Edit(catalog);
      edit.overlay.set(file.name, null);
      edit.update(renamed, await catalog.source(file));
      return attempt(edit, renamed, force, Boolean(compiled?.damaged));
    },
    async duplicateRuleset(id) {
      const { file, compiled } = catalog.require(id);
      const nameFor = (count: number) => file.name.replace(/(\.[^./]+)?$/, `-copy${count > 1 ? `-${count}` : ''}$1`);
      let count = 1;
      while (catalog.named(nameFor(count))) count++;
      const edit = new Edit(catalog);
      const { role, unrecorded, sites, profile, ruleSwitches } = file;
      const copy = edit.write(
        { ...(await catalog.source(file)), name: nameFor(count) },
        { on: false, role, unrecorded, sites, profile, ruleSwitches },
      );
      const script = catalog.named(scriptNameOf(file.name) ?? '')?.file;
      const scriptName = scriptNameOf(copy.name);
      if (script?.role === 'data' && scriptName && !catalog.named(scriptName)) {
        edit.write({ ...(await catalog.source(script)), name: scriptName }, { on: false, role: 'data' });
      }
      return attempt(edit, copy, false, Boolean(compiled?.damaged));
    },
    async removeRuleset(id, force) {
      const edit = new Edit(catalog);
      edit.remove(catalog.require(id).file);
      const report = await attempt(edit, undefined, force);
      if (report.done) tabs.reset((switches) => withProfile(withRuleset(switches, id), id));
      return report;
    },
    async undoRemove(id) {
      const trashed = await catalog.store.trashed(id);
      if (!trashed) throw new Error(`No deleted file has the id "${id}".`);
      const { removedAt: _, ...file } = trashed;
      const problem = nameProblem(file.name);
      if (problem) return refusal(file.name, problem);
      const edit = new Edit(catalog);
      edit.update(file, await catalog.source(file));
      return attempt(edit, file, true, true);
    },
    async reorderRulesets(ids) {
      const edit = new Edit(catalog);
      const ordered = new Set([...ids.map((id) => catalog.require(id)), ...catalog.entries]);
      for (const [at, { file }] of [...ordered].entries()) edit.update({ ...file, order: at + 1 });
      await enact(parts, edit);
    },
    async setUnrecorded(id, unrecorded) {
      const file = { ...catalog.require(id).file, unrecorded };
      const edit = new Edit(catalog);
      edit.update(file);
      return attempt(edit, file);
    },
    history: async (id) => catalog.store.versions(catalog.require(id).file),
    async readVersion(id, revision) {
      const { file } = catalog.require(id);
      const text =
        revision === file.revision
          ? await textOf(file)
          : (await catalog.store.history(id)).find((one) => one.revision === revision)?.text;
      if (text === undefined) throw new Error(`${file.name} has no version ${revision}.`);
      return { text };
    },
    draft: async (id) => (await catalog.store.draft(id)) ?? null,
    setDraft: async (id, draft) =>
      catalog.store.setDraft(catalog.require(id).file.id, draft && { ...draft, savedAt: Date.now() }),
    backup: () => makeBackup(catalog),
    async restoreBackup(text) {
      const { edit, preferences, problems } = await prepareRestore(catalog, text);
      if (edit) await enact(parts, edit, preferences);
      return { done: edit !== undefined, problems, breaks: [] };
    },
  } satisfies Partial<Sluice>;
}

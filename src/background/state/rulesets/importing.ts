import { z } from 'zod';
import type { ImportPreview, RulesetInfo } from '../../../commands/results';
import { givenFileSchema } from '../../../commands/table';
import { listed } from '../../../engine/program';
import { planImport } from '../../../formats';
import { siteOfHost } from '../../../http/site';
import { printJson } from '../../../json/value';
import { TOO_LARGE } from '../../../loading/decode';
import { normalizeName, scriptNameOf } from '../../../loading/names';
import type { AcceptedFile, GivenFile, LoadOptions, Origin } from '../../../loading/types';
import { asMeant } from '../../../rules/as-run';
import { hostsNamedBy, pagesOf } from '../../../rules/pages';
import { messageOf, type Problem } from '../../../rules/problem';
import type { FileRecord } from '../../../store/database';
import { type Catalog, describeProblem } from './catalog';
import { storedSites } from './choices';
import { Edit } from './edit';
import { received } from './large-files';
import { effectsOf } from './rule-effects';

export interface ImportOptions {
  on?: boolean;
  unrecorded?: LoadOptions['unrecorded'];
  encoding?: string;
  /** Left out, a ruleset that is replaced keeps the sites that were chosen for it. */
  sites?: string[] | null;
  /** The files are those of linked folders, and follow the disk from now on. */
  linked?: boolean;
}

const PREVIEWED_RULES = 200;

const blobFileSchema = z.object({ name: z.string(), blob: z.instanceof(Blob) });

async function wellFormed(given: unknown): Promise<{ files: (GivenFile & { whole?: Blob })[]; problems: Problem[] }> {
  const problem = (file: string, message: string): Problem => ({ severity: 'error', file, message });
  if (!Array.isArray(given)) return { files: [], problems: [problem('', 'Expected a list of files.')] };
  const checked = given.map((file) => (file?.blob ? blobFileSchema : givenFileSchema).safeParse(file));
  return {
    files: await Promise.all(checked.flatMap(({ data }) => (data ? received(data) : []))),
    problems: checked.flatMap(({ error }, at) =>
      error ? [problem(String(given[at]?.name ?? `file ${at + 1}`), error.issues[0]?.message ?? '')] : [],
    ),
  };
}

/** Works out an import without storing anything. A file that would break a stored ruleset is refused. */
async function prepareImport(catalog: Catalog, given: unknown, options: ImportOptions = {}) {
  const { on = true, unrecorded, sites, linked, encoding } = options;
  let { files, problems: refusals } = await wellFormed(given);
  const wholes = new Map(files.map(({ name, whole }) => [normalizeName(name), whole]));
  const isNeeded = (name: string) =>
    catalog.named(name)?.file.role !== 'ruleset' && catalog.dependents(new Set([name])).length > 0;
  for (;;) {
    const loading = { ...(await catalog.loadOptions()), unrecorded, encoding, isNeeded };
    const edit = new Edit(catalog);
    const plan = await catalog.withFiles(new Map(), (stored) => planImport(files, stored, loading), edit.fromDisk);
    const asData = plan.accepted.find(({ file, loaded }) => !loaded && wholes.get(file.name))?.file.name;
    if (asData !== undefined) {
      refusals = [...refusals, { severity: 'error', file: asData, message: TOO_LARGE }];
      files = files.filter(({ name }) => normalizeName(name) !== asData);
      continue;
    }
    const accepted: (AcceptedFile & { record: FileRecord })[] = plan.accepted.map((one) => {
      const chosen = one.loaded && sites !== undefined && { sites: storedSites(sites) };
      const record = edit.write(
        { ...one.file, whole: wholes.get(one.file.name) },
        {
          role: one.loaded ? 'ruleset' : 'data',
          on: on && one.on,
          unrecorded,
          linked,
          encoding: linked ? encoding : undefined,
          ...chosen,
        },
      );
      if (one.loaded) edit.keep(record, one.loaded);
      return { ...one, record };
    });
    for (const { record, loaded } of accepted) {
      // A script that was a ruleset while it was alone belongs to its rule file from now on, and must not run twice.
      const script = loaded && catalog.named(scriptNameOf(record.name) ?? '')?.file;
      if (script?.role === 'ruleset' && !edit.overlay.has(script.name))
        edit.update({ ...script, role: 'data', on: false });
    }
    const [broken] = await edit.breaks();
    if (!broken) return { edit, accepted, strays: plan.strays, problems: [...plan.problems, ...refusals] };
    const message = `This version would break ${broken.name}. ${broken.problems.map(describeProblem).join(' ')}`;
    refusals = [...refusals, ...broken.through.map((file): Problem => ({ severity: 'error', file, message }))];
    const rest = files.filter(({ name }) => !broken.through.includes(normalizeName(name)));
    files = rest.length < files.length ? rest : [];
  }
}

/** Stores an import. What it returns holds no rules, so that those of a large file can go before planning begins. */
export async function storeImport(catalog: Catalog, given: unknown, options?: ImportOptions) {
  const { edit, accepted, problems } = await prepareImport(catalog, given, options);
  try {
    const replaced = accepted.length > 0 ? await edit.commit() : [];
    const stored = accepted.map(({ record, loaded }) => ({
      record,
      origins: loaded?.origins,
      folders: loaded?.folders,
    }));
    return { stored, replaced, problems };
  } catch (error) {
    const failed = accepted.map(
      ({ record }): Problem => ({ severity: 'error', file: record.name, message: messageOf(error) }),
    );
    return { stored: [], replaced: [], problems: [...failed, ...problems] };
  }
}

/** The planner's warnings, each at the place of its rule. */
export function warningsOf({ name, rules }: RulesetInfo, origins: Origin[]): Problem[] {
  const warned = rules.filter(({ warnings }) => warnings);
  const places = new Map(
    warned.length > 0 ? origins.filter(({ dropped }) => !dropped).map((origin) => [origin.id, origin]) : [],
  );
  return warned.flatMap(({ id, warnings = [] }) => {
    const { file = name, pointer, line } = places.get(id) ?? {};
    return warnings.map((message): Problem => ({ severity: 'warning', file, message, pointer, line, rule: id }));
  });
}

export async function previewImport(catalog: Catalog, given: unknown, options?: ImportOptions): Promise<ImportPreview> {
  const { edit, accepted, strays, problems } = await prepareImport(catalog, given, options);
  const isLinked = (name: string) => edit.fromDisk.has(name) || catalog.named(name)?.file.linked;
  const files = accepted.map(({ record: { name, on, sites }, loaded }) => {
    const rules = listed(loaded?.ruleset?.rules ?? []);
    const all = loaded?.ruleset?.rules.map(asMeant) ?? [];
    return {
      name,
      format: loaded?.format,
      on,
      replaces: catalog.named(name) !== undefined,
      ...effectsOf(all),
      reads: [
        ...new Set([
          ...(loaded?.folders?.map(({ name }) => name) ?? []),
          ...(loaded?.dependencies.filter(isLinked) ?? []),
        ]),
      ],
      isLimited: Boolean(sites ?? loaded?.ruleset?.sites) || all.every(({ when }) => pagesOf(when) !== 'all'),
      namedSites: [...new Set(all.flatMap(({ when }) => hostsNamedBy(when)?.map(siteOfHost) ?? []))],
      ruleCount: new Set(rules.map(({ id }) => id)).size,
      rules: rules.slice(0, PREVIEWED_RULES).map((rule) => printJson(rule)),
    };
  });
  return { files, strays, problems };
}

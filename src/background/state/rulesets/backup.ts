// Everything that is stored, as one JSON file. Later releases must go on reading version 1.
import { z } from 'zod';
import { settingsSchema } from '../../../commands/settings';
import { sitesSchema } from '../../../commands/table';
import { decodeBase64, encodeBase64 } from '../../../http/base64';
import { pointerOf } from '../../../json/pointer';
import { normalizeName } from '../../../loading/names';
import { checkValue } from '../../../rules/check';
import { messageOf, type Problem } from '../../../rules/problem';
import * as values from '../../../rules/values';
import type { Preferences } from '../../../store/database';
import type { Catalog } from './catalog';
import { storedSites } from './choices';
import { Edit } from './edit';
import { received, type StoredSource } from './large-files';

const fileSchema = z
  .object({
    name: values.name,
    role: z.enum(['ruleset', 'data']),
    on: z.boolean(),
    unrecorded: z.enum(['pass', 'fail']).optional(),
    sites: sitesSchema.optional(),
    profile: z.string().optional(),
    ruleSwitches: z.record(z.string(), z.boolean()).optional(),
    text: z.string().optional(),
    base64: values.base64.optional(),
    history: z.array(z.object({ revision: z.int().min(1), savedAt: z.number(), text: z.string() })).default([]),
    draft: z.object({ text: z.string(), savedAt: z.number() }).optional(),
  })
  .refine(({ text, base64 }) => (text ?? base64) !== undefined, 'A file needs "text" or "base64".');

const backupSchema = z.object({
  sluiceBackup: z.literal(1, 'This is not a Sluice backup of version 1.'),
  enabled: z.boolean().optional(),
  settings: z.object(settingsSchema.shape).partial().optional(),
  files: z.array(fileSchema),
});

export async function makeBackup(catalog: Catalog): Promise<{ name: string; text: string }> {
  const files: z.input<typeof fileSchema>[] = [];
  for (const { file } of catalog.entries) {
    const { id, name, role, on, unrecorded, sites, profile, ruleSwitches } = file;
    const { content } = await catalog.original(file).catch(() => ({ content: '' }));
    const [history, draft] = await Promise.all([catalog.store.history(id), catalog.store.draft(id)]);
    const body = typeof content === 'string' ? { text: content } : { base64: encodeBase64(content) };
    files.push({ name, role, on, unrecorded, sites, profile, ruleSwitches, ...body, history, draft });
  }
  const backup: z.input<typeof backupSchema> = {
    sluiceBackup: 1,
    enabled: catalog.enabled,
    settings: catalog.settings,
    files,
  };
  return { name: `sluice-backup-${new Date().toISOString().slice(0, 10)}.json`, text: JSON.stringify(backup, null, 1) };
}

/** A ruleset that no longer loads is restored all the same, flagged, so that nothing in the backup is lost. */
export async function prepareRestore(
  catalog: Catalog,
  text: string,
): Promise<{ edit?: Edit; preferences?: Preferences; problems: Problem[] }> {
  const file = 'backup';
  let value: unknown;
  try {
    value = JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    return { problems: [{ severity: 'error', file, message: `The backup is not valid JSON: ${messageOf(error)}.` }] };
  }
  const { data, findings } = checkValue(backupSchema, value);
  if (!data)
    return { problems: findings.map(({ path, ...finding }) => ({ ...finding, file, pointer: pointerOf(path) })) };

  const edit = new Edit(catalog);
  const byName = new Map(data.files.map((one) => [normalizeName(one.name), one]));
  const outlines = new Map<string, StoredSource>();
  for (const [name, { role, text }] of byName) {
    const got = role === 'ruleset' && text !== undefined ? await received({ name, text }) : undefined;
    if (got?.whole && 'text' in got) outlines.set(name, { name, content: got.text, whole: got.whole });
  }
  const records = [...byName].map(([name, { sites, text, base64 = '', history, draft, ...traits }]) => {
    const { role, on, unrecorded, profile, ruleSwitches } = traits;
    // A file that is here keeps its own history, which gains the text that the backup replaces.
    const first = (catalog.named(name)?.file.revision ?? 0) + 1;
    const past = first === 1 ? history.map((version, at) => ({ ...version, revision: first + at })) : [];
    const revision = first + past.length;
    const source = outlines.get(name) ?? { name, content: text ?? decodeBase64(base64) ?? '' };
    return edit.write(
      source,
      { role, on, unrecorded, profile, ruleSwitches, sites: storedSites(sites), revision },
      { history: past, draft: draft && { ...draft, baseRevision: revision } },
    );
  });
  const preferences = { ...catalog.preferences, ...data.settings, enabled: data.enabled ?? catalog.enabled };
  const problems: Problem[] = [];
  for (const record of records.filter(({ role }) => role === 'ruleset')) {
    problems.push(...(await edit.load(record, { extendsDepth: preferences.extendsDepth })).problems);
  }
  for (const broken of await edit.breaks()) problems.push(...broken.problems);
  return { edit, preferences, problems: problems.map((problem) => ({ ...problem, severity: 'warning' })) };
}

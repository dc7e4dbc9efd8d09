// The stored files that are no rulesets: bodies and scripts.
import type { ChangeReport, StoredFile } from '../../commands/results';
import type { Sluice } from '../../commands/table';
import { encodeBase64 } from '../../http/base64';
import { TOO_LARGE } from '../../loading/decode';
import { contentOf, isTooLarge } from '../../loading/import-plan';
import { normalizeName } from '../../loading/names';
import type { Catalog } from '../state/rulesets/catalog';
import { Edit } from '../state/rulesets/edit';
import { type EnactParts, enact } from './enact';

export const refusal = (file: string, message: string): ChangeReport => ({
  done: false,
  problems: [{ severity: 'error', file, message }],
  breaks: [],
});

export function dataCommands(parts: EnactParts & { catalog: Catalog }) {
  const { catalog } = parts;

  /** A file that is only in a linked folder has no id. */
  async function read(name: string): Promise<StoredFile[]> {
    const stored = catalog.named(name)?.file;
    const source = stored
      ? await catalog.original(stored).catch(() => ({ content: '' }))
      : await catalog.readLinked(name).catch(() => undefined);
    if (!source) return [];
    const { content } = source;
    const { id = '', revision = 0 } = stored ?? {};
    return [
      { id, name, revision, ...(typeof content === 'string' ? { text: content } : { base64: encodeBase64(content) }) },
    ];
  }

  return {
    dataFiles: async () =>
      catalog.entries
        .filter(({ file }) => file.role === 'data')
        .map(({ file: { id, name, size, isText, revision, linked } }) => {
          const usedBy = catalog.dependents(new Set([name])).map(({ file }) => file.name);
          return { id, name, size, isText, revision, usedBy, ...(linked && { linked }) };
        }),
    readFiles: async (names) => (await Promise.all(names.map(read))).flat(),
    async storeFile(given) {
      const [name, content] = [normalizeName(given.name), contentOf(given)];
      if (!name) return refusal(given.name, 'The name is empty.');
      if (content === undefined) return refusal(name, 'Not valid Base64.');
      if (isTooLarge({ name, content })) return refusal(name, TOO_LARGE);
      if (catalog.named(name)?.file.role === 'ruleset') return refusal(name, `A file named ${name} exists already.`);
      const edit = new Edit(catalog);
      edit.write({ name, content }, { role: 'data', on: false });
      const breaks = (await edit.breaks()).map(({ name, problems }) => ({ name, problems }));
      if (breaks.length === 0) await enact(parts, edit);
      return { done: breaks.length === 0, problems: [], breaks };
    },
  } satisfies Partial<Sluice>;
}

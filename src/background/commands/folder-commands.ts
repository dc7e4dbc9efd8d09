import type { FolderInfo } from '../../commands/results';
import type { Sluice } from '../../commands/table';
import { Impossible } from '../../http/body';
import { resolveFolder } from '../../loading/names';
import { locate } from '../../rules/folders';
import type { Folders } from '../state/folders/folders';
import { prepareReread } from '../state/folders/reread';
import type { Catalog, Entry } from '../state/rulesets/catalog';
import { type EnactParts, enact } from './enact';

interface Parts extends EnactParts {
  catalog: Catalog;
  folders: Folders;
}

export function folderCommands(parts: Parts) {
  const { catalog, folders, announce } = parts;
  const namesReadBy = ({ file, compiled }: Entry) => [
    ...(compiled?.folders ?? []),
    ...[file.name, ...(compiled?.dependencies ?? [])].filter((name) => catalog.named(name)?.file.linked),
  ];

  async function rereadLinkedFiles(): Promise<void> {
    const edit = await prepareReread(catalog);
    if (edit) await enact(parts, edit);
  }

  async function change(work: Promise<void>): Promise<void> {
    await work;
    await rereadLinkedFiles();
    announce('rulesets');
  }

  return {
    async folders() {
      const linked = await folders.all();
      const infos = new Map<string, FolderInfo>();
      for (const folder of linked)
        infos.set(folder.name, { ...folder, fault: await folders.faultOf(folder), usedBy: [] });
      for (const entry of catalog.rulesets()) {
        const homes = namesReadBy(entry).map((name) => locate(linked, name)?.folder.name ?? name.replace(/\/.*/s, ''));
        for (const name of new Set(homes)) {
          const info = infos.get(name) ?? { name, fault: 'unlinked', usedBy: [] };
          infos.set(name, { ...info, usedBy: [...info.usedBy, entry.file.id] });
        }
      }
      return [...infos.values()];
    },
    linkFolder: ({ name, force, ...place }) => change(folders.link({ name: resolveFolder(name), ...place }, force)),
    unlinkFolder: (name) => change(folders.unlink(resolveFolder(name))),
    listFolder: (name) =>
      folders.list(resolveFolder(name)).catch((thrown) => {
        throw thrown instanceof Impossible ? new Error(`It cannot be listed, because ${thrown.reason}.`) : thrown;
      }),
    rereadLinkedFiles,
  } satisfies Partial<Sluice>;
}

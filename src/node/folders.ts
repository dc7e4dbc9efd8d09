// The folders that rule files on disk serve. There, a folder is a path relative to its rule file.
import { existsSync } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { DEFAULT_SETTINGS } from '../commands/settings';
import { Impossible } from '../http/body';
import type { FolderUse } from '../loading/types';
import type { ReadFolder } from '../rules/folders';
import type { Problem } from '../rules/problem';

/** Their whole paths, by name. `pathOf` gives the path of a rule file. */
export function resolveFolders(uses: FolderUse[], pathOf: (name: string) => string) {
  const folders = new Map<string, string>();
  const problems: Problem[] = [];
  for (const { name, path: written, file, line } of uses) {
    const path = resolve(dirname(pathOf(file)), written.trim().replaceAll('\\', '/'));
    const report = (severity: Problem['severity'], message: string) =>
      problems.push({ severity, file: pathOf(file), line, message });
    const known = folders.get(name);
    if (known === undefined) folders.set(name, path);
    if (known === undefined && !existsSync(path))
      report('warning', `There is no folder ${path}, so requests go to the server until there is.`);
    if (known !== undefined && known !== path)
      report('error', `"${written}" also means ${known}. Start it with "./", or give its whole path.`);
  }
  return { folders, problems };
}

export const folderReader =
  (folders: ReadonlyMap<string, string>): ReadFolder =>
  async (folder, parts) => {
    const root = folders.get(folder);
    if (root === undefined || !existsSync(root)) throw new Impossible(`there is no folder ${root ?? folder}`);
    const path = join(root, ...parts);
    const stats = await stat(path).catch(() => undefined);
    if (!stats?.isFile()) return stats?.isDirectory() ? 'folder' : undefined;
    const { bodyLimitMiB } = DEFAULT_SETTINGS;
    if (stats.size > bodyLimitMiB * 2 ** 20) throw new Impossible(`${path} is over the limit of ${bodyLimitMiB} MiB`);
    return readFile(path).catch(() => Promise.reject(new Impossible(`${path} cannot be read`)));
  };

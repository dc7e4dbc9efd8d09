import { normalizeName } from '../../src/loading/names';
import type { GivenFile } from '../../src/loading/types';

/** The files under names that are free. Several go into a folder of their own, so that they still find each other. */
export function underFreeNames(files: GivenFile[], stored: readonly { name: string }[]): GivenFile[] {
  const names = files.map(({ name }) => normalizeName(name));
  const renamed = (name: string, count: number) =>
    names.length > 1 ? `imported-${count}/${name}` : name.replace(/(\.[^./]+)?$/, `-${count}$1`);
  let count = 2;
  while (names.some((name) => stored.some((file) => file.name === renamed(name, count)))) count++;
  return files.map((file, at) => ({ ...file, name: renamed(names[at] ?? '', count) }));
}

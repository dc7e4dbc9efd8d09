// What a rule may read of a linked folder.
import { Impossible } from '../http/body';

/** A file's bytes, or that it is a folder. Undefined if there is no such thing. */
export type Found = Uint8Array | 'folder' | undefined;

/** `folder` is a linked folder's name, which may go on into it. Rejects with an Impossible. */
export type ReadFolder = (folder: string, path: string[]) => Promise<Found>;

/** On Windows, a short name such as ENV~1 and a stream such as a::$DATA are other ways to spell a file. */
export const isVisible = (name: string): boolean => !/^$|^\.|[/\\\0]|::|^[^.]{1,6}~\d(\.[^.]{0,3})?$/.test(name);

export function insistOnVisible(path: string[]): void {
  if (!path.every(isVisible)) throw new Impossible('it names a dot file, or something outside the folder');
}

/** The linked folder that a name lies in, and the path from there. */
export function locate<Folder extends { name: string }>(folders: readonly Folder[], name: string) {
  const holders = folders.filter((folder) => `${name}/`.startsWith(`${folder.name}/`));
  const [folder] = holders.sort((a, b) => b.name.length - a.name.length);
  return folder && { folder, path: name.slice(folder.name.length).split('/').filter(Boolean) };
}

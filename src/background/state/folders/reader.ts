// What both ways of reading a folder offer.
import type { FolderEntry, FolderInfo } from '../../../commands/results';
import { Impossible } from '../../../http/body';
import type { Found } from '../../../rules/folders';

export interface FolderReader {
  /** Rejects with an Impossible if the file is there and cannot be had. */
  read(path: string[], limitMiB: number): Promise<Found>;
  list(path: string[]): Promise<FolderEntry[]>;
  /** Why nothing in it can be read, if that is so. */
  fault(): Promise<FolderInfo['fault']>;
}

export const tooLarge = (path: string[], limitMiB: number): Impossible =>
  new Impossible(`${path.join('/') || 'the file'} is over the limit of ${limitMiB} MiB`);

export const unreadable = (path: string[]): Impossible => new Impossible(`${path.join('/')} cannot be read`);

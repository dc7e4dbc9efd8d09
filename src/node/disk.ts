import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { TOO_LARGE } from '../loading/decode';
import type { SourceFile } from '../loading/types';
import { LIMITS } from '../rules/limits';
import { messageOf } from '../rules/problem';

type Reading = { content: SourceFile['content']; failure?: never } | { content?: never; failure: string };

export const NO_SUCH_FILE = 'There is no such file.';

/** Differs once the file has been written, replaced, created or deleted. */
function stampOf(path: string): string {
  try {
    const { ino, size, mtimeNs, ctimeNs } = statSync(path, { bigint: true });
    return `${ino} ${size} ${mtimeNs} ${ctimeNs}`;
  } catch {
    return '';
  }
}

function read(path: string): Reading {
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) return { failure: 'This is a folder, not a file.' };
    if (stats.isCharacterDevice() || stats.isBlockDevice()) return { failure: 'This is a device, not a file.' };
    if (stats.size > LIMITS.harBytes) return { failure: TOO_LARGE };
    const bytes = readFileSync(path);
    return { content: isUtf8(bytes) && !bytes.includes(0) ? bytes.toString() : bytes };
  } catch (error) {
    const isMissing = ['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '');
    return { failure: isMissing ? NO_SUCH_FILE : `The file cannot be read: ${messageOf(error)}` };
  }
}

/** Reads each file once, and can tell later whether any that it looked for has changed. */
export class Disk {
  private readonly seen = new Map<string, { stamp: string; reading: Reading }>();

  read(path: string): Reading {
    const known = this.seen.get(path) ?? { stamp: stampOf(path), reading: read(path) };
    this.seen.set(path, known);
    return known.reading;
  }

  /** Empty if nothing has changed; else the same text for as long as nothing changes again. */
  changes(): string {
    const changed = [...this.seen].flatMap(([path, { stamp }]) => {
      const now = stampOf(path);
      return now === stamp ? [] : `${path} ${now}`;
    });
    return changed.join('\n');
  }
}

import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { fromLooseUtf8 } from '../http/charset';
import { TOO_LARGE } from '../loading/decode';
import { CHUNK_BYTES, needsOutline, Outliner } from '../loading/recordings/outline';
import type { SourceFile } from '../loading/types';
import { LIMITS } from '../rules/limits';
import { messageOf } from '../rules/problem';

/** With `isOutline`, `content` is the outline of a large recording. */
type Reading =
  | { content: SourceFile['content']; isOutline?: boolean; failure?: never }
  | { content?: never; isOutline?: never; failure: string };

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

export function readPart(path: string, from: number, to: number): Uint8Array {
  const [file, bytes] = [openSync(path, 'r'), new Uint8Array(to - from)];
  try {
    return bytes.subarray(0, readSync(file, bytes, 0, bytes.length, from));
  } finally {
    closeSync(file);
  }
}

function outlineOf(path: string, size: number): string {
  const outliner = new Outliner();
  for (let at = 0; at < size; at += CHUNK_BYTES) outliner.add(readPart(path, at, at + CHUNK_BYTES));
  return outliner.finish();
}

function read(path: string, isWhole: boolean): Reading {
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) return { failure: 'This is a folder, not a file.' };
    if (stats.isCharacterDevice() || stats.isBlockDevice()) return { failure: 'This is a device, not a file.' };
    if (stats.size > LIMITS.harBytes) return { failure: TOO_LARGE };
    if (!isWhole && stats.size > LIMITS.fileBytes && needsOutline(stats.size, fromLooseUtf8(readPart(path, 0, 4096))))
      return { content: outlineOf(path, stats.size), isOutline: true };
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

  /** With `isWhole`, a large recording is read as any other file. */
  constructor(private readonly isWhole = false) {}

  read(path: string): Reading {
    const known = this.seen.get(path) ?? { stamp: stampOf(path), reading: read(path, this.isWhole) };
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

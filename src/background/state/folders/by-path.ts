// Reads a folder through file: URLs. That needs no open page, and lasts through restarts.
import browser from 'webextension-polyfill';
import type { FolderEntry, FolderInfo } from '../../../commands/results';
import { IS_FIREFOX } from '../../../commands/wire';
import { joinBytes } from '../../../http/charset';
import { percentDecode, percentEncode } from '../../../http/pairs';
import type { Found } from '../../../rules/folders';
import { type FolderReader, tooLarge, unreadable } from './reader';

const encoded = (parts: string[]) => parts.map((part) => `/${percentEncode(part)}`).join('');

/** Reads a path as people paste it. Undefined unless it is a whole one, on this machine. */
export function fileUrlOf(typed: string): string | undefined {
  const text = typed.trim().replace(/^(["'])(.*)\1$/, '$2');
  const path = /^file:\/\/\//i.test(text) ? percentDecode(text.slice('file://'.length)) : text;
  const [, drive, onDrive] = /^\/?([a-z]:)([\\/].*)$/is.exec(path) ?? [];
  if (drive) return `file:///${drive}${encoded(onDrive?.split(/[\\/]/).filter(Boolean) ?? [])}`;
  return /^\/(?!\/)/.test(path) ? `file://${encoded(path.split('/').filter(Boolean)) || '/'}` : undefined;
}

/** The browser lists a folder as a page that calls this for each entry. */
const ROW = /addRow\(("(?:[^"\\]|\\.)*"),"[^"]*",([01]),/g;

export class PathReader implements FolderReader {
  constructor(private readonly path: string) {}

  async read(path: string[], limitMiB: number): Promise<Found> {
    const response = await this.open(path);
    if (!response) {
      const isListed = path.length > 0 && (await this.list(path.slice(0, -1))).some(({ name }) => name === path.at(-1));
      if (isListed) throw unreadable(path);
      return undefined;
    }
    if (response.status === 0 || !response.body) return 'folder';
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of response.body) {
      size += chunk.length;
      if (size > limitMiB * 2 ** 20) throw tooLarge(path, limitMiB);
      chunks.push(chunk);
    }
    return joinBytes(chunks);
  }

  async list(path: string[]): Promise<FolderEntry[]> {
    const response = await this.open(path);
    const listing = response?.status === 0 ? await response.text() : '';
    return Array.from(listing.matchAll(ROW), ([, name = '', kind]) => ({
      name: JSON.parse(name),
      isFolder: kind === '1',
    }));
  }

  async fault(): Promise<FolderInfo['fault']> {
    if (IS_FIREFOX) return 'unsupported';
    const root = await this.open([]);
    void root?.body?.cancel();
    if (root?.status === 0) return undefined;
    return (await browser.extension.isAllowedFileSchemeAccess()) ? 'missing' : 'noFileAccess';
  }

  private open(path: string[]): Promise<Response | undefined> {
    return fetch(fileUrlOf(this.path) + encoded(path), { cache: 'no-store' }).catch(() => undefined);
  }
}

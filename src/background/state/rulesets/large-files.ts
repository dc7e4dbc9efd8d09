// A recording over the limit for other rule files is stored as a Blob, which stays on the disk, and is loaded by its outline.
import { decodeBase64, encodeBase64 } from '../../../http/base64';
import { CHUNK_BYTES, needsOutline, Outliner } from '../../../loading/recordings/outline';
import type { GivenFile, SourceFile } from '../../../loading/types';
import { LIMITS } from '../../../rules/limits';

/** With `whole`, `content` is its outline. */
export type StoredSource = SourceFile & { whole?: Blob };

const HEAD_BYTES = 4096;
const bytesOf = async (blob: Blob) => new Uint8Array(await blob.arrayBuffer());

export async function outlineOf(whole: Blob): Promise<string> {
  const outliner = new Outliner();
  for (let at = 0; at < whole.size; at += CHUNK_BYTES) outliner.add(await bytesOf(whole.slice(at, at + CHUNK_BYTES)));
  return outliner.finish();
}

/** In pieces, each handed to the browser before the next is made, so that no second copy is ever in memory. */
async function blobOf(text: string, decode: (piece: string) => BlobPart): Promise<Blob> {
  const pieces: Blob[] = [];
  for (let at = 0; at < text.length; ) {
    const end = at + CHUNK_BYTES + Number(/[\udc00-\udfff]/.test(text[at + CHUNK_BYTES] ?? ''));
    const piece = new Blob([decode(text.slice(at, end))]);
    await piece.slice(-1).arrayBuffer();
    pieces.push(piece);
    at = end;
  }
  return new Blob(pieces);
}

async function largeBlobOf(given: GivenFile): Promise<Blob | undefined> {
  if ('text' in given) return given.text.length > LIMITS.fileBytes ? blobOf(given.text, (piece) => piece) : undefined;
  if (given.base64.length <= LIMITS.fileBytes) return undefined;
  const isPlain = !/[^\w+/=-]/.test(given.base64);
  return !isPlain ? undefined : blobOf(given.base64, (piece) => (decodeBase64(piece) ?? new Uint8Array()) as BlobPart);
}

/** The file as the loader is to get it. A page or the command line hands a large one over as a Blob. */
export async function received(given: GivenFile | { name: string; blob: Blob }): Promise<GivenFile & { whole?: Blob }> {
  const { name } = given;
  const whole = 'blob' in given ? given.blob : await largeBlobOf(given);
  if (whole && needsOutline(whole.size, await whole.slice(0, HEAD_BYTES).text()))
    return { name, text: await outlineOf(whole), whole };
  return 'blob' in given ? { name, base64: encodeBase64(await bytesOf(given.blob)) } : given;
}

export const readPart = (whole: Blob, from: number, to: number): Promise<Uint8Array> => bytesOf(whole.slice(from, to));

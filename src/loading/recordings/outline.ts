// A large recording is mostly response bodies. Its outline is its text with each of those replaced by where it is, so
// that loading it takes little memory, and a body is read when it is asked for.
import { fromLooseUtf8, joinBytes, utf8Bytes } from '../../http/charset';
import { LIMITS } from '../../rules/limits';

/** In an outline, a `content` has this in place of its `text`: the first byte of the string, and the one past its end. */
export const TEXT_AT = '_textAt';

const [QUOTE, BACKSLASH] = [0x22, 0x5c];
/** A shorter body takes about as much room as its place would. */
const LEAST_BODY = 256;
const LONGEST_KEY = 20;
export const CHUNK_BYTES = 4 * 2 ** 20;

/** `head` is the file's first few kilobytes. */
export const needsOutline = (size: number, head: string): boolean =>
  size > LIMITS.fileBytes && size <= LIMITS.harBytes && /^\s*\{\s*"log"\s*:/.test(head);

/** Takes a recording's UTF-8 in pieces of any size. */
export class Outliner {
  private readonly texts: string[] = [];
  private readonly decoder = new TextDecoder();
  private offset = 0;
  private isInContent = false;
  private isAfterTextKey = false;
  /** The string that is being passed over. */
  private open?: { from: number; isBody: boolean; isEscaped: boolean; start: Uint8Array[] };

  add(chunk: Uint8Array): void {
    const kept: Uint8Array[] = [];
    let copied = 0;
    for (let at = 0; at < chunk.length; ) {
      if (!this.open) {
        const quote = chunk.indexOf(QUOTE, at);
        const gap = chunk.subarray(at, quote < 0 ? undefined : quote);
        if (this.isAfterTextKey && gap.some((byte) => byte > 0x20 && byte !== 0x3a)) this.isAfterTextKey = false;
        if (quote < 0) break;
        this.open = { from: this.offset + quote, isBody: this.isAfterTextKey, isEscaped: false, start: [] };
        if (this.open.isBody) kept.push(chunk.subarray(copied, quote));
        at = quote + 1;
      }
      const { from, isBody, start } = this.open;
      const end = this.endOfString(chunk, at);
      const length = this.offset + (end ?? chunk.length) - from;
      if (length < (isBody ? LEAST_BODY : LONGEST_KEY)) start.push(chunk.slice(at, end));
      if (isBody) copied = end ?? chunk.length;
      if (end === undefined) break;
      const text = length < (isBody ? LEAST_BODY : LONGEST_KEY) ? `"${fromLooseUtf8(joinBytes(start))}` : undefined;
      if (isBody) kept.push(utf8Bytes(text ?? `"","${TEXT_AT}":[${from},${from + length}]`));
      if (text === '"content"' || text === '"postData"' || text === '"request"')
        this.isInContent = text === '"content"';
      this.isAfterTextKey = !isBody && this.isInContent && text === '"text"';
      [this.open, at] = [undefined, end];
    }
    this.texts.push(this.decoder.decode(joinBytes([...kept, chunk.subarray(copied)]), { stream: true }));
    this.offset += chunk.length;
  }

  finish(): string {
    return this.texts.splice(0).join('');
  }

  /** Just past the closing quote; undefined if that is in a later chunk. */
  private endOfString(chunk: Uint8Array, from: number): number | undefined {
    const open = this.open as NonNullable<Outliner['open']>;
    const isEscapedAt = (at: number) => {
      let slashes = 0;
      while (at - slashes > from && chunk[at - slashes - 1] === BACKSLASH) slashes++;
      return (slashes + Number(at - slashes === from && open.isEscaped)) % 2 === 1;
    };
    for (let at = chunk.indexOf(QUOTE, from); at >= 0; at = chunk.indexOf(QUOTE, at + 1))
      if (!isEscapedAt(at)) return at + 1;
    open.isEscaped = isEscapedAt(chunk.length);
    return undefined;
  }
}

// The SDK's transport stops reading for good at a message that is too large. This keeps such a one from it.
import { Transform } from 'node:stream';

export const MESSAGE_BYTES = 10 * 2 ** 20;

const [NEWLINE, QUOTE, BACKSLASH] = [...'\n"\\'].map((sign) => sign.charCodeAt(0));
const [OPENS, CLOSES] = ['{[', '}]'].map((signs) => [...Buffer.from(signs)]) as [number[], number[]];
const OUTLINE_BYTES = 4096;

/** A JSON object's own members, with what is nested in them left out. A message's id can come before or after its bulk. */
class Outline {
  private readonly bytes: number[] = [];
  private depth = 0;
  private isInText = false;
  private isEscaped = false;

  add(piece: Buffer): void {
    for (const byte of piece) {
      if (!this.isInText && CLOSES.includes(byte)) this.depth--;
      if (this.depth <= 1 && this.bytes.length < OUTLINE_BYTES) this.bytes.push(byte);
      if (!this.isInText && OPENS.includes(byte)) this.depth++;
      if (byte === QUOTE && !this.isEscaped) this.isInText = !this.isInText;
      this.isEscaped = byte === BACKSLASH && !this.isEscaped;
    }
  }

  read(): { id?: string | number; method?: string } {
    try {
      return Object(JSON.parse(Buffer.from(this.bytes).toString()));
    } catch {
      return {};
    }
  }
}

/** Passes on whole lines, one at a time, and tells `refuse` of each that is over the limit. */
export function boundedLines(
  refuse: (message: ReturnType<Outline['read']>, bytes: number) => void,
  most = MESSAGE_BYTES,
): Transform {
  let line = { pieces: [] as Buffer[], bytes: 0, outline: new Outline() };
  return new Transform({
    readableObjectMode: true,
    transform(chunk: Buffer, _, done) {
      for (let from = 0; from < chunk.length; ) {
        const end = chunk.indexOf(NEWLINE as number, from) + 1;
        const piece = chunk.subarray(from, end || chunk.length);
        from += piece.length;
        line.bytes += piece.length;
        line.pieces.push(piece);
        if (line.bytes > most) for (const one of line.pieces.splice(0)) line.outline.add(one);
        if (!end) break;
        if (line.bytes > most) refuse(line.outline.read(), line.bytes);
        else this.push(Buffer.concat(line.pieces));
        line = { pieces: [], bytes: 0, outline: new Outline() };
      }
      done();
    },
  });
}

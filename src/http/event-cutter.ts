// Cuts a stream into its events. eventsource-parser gives only their meaning, and what no rule changes must keep its bytes.
import { fromLooseUtf8, joinBytes, utf8Bytes } from './charset';
import { dataLines, oneLine, type StreamEvent } from './streams';

type Format = 'sse' | 'ndjson';

/** With no `event`, it is what lies between events: a comment, a blank line, or a part of one that is too large. */
export interface Piece {
  bytes: Uint8Array;
  event?: StreamEvent;
}

const [LF, CR, COLON] = [10, 13, 58];
const linesOf = (text: string) => text.match(/[^\r\n]*(\r\n|\r|\n)|[^\r\n]+/g) ?? [];
const isData = (line: string) => /^\uFEFF?data[:\r\n]/.test(line);

function eventIn(format: Format, bytes: Uint8Array): StreamEvent | undefined {
  const text = fromLooseUtf8(bytes).replace(/^\uFEFF/, '');
  if (format === 'ndjson') return text.trim() ? { data: text.replace(/\r?\n$/, '') } : undefined;
  const event: Partial<StreamEvent> = {};
  for (const line of text.split(/\r\n|\r|\n/)) {
    const [, name, value = ''] = /^(data|event|id)(?:: ?(.*))?$/s.exec(line) ?? [];
    if (name === 'data') event.data = event.data === undefined ? value : `${event.data}\n${value}`;
    else if (name) event[name as 'event' | 'id'] = value;
  }
  return event.data === undefined ? undefined : (event as StreamEvent);
}

/** An event's bytes with other data. Its other lines, and its way of ending them, stay. */
export function withData(format: Format, bytes: Uint8Array, data: string): Uint8Array {
  const text = fromLooseUtf8(bytes);
  if (format === 'ndjson') return utf8Bytes(oneLine(data) + (/\r?\n$/.exec(text)?.[0] ?? ''));
  const lines = linesOf(text);
  // Taking out the last could leave a CR before the closing LF, and the two would read as one line break.
  const last = lines.findLastIndex(isData);
  const fresh = dataLines(data, /[\r\n]+$/.exec(lines[last] ?? '')?.[0]);
  return utf8Bytes(lines.map((line, at) => (at === last ? fresh : isData(line) ? '' : line)).join(''));
}

export class EventCutter {
  /** An event was too large, and has been let through. */
  hasOverflowed = false;
  private parts: Uint8Array[] = [];
  private size = 0;
  private isSpilling = false;
  /** The first byte of the line so far, and whether a line that counts came before it in this event. */
  private lineStart?: number;
  private hasField = false;
  private wasCr = false;

  constructor(
    private readonly format: Format,
    private readonly limit: number,
  ) {}

  push(chunk: Uint8Array): Piece[] {
    const pieces: Piece[] = [];
    let from = 0;
    for (let at = 0; at < chunk.length; at++) {
      if (!this.endsPiece(chunk[at] as number)) continue;
      if (chunk[at] === CR && chunk[at + 1] === LF) [at, this.wasCr] = [at + 1, false];
      this.keep(chunk.subarray(from, at + 1));
      pieces.push(this.take(true));
      this.isSpilling = false;
      from = at + 1;
    }
    this.keep(chunk.subarray(from));
    if (this.size > this.limit) [this.isSpilling, this.hasOverflowed] = [true, true];
    if (this.isSpilling && this.size > 0) pieces.push(this.take(false));
    return pieces;
  }

  /** What is left at the end. A last line needs no line break, but an event with no blank line after it is none. */
  flush(isClean: boolean): Piece[] {
    return this.size > 0 ? [this.take(isClean && this.format === 'ndjson')] : [];
  }

  private endsPiece(byte: number): boolean {
    if (this.format === 'ndjson') return byte === LF;
    const completesCr = this.wasCr && byte === LF;
    this.wasCr = byte === CR;
    if (completesCr) return !this.hasField;
    if (byte !== LF && byte !== CR) {
      this.lineStart ??= byte;
      return false;
    }
    // A comment by itself is a heartbeat, which must not wait for the next event.
    this.hasField = this.lineStart !== undefined && (this.hasField || this.lineStart !== COLON);
    this.lineStart = undefined;
    return !this.hasField;
  }

  private keep(bytes: Uint8Array): void {
    if (bytes.length > 0) this.parts.push(bytes);
    this.size += bytes.length;
  }

  private take(isWhole: boolean): Piece {
    const bytes = this.parts.length === 1 ? (this.parts[0] as Uint8Array) : joinBytes(this.parts);
    [this.parts, this.size] = [[], 0];
    return { bytes, event: isWhole && !this.isSpilling ? eventIn(this.format, bytes) : undefined };
  }
}

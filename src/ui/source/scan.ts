// Finds values in JSON with comments, without building them: fast enough to run on a keystroke in a huge ruleset.
// On text that is not valid the answers are rough, but they always come.
import type { Child, Span } from '../../json/scan';

export type Path = readonly (string | number)[];

const [QUOTE, COMMA, STAR, SLASH, BACKSLASH] = [0x22, 0x2c, 0x2a, 0x2f, 0x5c];
const opens = (code: number) => code === 0x7b || code === 0x5b;
const closes = (code: number) => code === 0x7d || code === 0x5d;

function after(text: string, mark: string, from: number): number {
  const at = text.indexOf(mark, from);
  return at < 0 ? text.length : at + mark.length;
}

const endOfComment = (text: string, at: number) => after(text, text.charCodeAt(at + 1) === STAR ? '*/' : '\n', at + 2);

export function skipTrivia(text: string, from: number): number {
  for (let at = from; ; ) {
    const code = text.charCodeAt(at);
    if (code <= 0x20 || code === 0xfeff || code === 0xa0) at++;
    else if (code === SLASH) at = endOfComment(text, at);
    else return at;
  }
}

function endOfString(text: string, start: number): number {
  for (let at = text.indexOf('"', start + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let slashes = 0;
    while (text.charCodeAt(at - 1 - slashes) === BACKSLASH) slashes++;
    if (slashes % 2 === 0) return at + 1;
  }
  return text.length;
}

function endOfValue(text: string, start: number): number {
  let depth = 0;
  let at = start;
  while (at < text.length) {
    const code = text.charCodeAt(at);
    if (depth === 0 && (closes(code) || code === COMMA || code === SLASH || code <= 0x20)) break;
    if (opens(code)) depth++;
    else if (closes(code)) depth--;
    at = code === QUOTE ? endOfString(text, at) : code === SLASH ? endOfComment(text, at) : at + 1;
  }
  return at;
}

function keyOf(quoted: string): string {
  try {
    return JSON.parse(quoted);
  } catch {
    return quoted;
  }
}

/** Where the comma after a value is, if it has one. */
export function commaAfter(text: string, { end }: Span): number | undefined {
  const at = skipTrivia(text, end);
  return text[at] === ',' ? at : undefined;
}

const LONG_SCAN = 100_000;
/** A form asks for the root's members many times for each keystroke, and they span the whole file. */
let lastLong: { text: string; parent: number; children: Child[] } | undefined;

/** The members or elements of the value that begins at `parent`. */
export function childrenAt(text: string, parent: number): Child[] {
  if (lastLong?.parent === parent && lastLong.text === text) return lastLong.children;
  const children = scanChildren(text, parent);
  if (text[parent] === '{' && (children.at(-1)?.end ?? 0) - parent > LONG_SCAN) lastLong = { text, parent, children };
  return children;
}

function scanChildren(text: string, parent: number): Child[] {
  const children: Child[] = [];
  const isObject = text[parent] === '{';
  if (!isObject && text[parent] !== '[') return children;
  for (let from = skipTrivia(text, parent + 1); from < text.length && !closes(text.charCodeAt(from)); ) {
    const keyEnd = isObject ? endOfString(text, from) : from;
    const start = isObject ? skipTrivia(text, skipTrivia(text, keyEnd) + 1) : from;
    const key = isObject ? keyOf(text.slice(from, keyEnd)) : String(children.length);
    const child = { key, from, start, end: endOfValue(text, start) };
    children.push(child);
    const comma = commaAfter(text, child);
    if (comma === undefined) break;
    from = skipTrivia(text, comma + 1);
  }
  return children;
}

/** The value at `path`, which starts at the value found at the offset `from`. */
export function spanAt(text: string, path: Path, from = 0): Span | undefined {
  const start = skipTrivia(text, from);
  let span: Span | undefined = { start, end: path.length > 0 ? text.length : endOfValue(text, start) };
  for (const step of path) span &&= childrenAt(text, span.start).findLast(({ key }) => key === String(step));
  return span;
}

export function indentAt(text: string, offset: number): string {
  const blanks = /[ \t]*/y;
  blanks.lastIndex = text.lastIndexOf('\n', offset - 1) + 1;
  return blanks.exec(text)?.[0] ?? '';
}

/** A value's own text, comments included, moved to the left margin. */
export function sourceOf(text: string, { start, end }: Span): string {
  const source = text.slice(start, end);
  if (!source.includes('\n')) return source;
  return source.replaceAll('\r\n', '\n').replaceAll(`\n${indentAt(text, start)}`, '\n');
}

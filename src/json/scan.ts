// Finds values in JSON text without building them. It also passes over comments and single quotes, and on text that is
// not valid its answers are rough, but they always come. jsonc-parser's scanner makes a token of everything, and
// copies each string, which is too slow for a body of megabytes or for a keystroke in a huge ruleset.
import { type Json, parseJson } from './value';

export interface Span {
  start: number;
  end: number;
}

/** An element of an array or a member of an object; `from` is where its key, if any, begins. */
export interface Child extends Span {
  key: string;
  from: number;
}

export function isValidJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

const [QUOTE, APOSTROPHE, COMMA, BACKSLASH] = [0x22, 0x27, 0x2c, 0x5c];
const opens = (code: number) => code === 0x7b || code === 0x5b;
const closes = (code: number) => code === 0x7d || code === 0x5d;
const isQuote = (code: number) => code === QUOTE || code === APOSTROPHE;

const GAP = /\s+|(?:\/\/|#)[^\r\n]*|\/\*.*?\*\//sy;
const SCALAR = /[^\s,\]}/#]*/y;
/** Text with no bracket that counts, and the innermost containers. The bounds keep the regex's own stack small. */
const PLAIN = `(?:[^"'/#[\\]{}]+(?![^"'/#[\\]{}])|"[^"\\\\]*")`;
const FLAT = new RegExp(`${PLAIN}{0,200}`, 'y');
const LEVEL = new RegExp(`(?:${PLAIN}|[[{]${PLAIN}{0,50}[\\]}]){0,200}`, 'y');

function endOf(sticky: RegExp, text: string, start: number): number {
  sticky.lastIndex = start;
  return sticky.test(text) ? sticky.lastIndex : start;
}

/** Passes over space and comments. A comment that is never closed is not one. */
export function skipTrivia(text: string, from: number): number {
  for (let at = from; ; ) {
    const code = text.charCodeAt(at);
    if ((code > 0x2f && code < 0x7f) || code === QUOTE || code === COMMA) return at;
    const end = code === 0x20 || code === 0x0a ? at + 1 : endOf(GAP, text, at);
    if (end === at) return at;
    at = end;
  }
}

function endOfString(text: string, start: number): number {
  const quote = text[start] === "'" ? "'" : '"';
  for (let at = text.indexOf(quote, start + 1); at >= 0; at = text.indexOf(quote, at + 1)) {
    let slashes = 0;
    while (text.charCodeAt(at - 1 - slashes) === BACKSLASH) slashes++;
    if (slashes % 2 === 0) return at + 1;
  }
  return text.length;
}

/** -1 if it nests deeper than `limit`. */
function endOfContainer(text: string, start: number, limit: number): number {
  let at = start + 1;
  for (let depth = 1; depth > 0; ) {
    at = endOf(depth < limit ? LEVEL : FLAT, text, at);
    if (at >= text.length) return text.length;
    const code = text.charCodeAt(at);
    if (opens(code) && ++depth > limit) return -1;
    if (closes(code)) depth--;
    at = isQuote(code) ? endOfString(text, at) : Math.max(at + 1, endOf(GAP, text, at));
  }
  return at;
}

export function endOfValue(text: string, start: number): number {
  const code = text.charCodeAt(start);
  if (isQuote(code)) return endOfString(text, start);
  return opens(code) ? endOfContainer(text, start, Infinity) : endOf(SCALAR, text, start);
}

export const nestsDeeperThan = (limit: number, text: string, start: number): boolean =>
  opens(text.charCodeAt(start)) && endOfContainer(text, start, limit) < 0;

/** Where the comma after a value is, if it has one. */
export function commaAfter(text: string, { end }: Span): number | undefined {
  const at = skipTrivia(text, end);
  return text.charCodeAt(at) === COMMA ? at : undefined;
}

function keyOf(quoted: string): string {
  try {
    return JSON.parse(quoted);
  } catch {
    return quoted;
  }
}

/** The members or elements of the value that begins at `parent`. */
export function* eachChild(text: string, parent: number): Generator<Child> {
  const isObject = text[parent] === '{';
  if (!isObject && text[parent] !== '[') return;
  let from = skipTrivia(text, parent + 1);
  for (let index = 0; from < text.length && !closes(text.charCodeAt(from)); index++) {
    const keyEnd = isObject ? endOfString(text, from) : from;
    const start = isObject ? skipTrivia(text, skipTrivia(text, keyEnd) + 1) : from;
    const key = isObject ? keyOf(text.slice(from, keyEnd)) : String(index);
    const child = { key, from, start, end: endOfValue(text, start) };
    yield child;
    const comma = commaAfter(text, child);
    if (comma === undefined) return;
    from = skipTrivia(text, comma + 1);
  }
}

/** Of two members with one key the last counts, as it does for JSON.parse. */
export function childAt(text: string, parent: Span, key: string): Child | undefined {
  let found: Child | undefined;
  for (const child of eachChild(text, parent.start)) {
    if (child.key !== key) continue;
    found = child;
    if (text[parent.start] === '[') break;
  }
  return found;
}

/** The text must be valid JSON, as it must for `valueAt`. */
export function spanAt(text: string, path: readonly string[]): Span | undefined {
  let span: Span | undefined = { start: skipTrivia(text, 0), end: text.trimEnd().length };
  for (const key of path) span &&= childAt(text, span, key);
  return span;
}

export function valueAt(text: string, path: readonly string[]): Json | undefined {
  const span = spanAt(text, path);
  return span && parseJson(text.slice(span.start, span.end));
}

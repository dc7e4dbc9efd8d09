// Finds values in JSON text without building the document. The text must be valid JSON.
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

function skipSpace(text: string, from: number): number {
  let at = from;
  while (text.charCodeAt(at) <= 0x20) at++;
  return at;
}

function endOfString(text: string, start: number): number {
  for (let at = text.indexOf('"', start + 1); ; at = text.indexOf('"', at + 1)) {
    let slashes = 0;
    while (text.charCodeAt(at - 1 - slashes) === 0x5c) slashes++;
    if (slashes % 2 === 0) return at + 1;
  }
}

const SCALAR = /[^\s,\]}]*/y;
/** Text with no bracket that counts, and the innermost containers. The bounds keep the regex's own stack small. */
const PLAIN = '(?:[^"[\\]{}]+(?![^"[\\]{}])|"[^"\\\\]*")';
const LEVEL = new RegExp(`(?:${PLAIN}|[[{]${PLAIN}{0,50}[\\]}]){0,200}`, 'y');

function endOf(sticky: RegExp, text: string, start: number): number {
  sticky.lastIndex = start;
  sticky.test(text);
  return sticky.lastIndex;
}

function endOfValue(text: string, start: number): number {
  if (text[start] === '"') return endOfString(text, start);
  if (text[start] !== '{' && text[start] !== '[') return endOf(SCALAR, text, start);
  let at = start + 1;
  for (let depth = 1; depth > 0 && at < text.length; ) {
    at = endOf(LEVEL, text, at);
    const code = text.charCodeAt(at);
    if (code === 0x7b || code === 0x5b) depth++;
    else if (code === 0x7d || code === 0x5d) depth--;
    at = code === 0x22 ? endOfString(text, at) : at + 1;
  }
  return at;
}

export function* childrenAt(text: string, parent: Span): Generator<Child> {
  const isObject = text[parent.start] === '{';
  if (!isObject && text[parent.start] !== '[') return;
  let from = skipSpace(text, parent.start + 1);
  for (let index = 0; from < parent.end - 1; index++) {
    const keyEnd = isObject ? endOfString(text, from) : from;
    const start = isObject ? skipSpace(text, skipSpace(text, keyEnd) + 1) : from;
    const end = endOfValue(text, start);
    yield { key: isObject ? JSON.parse(text.slice(from, keyEnd)) : String(index), from, start, end };
    from = skipSpace(text, skipSpace(text, end) + 1);
  }
}

/** Of two members with one key the last counts, as it does for JSON.parse. */
export function childAt(text: string, parent: Span, key: string): Child | undefined {
  let found: Child | undefined;
  for (const child of childrenAt(text, parent)) {
    if (child.key !== key) continue;
    found = child;
    if (text[parent.start] === '[') break;
  }
  return found;
}

export function spanAt(text: string, path: readonly string[]): Span | undefined {
  let span: Span | undefined = { start: skipSpace(text, 0), end: text.trimEnd().length };
  for (const key of path) span &&= childAt(text, span, key);
  return span;
}

export function valueAt(text: string, path: readonly string[]): Json | undefined {
  const span = spanAt(text, path);
  return span && parseJson(text.slice(span.start, span.end));
}

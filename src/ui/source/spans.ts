// Places in a ruleset's source, found fast enough to run on a keystroke in a huge one.
import { type Child, eachChild, endOfValue, type Span, skipTrivia } from '../../json/scan';

export type Path = readonly (string | number)[];

const LONG_SCAN = 100_000;
/** A form asks for the root's members many times for each keystroke, and they span the whole file. */
let lastLong: { text: string; parent: number; children: Child[] } | undefined;

/** The members or elements of the value that begins at `parent`. */
export function childrenAt(text: string, parent: number): Child[] {
  if (lastLong?.parent === parent && lastLong.text === text) return lastLong.children;
  const children = [...eachChild(text, parent)];
  if (text[parent] === '{' && (children.at(-1)?.end ?? 0) - parent > LONG_SCAN) lastLong = { text, parent, children };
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

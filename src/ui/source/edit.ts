// Edits JSON with comments in place. jsonc-parser's `modify` will not do: it parses the whole file for each edit,
// rounds the numbers that it writes, and deletes the comments beside what it removes.
// Each path starts at the value found at the offset `from`.
import { type Child, commaAfter, skipTrivia } from '../../json/scan';
import { childrenAt, indentAt, type Path, spanAt } from './spans';

const splice = (text: string, start: number, end: number, added = '') => text.slice(0, start) + added + text.slice(end);

function indented(text: string, indent: string, source: string): string {
  const lineEnd = text[text.indexOf('\n') - 1] === '\r' ? '\r\n' : '\n';
  return source.replaceAll('\n', lineEnd + indent);
}

const REST_OF_LINE = /(?:[ \t]*(?:\/\*(?:(?!\*\/).)*\*\/|\/\/.*))*(?=[ \t]*\r?\n)/y;

/** Where the line's closing comments end, if nothing else follows `offset` on its line. */
function endOfLine(text: string, offset: number): number | undefined {
  REST_OF_LINE.lastIndex = offset;
  return REST_OF_LINE.test(text) ? REST_OF_LINE.lastIndex : undefined;
}

const afterComma = (text: string, child: Child) => (commaAfter(text, child) ?? child.end - 1) + 1;

/** Where a child begins, counting the comments above it. */
function leadOf(text: string, parent: number, previous: Child | undefined): number {
  const gap = previous ? afterComma(text, previous) : parent + 1;
  let at = endOfLine(text, gap) ?? gap;
  while (text.charCodeAt(at) <= 0x20) at++;
  return at;
}

function startsLine(text: string, offset: number): boolean {
  return text[offset - indentAt(text, offset).length - 1] === '\n';
}

function insertChild(text: string, parent: number, index: number, entry: string): string {
  const children = childrenAt(text, parent);
  const next = children[index];
  const neighbour = next ?? children.at(-1);
  if (!neighbour) {
    const inside = text.slice(parent + 1, skipTrivia(text, parent + 1));
    const block = `\n  ${entry.replaceAll('\n', '\n  ')}${inside.includes('\n') ? '' : '\n'}`;
    return splice(text, parent + 1, parent + 1, indented(text, indentAt(text, parent), block));
  }
  const isBlock = startsLine(text, neighbour.from);
  const put = (at: number, added: string) =>
    splice(text, at, at, indented(text, indentAt(text, neighbour.from), added));
  if (next) return put(leadOf(text, parent, children[index - 1]), `${entry},${isBlock ? '\n' : ' '}`);
  if (!isBlock) return put(neighbour.end, `, ${entry}`);
  const gap = afterComma(text, neighbour);
  const at = endOfLine(text, gap) ?? gap;
  return gap > neighbour.end ? put(at, `\n${entry},`) : splice(put(at, `\n${entry}`), gap, gap, ',');
}

/** Puts `source` at `path`, making the objects and lists that lead there. */
export function setAt(text: string, path: Path, source: string, from = 0): string {
  const span = spanAt(text, path, from);
  if (span) return splice(text, span.start, span.end, indented(text, indentAt(text, span.start), source));
  const [above, step] = [path.slice(0, -1), path.at(-1)];
  if (typeof step === 'number') return insertAt(text, above, step, source, from);
  const entry = `${JSON.stringify(step)}: ${source}`;
  const parent = spanAt(text, above, from)?.start;
  if (parent === undefined || text[parent] !== '{') return setAt(text, above, `{ ${entry} }`, from);
  // A ruleset's own settings read best above its rules.
  const rules =
    from === 0 && above.length === 0 ? childrenAt(text, parent).findIndex(({ key }) => key === 'rules') : -1;
  return insertChild(text, parent, rules < 0 ? Number.POSITIVE_INFINITY : rules, entry);
}

export function insertAt(text: string, list: Path, index: number, source: string, from = 0): string {
  const parent = spanAt(text, list, from)?.start;
  if (parent === undefined || text[parent] !== '[') return setAt(text, list, `[${source}]`, from);
  return insertChild(text, parent, index, source);
}

function siblingsOf(text: string, path: Path, from: number): [children: Child[], index: number] {
  const parent = spanAt(text, path.slice(0, -1), from);
  const children = parent ? childrenAt(text, parent.start) : [];
  return [children, children.findLastIndex(({ key }) => key === String(path.at(-1)))];
}

/** The comments around the value stay. */
export function removeAt(text: string, path: Path, from = 0): string {
  const [children, index] = siblingsOf(text, path, from);
  const [previous, child] = [children[index - 1], children[index]];
  if (!child) return text;
  const own = commaAfter(text, child);
  let rest = own === undefined ? text : splice(text, own, own + 1);
  let [start, end] = [child.from, child.end];
  if (startsLine(rest, start) && endOfLine(rest, end) === end) {
    start = rest.lastIndexOf('\n', start) + 1;
    end = rest.indexOf('\n', end) + 1;
  } else if (own === undefined) while (rest[start - 1] === ' ') start--;
  else while (rest[end] === ' ') end++;
  rest = splice(rest, start, end);
  const spare = own === undefined && previous ? commaAfter(text, previous) : undefined;
  return spare === undefined ? rest : splice(rest, spare, spare + 1);
}

export function renameAt(text: string, path: Path, key: string, from = 0): string {
  const [children, index] = siblingsOf(text, path, from);
  const child = children[index];
  if (!child) return text;
  const quoted = /^"(?:[^"\\]|\\.)*"/.exec(text.slice(child.from, child.start))?.[0] ?? '';
  return splice(text, child.from, child.from + quoted.length, JSON.stringify(key));
}

/** Moves an element of a list, with the comments above and beside it. */
export function moveAt(text: string, list: Path, index: number, target: number, from = 0): string {
  const parent = spanAt(text, list, from)?.start;
  if (parent === undefined) return text;
  const children = childrenAt(text, parent);
  if (!children[index] || !children[target]) return text;
  const first = Math.min(index, target);
  const slots = children.slice(first, Math.max(index, target) + 1).map((child, offset) => {
    const gap = afterComma(text, child);
    return {
      lead: leadOf(text, parent, children[first + offset - 1]),
      end: child.end,
      gap,
      tail: endOfLine(text, gap),
    };
  });
  const ownLines = slots.every(({ tail }) => tail !== undefined);
  const moved =
    index < target ? [...slots.slice(1), ...slots.slice(0, 1)] : [...slots.slice(-1), ...slots.slice(0, -1)];
  let result = '';
  let at = 0;
  for (const [position, slot] of slots.entries()) {
    const guest = moved[position] ?? slot;
    result += text.slice(at, slot.lead) + text.slice(guest.lead, guest.end) + text.slice(slot.end, slot.gap);
    if (ownLines) result += text.slice(guest.gap, guest.tail);
    at = ownLines ? (slot.tail ?? slot.gap) : slot.gap;
  }
  return result + text.slice(at);
}

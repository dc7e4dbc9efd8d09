import { diffArrays } from 'diff';

export interface DiffLine {
  kind: 'same' | 'removed' | 'added';
  text: string;
}

/** Past this many differences, the rest of the middle is shown as replaced whole. */
const MOST_EDITS = 600;

const as = (kind: DiffLine['kind'], lines: string[]) => lines.map((text) => ({ kind, text }));

/** Undefined if the shortest edit is too long to be worth finding. */
const shortestEdit = (before: string[], after: string[]): DiffLine[] | undefined =>
  diffArrays(before, after, { maxEditLength: MOST_EDITS })?.flatMap(({ added, removed, value }) =>
    as(added ? 'added' : removed ? 'removed' : 'same', value),
  );

export function diffLines(before: string[], after: string[]): DiffLine[] {
  const shorter = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shorter && before[head] === after[head]) head++;
  while (tail < shorter - head && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const [old, fresh] = [before.slice(head, before.length - tail), after.slice(head, after.length - tail)];
  const middle = shortestEdit(old, fresh) ?? [...as('removed', old), ...as('added', fresh)];
  return [...as('same', before.slice(0, head)), ...middle, ...as('same', before.slice(before.length - tail))];
}

/** Replaces each long run of unchanged lines, but for `context` at its ends, with its length. */
export function folded(lines: DiffLine[], context: number): (DiffLine | number)[] {
  const result: (DiffLine | number)[] = [];
  for (let start = 0; start < lines.length; ) {
    let end = start;
    while (lines[end]?.kind === 'same') end++;
    const [from, to] = [start === 0 ? 0 : start + context, end === lines.length ? end : end - context];
    if (to - from > context) result.push(...lines.slice(start, from), to - from, ...lines.slice(to, end + 1));
    else result.push(...lines.slice(start, end + 1));
    start = end + 1;
  }
  return result;
}

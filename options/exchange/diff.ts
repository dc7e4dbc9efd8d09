export interface DiffLine {
  kind: 'same' | 'removed' | 'added';
  text: string;
}

/** Past this many differences, the rest of the middle is shown as replaced whole. */
const MOST_EDITS = 600;

/** Myers' shortest edit script. Undefined if it is too long to be worth finding. */
function shortestEdit(before: string[], after: string[]): DiffLine[] | undefined {
  // rounds[d][i] is how far into `before` d edits get, on the diagonal 2i - d.
  const rounds: Int32Array[] = [];
  const cameByAdding = (previous: Int32Array, index: number) => (previous[index - 1] ?? -1) < (previous[index] ?? -1);
  for (let edits = 0; edits <= MOST_EDITS; edits++) {
    const previous = rounds.at(-1);
    const round = new Int32Array(edits + 1);
    rounds.push(round);
    for (let index = 0; index <= edits; index++) {
      let x = !previous ? 0 : cameByAdding(previous, index) ? (previous[index] ?? 0) : (previous[index - 1] ?? 0) + 1;
      const diagonal = 2 * index - edits;
      while (x < before.length && before[x] === after[x - diagonal]) x++;
      round[index] = x;
      if (x === before.length && x - diagonal === after.length) return traced(index);
    }
  }
  return undefined;

  function traced(last: number): DiffLine[] {
    const lines: DiffLine[] = [];
    for (let edits = rounds.length - 1, index = last; edits >= 0; edits--) {
      const previous = rounds[edits - 1];
      const isAdded = previous && cameByAdding(previous, index);
      const start = !previous ? 0 : isAdded ? (previous[index] ?? 0) : (previous[index - 1] ?? 0) + 1;
      for (let x = (rounds[edits]?.[index] ?? 0) - 1; x >= start; x--)
        lines.push({ kind: 'same', text: before[x] ?? '' });
      if (isAdded) lines.push({ kind: 'added', text: after[start - (2 * index - edits) - 1] ?? '' });
      else if (previous) {
        lines.push({ kind: 'removed', text: before[start - 1] ?? '' });
        index--;
      }
    }
    return lines.reverse();
  }
}

export function diffLines(before: string[], after: string[]): DiffLine[] {
  const shorter = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shorter && before[head] === after[head]) head++;
  while (tail < shorter - head && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const [old, fresh] = [before.slice(head, before.length - tail), after.slice(head, after.length - tail)];
  const as = (kind: DiffLine['kind'], lines: string[]) => lines.map((text) => ({ kind, text }));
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

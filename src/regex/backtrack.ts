// The engine of last resort, for lookaround and backreferences on long text. It yields every few thousand steps,
// so that its caller can let other requests run, and give up.
import { WORD } from './classes';
import { includes, type Ranges } from './ranges';
import type { Anchor, Node, Tree } from './tree';

type Instruction =
  | { op: 'set'; ranges: Ranges; backwards: boolean }
  | { op: 'fork'; first: number; second: number }
  | { op: 'jump'; to: number }
  | { op: 'save' | 'advanced'; slot: number }
  | { op: 'anchor'; at: Anchor }
  | { op: 'inner'; code: Instruction[]; mode: 'atomic' | 'holds' | 'fails' }
  | { op: 'backreference'; index: number; ignoreCase: boolean; backwards: boolean };

const STEPS_PER_YIELD = 5000;
/** Eight bytes each, so 64 MiB. */
const MAX_STACK_LENGTH = 8 * 2 ** 20;

export class RegexLimitError extends Error {}

export class Backtracker {
  private slotCount: number;
  private readonly code: Instruction[];

  constructor(private readonly tree: Tree) {
    this.slotCount = 2 * (tree.groupCount + 1);
    this.code = this.compile({ kind: 'group', index: 0, body: tree.root }, [], false);
  }

  /** Returns the start and end of each group, for the first match or all of them. */
  *search(text: string, all: boolean): Generator<void, number[][]> {
    const found: number[][] = [];
    const run: Run = { text, slots: new Array(this.slotCount).fill(-1), steps: 0 };
    for (let start = 0; start <= text.length; ) {
      const end = yield* execute(this.code, start, run);
      if (end >= 0) {
        found.push(run.slots.slice(0, 2 * (this.tree.groupCount + 1)));
        if (!all) break;
      }
      run.slots.fill(-1);
      start = end > start ? end : start + widthOf(text.codePointAt(start));
    }
    return found;
  }

  private compile(node: Node, code: Instruction[], backwards: boolean): Instruction[] {
    switch (node.kind) {
      case 'set':
        code.push({ op: 'set', ranges: node.ranges, backwards });
        break;
      case 'anchor':
        code.push({ op: 'anchor', at: node.at });
        break;
      case 'backreference':
        code.push({ op: 'backreference', index: node.index, ignoreCase: node.ignoreCase, backwards });
        break;
      case 'sequence':
        for (const item of backwards ? node.items.toReversed() : node.items) this.compile(item, code, backwards);
        break;
      case 'group':
        code.push({ op: 'save', slot: 2 * node.index + Number(backwards) });
        this.compile(node.body, code, backwards);
        code.push({ op: 'save', slot: 2 * node.index + Number(!backwards) });
        break;
      case 'atomic':
        code.push({ op: 'inner', code: this.compile(node.body, [], backwards), mode: 'atomic' });
        break;
      case 'look':
        code.push({
          op: 'inner',
          code: this.compile(node.body, [], node.behind),
          mode: node.negated ? 'fails' : 'holds',
        });
        break;
      case 'choice': {
        const exits = node.options.map((option, position) => {
          const fork = { op: 'fork' as const, first: code.length + 1, second: 0 };
          const exit = { op: 'jump' as const, to: 0 };
          if (position < node.options.length - 1) code.push(fork);
          fork.second = this.compile(option, code, backwards).push(exit);
          return exit;
        });
        for (const exit of exits) exit.to = code.length;
        break;
      }
      case 'repeat': {
        for (let turn = 0; turn < node.min; turn++) this.compile(node.body, code, backwards);
        const slot = this.slotCount++;
        const mayBeEmpty = node.body.kind !== 'set';
        const forks: number[] = [];
        for (let turn = node.max === Infinity ? 1 : node.max - node.min; turn > 0; turn--) {
          forks.push(code.push({ op: 'jump', to: 0 }) - 1);
          if (mayBeEmpty) code.push({ op: 'save', slot });
          this.compile(node.body, code, backwards);
          if (mayBeEmpty) code.push({ op: 'advanced', slot });
        }
        if (node.max === Infinity) code.push({ op: 'jump', to: forks[0] as number });
        for (const at of forks) {
          code[at] = { op: 'fork', first: node.lazy ? code.length : at + 1, second: node.lazy ? at + 1 : code.length };
        }
      }
    }
    return code;
  }
}

interface Run {
  text: string;
  slots: number[];
  steps: number;
}

const widthOf = (code = 0) => (code > 0xffff ? 2 : 1);

/** Returns where the match ends, or -1. The stack holds pairs: a place to retry, or (negative) a slot to restore. */
function* execute(code: Instruction[], start: number, run: Run): Generator<void, number> {
  const { text, slots } = run;
  const stack: number[] = [];
  let at = start;
  for (let next = 0; next < code.length; ) {
    if (++run.steps % STEPS_PER_YIELD === 0) yield;
    if (stack.length > MAX_STACK_LENGTH) throw new RegexLimitError('needed more than 64 MiB');
    const step = code[next++] as Instruction;
    let holds = true;
    switch (step.op) {
      case 'set': {
        const from = step.backwards ? at - widthOf(text.codePointAt(at - 2)) : at;
        const found = text.codePointAt(from);
        holds = found !== undefined && includes(step.ranges, found);
        at = step.backwards ? from : at + widthOf(found);
        break;
      }
      case 'fork':
        stack.push(at, step.second);
        next = step.first;
        break;
      case 'jump':
        next = step.to;
        break;
      case 'save':
        stack.push(slots[step.slot] as number, ~step.slot);
        slots[step.slot] = at;
        break;
      case 'advanced':
        holds = slots[step.slot] !== at;
        break;
      case 'anchor':
        holds = anchorHolds(step.at, text, at);
        break;
      case 'backreference': {
        const wanted = text.slice(slots[2 * step.index], Math.max(0, slots[2 * step.index + 1] as number));
        const from = step.backwards ? at - wanted.length : at;
        const found = from < 0 ? '' : text.slice(from, from + wanted.length);
        holds = step.ignoreCase ? found.toLowerCase() === wanted.toLowerCase() : found === wanted;
        at = step.backwards ? from : at + wanted.length;
        if (wanted.length > STEPS_PER_YIELD) yield;
        break;
      }
      case 'inner': {
        for (const [slot, value] of slots.entries()) stack.push(value, ~slot);
        const end = yield* execute(step.code, at, run);
        holds = end >= 0 !== (step.mode === 'fails');
        if (step.mode === 'atomic') at = end;
      }
    }
    while (!holds) {
      const [place, value] = [stack.pop(), stack.pop() as number];
      if (place === undefined) return -1;
      if (place < 0) slots[~place] = value;
      else [next, at, holds] = [place, value, true];
    }
  }
  return at;
}

function anchorHolds(anchor: Anchor, text: string, at: number): boolean {
  if (anchor === 'start' || anchor === 'lineStart') return at === 0 || (anchor !== 'start' && text[at - 1] === '\n');
  if (anchor === 'end' || anchor === 'lineEnd') return at === text.length || (anchor !== 'end' && text[at] === '\n');
  const isWord = (position: number) => includes(WORD, text.codePointAt(position) ?? 0);
  return (isWord(at - 1) !== isWord(at)) === (anchor === 'word');
}

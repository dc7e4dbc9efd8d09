import { RE2JS } from 're2js';
import { Backtracker, RegexLimitError } from './backtrack';
import { safeNativeLength } from './cost';
import { canPrint, printRegex } from './print';
import type { Tree } from './tree';

export interface Match {
  start: number;
  end: number;
  /** The whole match, then each group; undefined where a group took no part. */
  groups: (string | undefined)[];
}

export interface Clock {
  now(): number;
  sleep(ms: number): Promise<void>;
}

/** How long a match may backtrack. */
const LIMIT_MS = 250;
const SLICE_MS = 8;
/** Ends a runaway match even under a clock that stands still. */
const MAX_YIELDS = 20_000;

/** A regex that cannot freeze its caller: native where that is provably quick, else linear, else interruptible. */
export class Pattern {
  private readonly nativeLimit: number;
  private native?: RegExp;
  private linear?: RE2JS | null;
  private backtracker?: Backtracker;

  constructor(readonly tree: Tree) {
    this.nativeLimit = canPrint(tree.root, 'js') ? safeNativeLength(tree.root) : -1;
  }

  /** The first match, or all of them. A promise means slow going; it rejects with a RegexLimitError at the limit. */
  search(text: string, all: boolean, clock: Clock): Match[] | Promise<Match[]> {
    if (text.length <= this.nativeLimit) return this.searchNative(text, all);
    if (this.linear === undefined) this.linear = compileLinear(this.tree);
    if (this.linear) return this.searchLinear(this.linear, text, all);
    this.backtracker ??= new Backtracker(this.tree);
    return drive(this.backtracker.search(text, all), text, clock);
  }

  private searchNative(text: string, all: boolean): Match[] {
    this.native ??= new RegExp(printRegex(this.tree.root, 'js'), 'gu');
    this.native.lastIndex = 0;
    const toMatch = (groups: RegExpExecArray) => ({
      start: groups.index,
      end: groups.index + groups[0].length,
      groups,
    });
    if (all) return Array.from(text.matchAll(this.native), toMatch);
    const first = this.native.exec(text);
    return first ? [toMatch(first)] : [];
  }

  private searchLinear(regex: RE2JS, text: string, all: boolean): Match[] {
    const matcher = regex.matcher(text);
    const found: Match[] = [];
    while ((all || found.length === 0) && matcher.find()) {
      const groups = Array.from({ length: this.tree.groupCount + 1 }, (_, index) => matcher.group(index) ?? undefined);
      found.push({ start: matcher.start(), end: matcher.end(), groups });
    }
    return found;
  }

  /** Replaces each match. `$1`, `${1}`, `${name}`, `$<name>`, `$name` and `$&` stand for groups, and `$$` for `$`. */
  substitute(text: string, matches: Match[], replacement: string): string {
    const pieces = replacement.split(/(\$(?:\$|&|\d\d?|\{\w+\}|<\w+>|[A-Za-z_]\w*))/).map((piece, position) => {
      if (position % 2 === 0) return piece;
      if (piece === '$$') return '$';
      const name = piece === '$&' ? '0' : piece.replace(/\W/g, '');
      const index = this.tree.names.get(name) ?? Number(name);
      if (index <= this.tree.groupCount) return { index, rest: '' };
      if (/^\$\d\d$/.test(piece)) return { index: Number(piece[1]), rest: piece.slice(2) };
      return Number.isNaN(index) ? piece : '';
    });
    let result = '';
    let from = 0;
    for (const { start, end, groups } of matches) {
      result += text.slice(from, start);
      for (const piece of pieces)
        result += typeof piece === 'string' ? piece : (groups[piece.index] ?? '') + piece.rest;
      from = end;
    }
    return result + text.slice(from);
  }
}

function compileLinear({ root }: Tree): RE2JS | null {
  try {
    return canPrint(root, 're2') ? RE2JS.compile(printRegex(root, 're2')) : null;
  } catch {
    return null; // RE2 refuses counted repeats above 1,000.
  }
}

function drive(search: Generator<void, number[][]>, text: string, clock: Clock): Match[] | Promise<Match[]> {
  let spent = 0;
  let yields = 0;
  const slice = (): Match[] | Promise<Match[]> => {
    const began = clock.now();
    do {
      const step = search.next();
      if (step.done) return step.value.map((slots) => matchFromSlots(slots, text));
    } while (++yields < MAX_YIELDS && clock.now() - began < SLICE_MS);
    spent += clock.now() - began;
    if (spent >= LIMIT_MS || yields >= MAX_YIELDS) throw new RegexLimitError(`ran for ${LIMIT_MS} ms`);
    return clock.sleep(0).then(slice);
  };
  return slice();
}

function matchFromSlots(slots: number[], text: string): Match {
  const groups = Array.from({ length: slots.length / 2 }, (_, index) =>
    (slots[2 * index + 1] as number) < 0 ? undefined : text.slice(slots[2 * index], slots[2 * index + 1]),
  );
  return { start: slots[0] as number, end: slots[1] as number, groups };
}

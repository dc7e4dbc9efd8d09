// What can be told of a script without running it.
import { parse, type Token } from 'acorn';

export interface Outline {
  /** Its names and string literals; comments do not count. */
  words: ReadonlySet<string>;
  /** `line` and `column` count from 1. */
  syntaxError?: { message: string; line: number; column: number };
}

const KEPT = 64;
const outlines = new Map<string, Outline>();

function read(source: string): Outline {
  const words = new Set<string>();
  const onToken = ({ value }: Token & { value?: unknown }) => {
    if (typeof value === 'string' && value.length < 100) words.add(value);
  };
  try {
    parse(source, { ecmaVersion: 'latest', onToken });
    return { words };
  } catch (error) {
    const { message, loc = { line: 1, column: 0 } } = error as Error & { loc?: { line: number; column: number } };
    const cause = message.includes('sourceType')
      ? 'A script is no module, so it cannot import or export'
      : message.replace(/ \(\d+:\d+\)$/, '');
    return {
      words: new Set(source.match(/[\w$]+/g)),
      syntaxError: { message: cause, line: loc.line, column: loc.column + 1 },
    };
  }
}

export function outlineOf(source: string): Outline {
  const known = outlines.get(source);
  if (known) return known;
  if (outlines.size >= KEPT) outlines.clear();
  const outline = read(source);
  outlines.set(source, outline);
  return outline;
}

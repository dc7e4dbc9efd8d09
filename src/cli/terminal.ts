import { styleText } from 'node:util';
import { describeProblem } from '../node/problem-line';
import { isError, type Problem } from '../rules/problem';

export type Style = 'red' | 'yellow' | 'green' | 'cyan' | 'dim' | 'bold';

/** Text, or text with its style. */
type Span = string | [Style, string];

export type Print = (...spans: Span[]) => void;

// Control characters and those that reorder or break a line.
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const escaped = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Text from rule files and pages must not be able to steer the terminal, or to fake a line. */
export const harmless = (text: string): string =>
  text.replace(UNSAFE, (found) => (found === '\t' ? ' ' : escaped(found)));

/** In JSON such characters can stand only inside strings, where an escape means the same. */
export const harmlessJson = (json: string): string =>
  json.replace(UNSAFE, (found) => ('\n\r\t'.includes(found) ? found : escaped(found)));

/** Each call prints one line. */
function printerFor(stream: NodeJS.WriteStream): Print {
  const hasColours = stream.isTTY && stream.hasColors();
  const show = (span: Span) => {
    if (typeof span === 'string') return harmless(span);
    return hasColours ? styleText(span[0], harmless(span[1]), { validateStream: false }) : harmless(span[1]);
  };
  return (...spans) => void stream.write(`${spans.map(show).join('')}\n`);
}

export const print = printerFor(process.stdout);
export const warn = printerFor(process.stderr);

export function printJson(value: unknown): void {
  process.stdout.write(`${harmlessJson(JSON.stringify(value, null, 2))}\n`);
}

export function printProblems(problems: readonly Problem[], to: Print): void {
  for (const problem of problems) to([isError(problem) ? 'red' : 'yellow', describeProblem(problem)]);
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

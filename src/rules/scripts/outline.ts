// What can be told of a script without running it.
import { type Program, parse, type Token } from 'acorn';

export interface Outline {
  /** Its names and string literals; comments do not count. */
  words: ReadonlySet<string>;
  /** What its top-level `var` and `function` statements declare. */
  globals: { name: string; isFunction: boolean }[];
  isStrict?: boolean;
  /** `line` and `column` count from 1. */
  syntaxError?: { message: string; line: number; column: number };
}

const KEPT = 64;
const outlines = new Map<string, Outline>();

function globalsOf(statement: Program['body'][number]): Outline['globals'] {
  if (statement.type === 'FunctionDeclaration') return [{ name: statement.id.name, isFunction: true }];
  const declared = statement.type === 'VariableDeclaration' && statement.kind === 'var' ? statement.declarations : [];
  return declared.flatMap(({ id }) => (id.type === 'Identifier' ? [{ name: id.name, isFunction: false }] : []));
}

function read(source: string): Outline {
  const words = new Set<string>();
  const onToken = ({ value }: Token & { value?: unknown }) => {
    if (typeof value === 'string' && value.length < 100) words.add(value);
  };
  try {
    const { body } = parse(source, { ecmaVersion: 'latest', onToken });
    const isStrict = body.some((statement) => 'directive' in statement && statement.directive === 'use strict');
    return { words, globals: body.flatMap(globalsOf), isStrict };
  } catch (error) {
    const { message, loc = { line: 1, column: 0 } } = error as Error & { loc?: { line: number; column: number } };
    const cause = message.includes('sourceType')
      ? 'A script is no module, so it cannot import or export'
      : message.replace(/ \(\d+:\d+\)$/, '');
    return {
      words: new Set(source.match(/[\w$]+/g)),
      globals: [],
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

export function syntaxProblem(source: string): string | undefined {
  const { syntaxError } = outlineOf(source);
  return syntaxError && `Syntax error in line ${syntaxError.line} of the script: ${syntaxError.message}.`;
}

import { nestsDeeperThan, skipTrivia } from '../../json/scan';
import type { Json } from '../../json/value';
import { LIMITS } from '../../rules/limits';
import type { Document, Path, TextRange } from './document';
import { JsonParser } from './json-parser';

/** A container shorter than this is scanned again when it is asked for, so that positions take little memory. */
const WORTH_KEEPING = 2048;

export const looksLikeJson = (text: string): boolean => /[[{]/.test(text[skipTrivia(text, 0)] ?? '');

function parseStrictly(text: string): unknown {
  try {
    return JSON.parse(text.trimStart());
  } catch {
    return undefined;
  }
}

/** Throws a SyntaxProblem. */
export function parseJsonDocument(text: string): Document {
  const first = new JsonParser(text).skip();
  const parser = new JsonParser(text);
  const strict = nestsDeeperThan(LIMITS.nesting, text, first.from) ? undefined : parseStrictly(text);
  const values: unknown[] = strict === undefined ? [] : [strict];
  if (strict === undefined) parser.topLevel(() => values.push(parser.value()));
  const root = values.length === 1 ? first : { from: first.from, to: text.length };
  const kept = new Map<TextRange, Map<string, TextRange>>();

  function childrenOf(range: TextRange): Map<string, TextRange> {
    const known = kept.get(range);
    if (known) return known;
    const children = new Map<string, TextRange>();
    const walker = new JsonParser(text, range.from);
    const note = (key: string) => children.set(key, walker.skip());
    if (range === root && values.length > 1) walker.topLevel(note);
    else if (/[[{]/.test(text[range.from] ?? '')) walker.children(note);
    if (range === root || range.to - range.from > WORTH_KEEPING) kept.set(range, children);
    return children;
  }

  function rangeOf(path: Path): TextRange {
    let range: TextRange = root;
    for (const key of path) {
      const child = childrenOf(range).get(String(key));
      if (!child) break;
      range = child;
    }
    return { from: range.from, to: range.to };
  }

  return {
    value: values.length === 1 ? values[0] : values,
    rangeOf,
    exactAt: (path) => new JsonParser(text, rangeOf(path).from, true).value() as Json,
    warnings: parser.warnings,
  };
}

import { pathOf } from '../../json/pointer';
import type { Document, Syntax, TextRange } from './document';
import { looksLikeJson, parseJsonDocument } from './json';
import { parseYamlDocument } from './yaml';

/** Rules that are copied from a page or a chat often come in a Markdown fence. Spaces in its place keep every offset. */
const withoutFence = (text: string) =>
  text.trimStart().startsWith('```') ? text.replace(/^\uFEFF? *```\w*/gm, (fence) => ' '.repeat(fence.length)) : text;

/** Picks the syntax by the content. Throws a SyntaxProblem. */
export function parseDocument(given: string, name: string, otherSyntax: Syntax): Document {
  const text = withoutFence(given);
  if (!looksLikeJson(text)) return otherSyntax(text) ?? parseYamlDocument(text);
  try {
    return parseJsonDocument(text);
  } catch (error) {
    // YAML would read many a typo in JSON as some other value, so only a file that calls itself YAML gets this chance.
    if (/\.ya?ml$/i.test(name)) return parseYamlDocument(text);
    throw error;
  }
}

/** Undefined if the text does not parse. */
export function locatorOf(
  text: string,
  name: string,
  otherSyntax: Syntax,
): ((pointer: string) => TextRange) | undefined {
  try {
    const document = parseDocument(text, name, otherSyntax);
    return (pointer) => document.rangeOf(pathOf(pointer));
  } catch {
    return undefined;
  }
}

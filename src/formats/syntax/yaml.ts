import { isAlias, isCollection, isMap, isNode, isScalar, isSeq, parseAllDocuments } from 'yaml';
import type { Json } from '../../json/value';
import { LIMITS } from '../../rules/limits';
import { messageOf } from '../../rules/problem';
import { type Document, exactDigits, isObject, nestsDeeperThan, type Path, SyntaxProblem, TOO_DEEP } from './document';

const OPTIONS = {
  merge: true,
  uniqueKeys: false,
  prettyErrors: false,
  logLevel: 'error',
  resolveKnownTags: false,
} as const;

/** Throws a SyntaxProblem. */
export function parseYamlDocument(text: string): Document {
  // The parser trips over a byte-order mark before a list, and over a lone CR. A line break for each keeps every offset.
  const parsed = parseAllDocuments(text.replace(/^\uFEFF|\r(?!\n)/g, '\n'), OPTIONS);
  const [error] = parsed.flatMap(({ errors }) => errors);
  if (error) {
    const message = error.code === 'RESOURCE_EXHAUSTION' ? TOO_DEEP : `Not valid YAML: ${error.message}.`;
    throw new SyntaxProblem(message, error.pos[0]);
  }
  const documents = parsed.filter(({ contents }) => contents && !(isScalar(contents) && contents.value === null));
  const values = documents.map((document) => {
    try {
      return document.toJS();
    } catch (thrown) {
      throw new SyntaxProblem(`Not valid YAML: ${messageOf(thrown)}.`, document.range[0]);
    }
  });
  const value = values.length > 1 ? values : values[0];
  if (nestsDeeperThan(value, LIMITS.nesting)) throw new SyntaxProblem(TOO_DEEP, 0);

  function childOf(node: unknown, key: PropertyKey): unknown {
    if (isAlias(node)) return childOf(documents.map((document) => node.resolve(document)).find(Boolean), key);
    if (Array.isArray(node)) return node[Number(key)];
    if (isMap(node)) return node.items.findLast((pair) => String(pair.key) === String(key))?.value;
    return isSeq(node) ? node.items[Number(key)] : undefined;
  }

  function withDigits(plain: unknown, node: unknown): unknown {
    if (Array.isArray(plain)) return plain.map((item, index) => withDigits(item, childOf(node, index)));
    if (!isObject(plain))
      return typeof plain === 'number' && isScalar(node) ? (exactDigits(node.source ?? '') ?? plain) : plain;
    return Object.fromEntries(Object.entries(plain).map(([key, item]) => [key, withDigits(item, childOf(node, key))]));
  }

  const root = values.length > 1 ? documents.map(({ contents }) => contents) : documents[0]?.contents;
  return {
    value,
    rangeOf(path: Path) {
      let node: unknown = root;
      let range: readonly number[] | null | undefined = isCollection(root) ? root.range : undefined;
      for (const key of path) {
        node = childOf(node, key);
        if (isNode(node)) range = node.range;
      }
      return { from: range?.[0] ?? 0, to: range?.[1] ?? text.length };
    },
    exactAt: (path) =>
      withDigits(
        path.reduce((inner, key) => inner?.[key], value),
        path.reduce<unknown>(childOf, root),
      ) as Json,
    warnings: [],
  };
}

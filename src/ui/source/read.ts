import { type Node, type ParseError, parseTree } from 'jsonc-parser';
import { exactNumber, type Json } from '../../json/value';

/**
 * JSON with comments; undefined if the text is not that.
 * Numbers keep their digits: all of them, or only those under one of `exactKeys`.
 */
export function readSource(text: string, exactKeys?: readonly string[]): Json | undefined {
  const errors: ParseError[] = [];
  function build({ type, children = [], offset, length, value }: Node, isExact: boolean): Json {
    if (type === 'array') return children.map((item) => build(item, isExact));
    if (type !== 'object')
      return type === 'number' && isExact ? exactNumber(text.slice(offset, offset + length)) : value;
    const members = children.map((member) => member.children as [Node, Node]);
    return Object.fromEntries(
      members.map(([{ value: key }, item]) => [key, build(item, isExact || Boolean(exactKeys?.includes(key)))]),
    );
  }
  try {
    const root = parseTree(text, errors, { allowTrailingComma: true });
    return root && errors.length === 0 ? build(root, !exactKeys) : undefined;
  } catch {
    // Nested deeply enough to exhaust the stack.
    return undefined;
  }
}

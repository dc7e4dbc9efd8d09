// RFC 6902 applied to the text itself, so that whatever a patch does not touch keeps its digits, order and spacing.
import { pathOf, pointerOf } from './pointer';
import { childAt, eachChild, type Span, spanAt } from './scan';
import { type Json, jsonEquals, parseJson, printJson } from './value';

export interface PatchOperation {
  op: 'add' | 'remove' | 'replace' | 'move' | 'copy' | 'test';
  path: string;
  from?: string;
  value?: Json;
}

export class PatchError extends Error {}

/** All or nothing: throws a PatchError that names the operation which failed. `text` must be valid JSON. */
export function patchJsonText(text: string, patch: readonly PatchOperation[], createParents = false): string {
  return patch.reduce((current, operation) => {
    try {
      return apply(current, operation, createParents);
    } catch (error) {
      if (!(error instanceof PatchError)) throw error;
      throw new PatchError(`"${operation.op}" at "${operation.path}" failed: ${error.message}`);
    }
  }, text);
}

function apply(text: string, { op, path: pointer, from = '', value = null }: PatchOperation, createParents: boolean) {
  const path = pathOf(pointer);
  const textAt = (span: Span) => text.slice(span.start, span.end);
  switch (op) {
    case 'add':
      return add(text, path, printJson(value), createParents);
    case 'remove':
      return remove(text, path);
    case 'replace':
      return splice(text, existing(text, path), printJson(value));
    case 'copy':
      return add(text, path, textAt(existing(text, pathOf(from))), false);
    case 'move': {
      const moved = textAt(existing(text, pathOf(from)));
      if (pointer.startsWith(`${from}/`)) throw new PatchError('a value cannot move into itself');
      return from === pointer ? text : add(remove(text, pathOf(from)), path, moved, false);
    }
    case 'test':
      if (jsonEquals(parseJson(textAt(existing(text, path))), value)) return text;
      throw new PatchError(`the value is ${textAt(existing(text, path)).slice(0, 80)}`);
  }
}

const splice = (text: string, { start, end }: Span, inserted: string) =>
  text.slice(0, start) + inserted + text.slice(end);

function existing(text: string, path: string[]): Span {
  const span = spanAt(text, path);
  if (!span) throw new PatchError(`there is nothing at "${pointerOf(path)}"`);
  return span;
}

function add(text: string, path: string[], value: string, createParents: boolean): string {
  const key = path.at(-1);
  if (key === undefined) return splice(text, existing(text, []), value);
  const parentPath = path.slice(0, -1);
  const member = `${JSON.stringify(key)}:${value}`;
  const found = spanAt(text, parentPath);
  if (!found && createParents) return add(text, parentPath, `{${member}}`, true);
  const parent = found ?? existing(text, parentPath);
  const isObject = text[parent.start] === '{';
  if (!isObject && text[parent.start] !== '[') throw new PatchError('its parent is no object or array');
  const child = key === '-' && !isObject ? undefined : childAt(text, parent, key);
  if (child) return isObject ? splice(text, child, value) : splice(text, { ...child, end: child.start }, `${value},`);
  if (!isObject && key !== '-' && key !== String([...eachChild(text, parent.start)].length)) {
    throw new PatchError(`the array has no position "${key}"`);
  }
  const end = text.slice(0, parent.end - 1).trimEnd().length;
  return splice(text, { start: end, end }, (end === parent.start + 1 ? '' : ',') + (isObject ? member : value));
}

function remove(text: string, path: string[]): string {
  if (path.length === 0) throw new PatchError('the whole document cannot be removed');
  existing(text, path);
  const parent = existing(text, path.slice(0, -1));
  const children = [...eachChild(text, parent.start)];
  const isIt = ({ key }: { key: string }) => key === path.at(-1);
  const position = children.findIndex(isIt);
  const [before, child, after] = [-1, 0, 1].map((offset) => children[position + offset]);
  if (!child) return text;
  const span = after ? { start: child.from, end: after.from } : { start: before?.end ?? child.from, end: child.end };
  const rest = splice(text, span, '');
  return children.findLastIndex(isIt) === position ? rest : remove(rest, path);
}

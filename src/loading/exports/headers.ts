import type { Action } from '../../rules/actions';
import * as values from '../../rules/values';
import type { Cursor } from '../translation/cursor';

/** Forms let a stray space into a name. */
export const headerNameAt = (at: Cursor, name = at.text()): string => at.check(values.headerName, name.trim());

export const headerTextAt = (at: Cursor, text = at.text('')): string => at.check(values.headerText, text);

/** The headers that these edits give a response that starts with none. */
export function headersFrom(edits: readonly Action[]): Record<string, string | string[]> | undefined {
  const headers = new Map<string, [name: string, values: string[]]>();
  for (const edit of edits) {
    if (edit.type !== 'setHeader' && edit.type !== 'addHeader') continue;
    const known = edit.type === 'addHeader' ? headers.get(edit.name.toLowerCase()) : undefined;
    if (known) known[1].push(edit.value);
    else headers.set(edit.name.toLowerCase(), [edit.name, [edit.value]]);
  }
  const entries = [...headers.values()].map(([name, all]) => [name, all.length === 1 ? all[0] : all]);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** The edits, and one that sets the type of the body unless they set a type themselves. */
export const withContentType = (type: string | undefined, edits: readonly Action[]): Action[] =>
  type && !edits.some((edit) => edit.type !== 'removeHeader' && 'name' in edit && /^content-type$/i.test(edit.name))
    ? [...edits, { type: 'setHeader', name: 'Content-Type', value: type }]
    : [...edits];

import type { Part } from '../../loading/exports/carry';
import { headerTextAt } from '../../loading/exports/headers';
import type { Cursor } from '../../loading/translation/cursor';
import { escapeTemplate } from '../../rules/template';

const PLACEHOLDERS = new Map([
  ['{{uuid}}', '{{uuid}}'],
  ['{{timestamp}}', '{{timestamp}}'],
  ['{{url}}', '{{url}}'],
  ['{{url_origin}}', '{{origin}}'],
  ['{{url_hostname}}', '{{host}}'],
  ['{{url_path}}', '{{path}}'],
]);
const OLD_VALUE = '{{existing_value}}';

/** A row's value as a template, with the named values that it needs. `oldValue` is the slot for what it replaces. */
export function valueAt(at: Cursor, oldValue?: string): { value: string; let?: Part['let'] } {
  if (/^\s*function\s*\(/.test(at.text('')))
    at.error('Its value is a JavaScript function for ModHeader, which Sluice does not run.');
  const pieces = headerTextAt(at).split(/(\{\{\w+\}\})/);
  const value = pieces
    .map((piece) => {
      const slot = piece === OLD_VALUE ? oldValue : PLACEHOLDERS.get(piece);
      if (!slot && (piece === OLD_VALUE || /^\{\{ip(_?v[46])?\}\}$/.test(piece)))
        at.error(`Sluice cannot fill in ${piece} here.`);
      return slot ?? escapeTemplate(piece);
    })
    .join('');
  if (!pieces.includes('{{url_origin}}')) return { value };
  return { value, let: { origin: { field: 'url', transform: [{ type: 'extract', regex: '^\\w+://[^/]+' }] } } };
}

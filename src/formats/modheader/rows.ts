// What one row of each list does. A `when` here narrows the profile's filters.

import { isOnAt, type Part } from '../../loading/exports/carry';
import { urlRegexAt } from '../../loading/exports/conditions';
import { headerNameAt } from '../../loading/exports/headers';
import { replacingAt } from '../../loading/exports/redirects';
import { ALWAYS, allOf, not } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import type { Action } from '../../rules/actions';
import { appendedCookiePart, cookiePart, setCookiePart } from './cookies';
import { valueAt } from './value';

/** New files have these on each row, and old ones on the profile. */
export interface Settings {
  /** What joins a value to the old one. Undefined replaces it. */
  separator?: string;
  keepsEmpty: boolean;
}

export function settingsAt(at: Cursor, defaults: Settings = { keepsEmpty: false }): Settings {
  const keepsEmpty = isOnAt(at.get('sendEmptyHeader'), defaults.keepsEmpty);
  const given = at.get('appendMode');
  if (given.isBlank) return { separator: defaults.separator, keepsEmpty };
  const mode = given.holding(given.text()).choice(['false', 'override', 'true', 'append', 'comma']);
  return { separator: mode === 'comma' ? ',' : mode === 'true' || mode === 'append' ? '' : undefined, keepsEmpty };
}

function headerPart(row: Cursor, { separator, keepsEmpty }: Settings, stage: 'request' | 'response'): Part {
  const name = headerNameAt(row.get('name'));
  const { value, let: named } = valueAt(row.get('value'), separator === undefined ? '{{previous}}' : undefined);
  let edit: Action = { type: 'setHeader', name, value };
  if (!value && !keepsEmpty) edit = { type: 'removeHeader', name };
  else if (separator !== undefined) {
    // Cookies cannot share a line, and the server's own are out of reach.
    edit = { type: 'addHeader', name, value, separator: /^set-cookie$/i.test(name) ? undefined : separator };
  }
  return { stage, let: named, do: [edit] };
}

function replacementPart(row: Cursor): Part {
  const [name, to] = [row.get('name'), row.get('value')];
  const [regex, value] = [name.text(), to.text('')];
  if (!value) to.error('It has no replacement, so ModHeader never ran it.');
  if (/\{\{\w+\}\}|^\s*function\s*\(/.test(value)) to.error('Its replacement is computed by ModHeader.');
  // ModHeader's guard against loops looks for the replacement as it is written, so one with "$1" is never found.
  const isNew = /\$\d/.test(value) ? ALWAYS : not({ field: 'url', op: 'contains', value });
  return { when: allOf([isNew, urlRegexAt(name, regex)]), ...replacingAt(to, { regex }) };
}

/** In the order in which ModHeader applies them. */
export const ROWS = {
  urlReplacements: replacementPart,
  headers: (row, settings) => headerPart(row, settings, 'request'),
  cookieHeaders: (row, { keepsEmpty }) => cookiePart(row, keepsEmpty),
  reqCookieAppend: appendedCookiePart,
  respHeaders: (row, settings) => headerPart(row, settings, 'response'),
  setCookieHeaders: (row, { keepsEmpty }) => setCookiePart(row, keepsEmpty),
} satisfies Record<string, (row: Cursor, settings: Settings) => Part>;

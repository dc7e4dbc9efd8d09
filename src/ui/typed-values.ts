// Reads URLs, fields and values as people type them.
import { pointerOf } from '../json/pointer';
import { type Json, parseJson } from '../json/value';
import type { Condition } from '../rules/condition';

/** Reads a URL as people type it: whole, as a path, as any part, or with `*` for anything. */
export function urlCondition(typed: string): Condition {
  const text = typed.trim().replace(/#.*/, '');
  const isWhole = /^(https?|wss?):\/\//i.test(text);
  if (text.includes('*')) {
    const glob = `${isWhole ? '' : '*'}${text.replace(/[?[\\]/g, '\\$&')}*`;
    return { field: 'url', op: 'glob', value: glob.replace(/\*+/g, '*') };
  }
  if (!isWhole) return { field: 'url', op: 'contains', value: text };
  const url = URL.parse(text);
  // Without its slash, a bare origin would also match a longer host name.
  return { field: 'url', op: 'prefix', value: url && text.split('/').length === 3 ? url.href : text };
}

export const withMethod = (condition: Condition, method = ''): Condition =>
  method ? { all: [condition, { field: 'method', op: 'equals', value: method }] } : condition;

export function jsonOf(text: string): Json | undefined {
  try {
    return parseJson(text);
  } catch {
    return undefined;
  }
}

/** What is typed is JSON if it can be, and else text. */
export function looseJson(text: string): Json {
  const json = jsonOf(text);
  return json === undefined ? text : json;
}

export const pointerFor = (field: string) =>
  field.startsWith('/') ? field : pointerOf(field.replace(/^\$\./, '').match(/[^.[\]]+/g) ?? []);

export const withScheme = (address: string, scheme: string) =>
  URL.parse(/^\w+:\/\//.test(address.trim()) ? address.trim() : `${scheme}://${address.trim()}`);

/** An origin and a path, with no closing slash or star. */
export function prefixFor(address: string, scheme: string): string {
  const url = withScheme(address, scheme);
  return url ? url.origin + url.pathname.replace(/\/?\**$/, '') : '';
}

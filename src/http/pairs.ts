// Queries, form bodies and cookies. Edits leave the spelling and order of the other pairs alone.
import { fromLooseUtf8, utf8Bytes } from './charset';

export function percentDecode(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (run) =>
    fromLooseUtf8(Uint8Array.from(run.slice(1).split('%'), (hex) => Number.parseInt(hex, 16))),
  );
}

export const percentEncode = (text: string): string =>
  text.replace(/[^\w.!~*'()-]+/gu, (run) =>
    Array.from(utf8Bytes(run), (byte) => `%${byte.toString(16).toUpperCase().padStart(2, '0')}`).join(''),
  );

export const formDecode = (text: string): string => percentDecode(text.replaceAll('+', ' '));

/** A name with no `=` has no value. */
export type Pair = [name: string, value: string | undefined];

export interface PairSyntax {
  split(text: string): string[];
  separator: string;
  decode(text: string): string;
  encode(text: string): string;
}

export const FORM: PairSyntax = {
  split: (text) => text.split('&'),
  separator: '&',
  decode: formDecode,
  encode: percentEncode,
};

export const COOKIES: PairSyntax = {
  split: (text) => text.split(';').map((piece) => piece.trim()),
  separator: '; ',
  decode: (text) => text,
  encode: (text) => text.replace(/[;\r\n\0]/g, percentEncode),
};

function readPair(piece: string, { decode }: PairSyntax): Pair {
  const at = piece.indexOf('=');
  return at < 0 ? [decode(piece), undefined] : [decode(piece.slice(0, at)), decode(piece.slice(at + 1))];
}

export const pairsOf = (text: string, syntax: PairSyntax): Pair[] =>
  syntax
    .split(text)
    .filter(Boolean)
    .map((piece) => readPair(piece, syntax));

export const pairValues = (text: string, syntax: PairSyntax, name: string): string[] =>
  pairsOf(text, syntax).flatMap(([other, value]) => (other === name ? [value ?? ''] : []));

/** Sets one name, in the place of its first use; null removes it. */
export function withPair(text: string, syntax: PairSyntax, name: string, value: string | null): string {
  const pieces = text ? syntax.split(text) : [];
  const isIt = (piece: string) => readPair(piece, syntax)[0] === name;
  const position = pieces.findIndex(isIt);
  if (position < 0 && value === null) return text;
  const rest = pieces.filter((piece) => !isIt(piece));
  if (value !== null) rest.splice(position < 0 ? rest.length : position, 0, [name, value].map(syntax.encode).join('='));
  return rest.join(syntax.separator);
}

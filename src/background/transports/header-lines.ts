// Headers as webRequest gives and takes them. Firefox spells each byte as one character, and joins cookies with line breaks.
import { fromLooseUtf8, utf8Bytes } from '../../http/charset';
import type { HeaderList } from '../../http/headers';
import type { Seen } from '../runtime/request-listener';

export type Lines = NonNullable<Seen['responseHeaders']>;

const ASCII = /^[\0-\x7f]*$/;

export const asBytes = (text: string): string =>
  ASCII.test(text) ? text : Array.from(utf8Bytes(text), (byte) => String.fromCharCode(byte)).join('');

const fromBytes = (text: string) =>
  ASCII.test(text) ? text : fromLooseUtf8(Uint8Array.from(text, (character) => character.charCodeAt(0)));

const NOT_PLAIN = /[^ -~]/;

export function headersFrom(lines: Lines = [], areBytes = false): HeaderList {
  const headers: HeaderList[number][] = [];
  for (const { name, value, binaryValue } of lines) {
    if (value !== undefined && !NOT_PLAIN.test(value)) {
      headers.push([name, value]);
      continue;
    }
    const text =
      value === undefined ? fromLooseUtf8(new Uint8Array(binaryValue ?? [])) : areBytes ? fromBytes(value) : value;
    for (const line of text.split('\n')) headers.push([name, line]);
  }
  return headers;
}

export const emptyHeaderNote = (name: string): string =>
  `The ${name} header was left out: Firefox sends none with an empty value.`;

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

export const headersFrom = (lines: Lines = [], areBytes = false): HeaderList =>
  lines.flatMap(({ name, value, binaryValue = [] }) => {
    const text = value === undefined ? fromLooseUtf8(new Uint8Array(binaryValue)) : areBytes ? fromBytes(value) : value;
    return text.split('\n').map((line) => [name, line] as const);
  });

export const emptyHeaderNote = (name: string): string =>
  `The ${name} header was left out: Firefox sends none with an empty value.`;

// The Content-Type that a web server would give a file.
import { mimes } from 'mrmime';
import { fromLooseUtf8 } from './charset';

/** The last three are where the library's table is not what a web server would send. */
const TYPES = new Map(
  Object.entries({ ...mimes, cjs: 'text/javascript', ico: 'image/x-icon', xml: 'application/xml' }),
);

const extensionOf = (name: string) => name.split('.').at(-1)?.toLowerCase() ?? '';

/** Text named so is TypeScript, and no video. */
const mayBeCode = (name: string) => /^m?ts$/.test(extensionOf(name));

/** `content` is a string if the file is text. */
export function contentTypeOf(name: string, content: string | Uint8Array): string {
  const isText = typeof content === 'string';
  const known = isText && mayBeCode(name) ? undefined : TYPES.get(extensionOf(name));
  const type = known ?? (isText ? 'text/plain' : 'application/octet-stream');
  return isText && type.startsWith('text/') && /[^\0-\x7f]/.test(content) ? `${type}; charset=utf-8` : type;
}

/** Undefined if its extension says nothing. */
export const typeByExtension = (name: string): string | undefined =>
  name.includes('.') && !mayBeCode(name) ? TYPES.get(extensionOf(name)) : undefined;

export function contentTypeOfBytes(name: string, bytes: Uint8Array): string {
  const mayBeText = mayBeCode(name) || (TYPES.get(extensionOf(name))?.startsWith('text/') ?? true);
  const text = mayBeText && !bytes.includes(0) ? fromLooseUtf8(bytes) : '\uFFFD';
  return contentTypeOf(name, text.includes('\uFFFD') ? bytes : text);
}

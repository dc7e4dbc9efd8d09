import { mimes } from 'mrmime';
import { encodeBase64 } from '../../http/base64';
import { utf8Bytes } from '../../http/charset';
import type { ResponseSpec } from '../../rules/actions/content';
import type { SourceFile } from '../types';

/** The last three are where the library's table is not what a web server would send. */
const TYPES = new Map(
  Object.entries({ ...mimes, cjs: 'text/javascript', ico: 'image/x-icon', xml: 'application/xml' }),
);

function contentTypeOf({ name, content }: SourceFile): string {
  const extension = name.split('.').at(-1)?.toLowerCase() ?? '';
  const isText = typeof content === 'string';
  // Text named so is TypeScript, and no video.
  const known = isText && /^m?ts$/.test(extension) ? undefined : TYPES.get(extension);
  const type = known ?? (isText ? 'text/plain' : 'application/octet-stream');
  return isText && type.startsWith('text/') && /[^\0-\x7f]/.test(content) ? `${type}; charset=utf-8` : type;
}

const encoded = new WeakMap<SourceFile, string>();

/** Many rules may name one file; they share one string. */
export function base64Of(file: SourceFile): string {
  const text =
    encoded.get(file) ?? encodeBase64(typeof file.content === 'string' ? utf8Bytes(file.content) : file.content);
  encoded.set(file, text);
  return text;
}

/** A response's body from a file, with a Content-Type to fit unless `headers` has one. */
export function responseFrom(
  file: SourceFile,
  headers: ResponseSpec['headers'] = {},
): Pick<ResponseSpec, 'headers' | 'base64'> {
  const hasType = Object.keys(headers).some((name) => name.toLowerCase() === 'content-type');
  return { headers: hasType ? headers : { ...headers, 'Content-Type': contentTypeOf(file) }, base64: base64Of(file) };
}

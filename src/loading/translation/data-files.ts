import { encodeBase64 } from '../../http/base64';
import { utf8Bytes } from '../../http/charset';
import { contentTypeOf } from '../../http/file-types';
import type { ResponseSpec } from '../../rules/actions/content';
import type { SourceFile } from '../types';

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
  return {
    headers: hasType ? headers : { ...headers, 'Content-Type': contentTypeOf(file.name, file.content) },
    base64: base64Of(file),
  };
}

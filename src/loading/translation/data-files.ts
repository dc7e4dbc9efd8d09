import { encodeBase64 } from '../../http/base64';
import { utf8Bytes } from '../../http/charset';
import type { ResponseSpec } from '../../rules/actions/content';
import type { SourceFile } from '../types';

const MIME_TYPES: Record<string, string> = {
  'application/json': 'json map',
  'application/octet-stream': 'bin',
  'application/pdf': 'pdf',
  'application/wasm': 'wasm',
  'application/xml': 'xml',
  'application/zip': 'zip',
  'audio/mpeg': 'mp3',
  'audio/wav': 'wav',
  'font/ttf': 'ttf',
  'font/woff': 'woff',
  'font/woff2': 'woff2',
  'image/avif': 'avif',
  'image/gif': 'gif',
  'image/jpeg': 'jpg jpeg',
  'image/png': 'png',
  'image/svg+xml': 'svg',
  'image/webp': 'webp',
  'image/x-icon': 'ico',
  'text/css': 'css',
  'text/csv': 'csv',
  'text/html': 'html htm',
  'text/javascript': 'js mjs cjs',
  'video/mp4': 'mp4',
  'video/webm': 'webm',
};

function contentTypeOf({ name, content }: SourceFile): string {
  const extension = name.split('.').at(-1)?.toLowerCase() ?? '';
  const isText = typeof content === 'string';
  const known = Object.keys(MIME_TYPES).find((type) => MIME_TYPES[type]?.split(' ').includes(extension));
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

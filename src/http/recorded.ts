// Bodies as a HAR file holds them.
import { decodeBase64 } from './base64';
import { Impossible } from './body';
import { declaredCharset, encodeText, fromLooseUtf8, isUtf8 } from './charset';

/** Where a body's JSON string is, in the bytes of a recording. */
export interface RecordedPart {
  name: string;
  from: number;
  to: number;
  isBase64: boolean;
}

export const nameOfPart = ({ name, from, to, isBase64 }: RecordedPart): string =>
  `${name}#${from}-${to}${isBase64 ? ',base64' : ''}`;

export function recordedPartOf(file: string): RecordedPart | undefined {
  const [, name, from, to, base64] = /^(.+)#(\d+)-(\d+)(,base64)?$/s.exec(file) ?? [];
  return name ? { name, from: Number(from), to: Number(to), isBase64: Boolean(base64) } : undefined;
}

/** Chromium records text that declares no charset as Windows-1252, even if it is UTF-8. This gives its bytes back. */
export function misreadBytes(text: string, type: string | undefined): Uint8Array | undefined {
  const mayBeMisread = !declaredCharset(type) && /[\xc2-\xf4][^\0-\x7f]/.test(text);
  const bytes = mayBeMisread ? encodeText(text, 'windows-1252') : undefined;
  return bytes && isUtf8(bytes) ? bytes : undefined;
}

export function recordedBodyOf(literal: Uint8Array, { isBase64 }: RecordedPart, type?: string): string | Uint8Array {
  try {
    const text = String(JSON.parse(fromLooseUtf8(literal)));
    const content = isBase64 ? decodeBase64(text) : (misreadBytes(text, type) ?? text);
    if (content !== undefined) return content;
  } catch {}
  throw new Impossible('the recorded body is damaged');
}

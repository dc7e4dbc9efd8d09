import { createMultibyteEncoder } from '@exodus/bytes/multi-byte.js';
import { createSinglebyteEncoder } from '@exodus/bytes/single-byte.js';
import { utf16fromStringLoose } from '@exodus/bytes/utf16.js';

const MULTI_BYTE = /^(gbk|gb18030|big5|euc-jp|euc-kr|iso-2022-jp|shift_jis)$/;
const STRAY_BYTE = /(?<![\ud800-\udbff])([\udc80-\udcff]+)/;
const BYTE_ORDER_MARKS = { 'utf-8': [0xef, 0xbb, 0xbf], 'utf-16le': [0xff, 0xfe], 'utf-16be': [0xfe, 0xff] };

/** Text, with the way back to its bytes. `encode` gives undefined for text that the charset cannot hold. */
export interface Decoded {
  text: string;
  charset: string;
  /** False when the bytes are not valid in their charset, and `text` only stands in for them. */
  isText: boolean;
  encode(text: string): Uint8Array | undefined;
}

export const sameBytes = (a: Uint8Array, b: Uint8Array): boolean =>
  a.length === b.length && a.every((byte, at) => byte === b[at]);

export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  if (parts.length === 1) return parts[0] as Uint8Array;
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

const STRICTLY = { fatal: true, ignoreBOM: true };
const utf8Decoder = new TextDecoder('utf-8', STRICTLY);
const encoder = new TextEncoder();

function strictDecode(bytes: Uint8Array, charset: string): string | undefined {
  try {
    return (charset === 'utf-8' ? utf8Decoder : new TextDecoder(charset, STRICTLY)).decode(bytes);
  } catch {
    return undefined;
  }
}

export const isUtf8 = (bytes: Uint8Array): boolean => strictDecode(bytes, 'utf-8') !== undefined;

/** UTF-8, with each invalid byte kept as a lone surrogate, which `utf8Bytes` turns back into that byte. */
export function fromLooseUtf8(bytes: Uint8Array): string {
  const valid = strictDecode(bytes, 'utf-8');
  if (valid !== undefined) return valid;
  const units = new Uint16Array(bytes.length);
  let length = 0;
  for (let at = 0; at < bytes.length; ) {
    const lead = bytes[at] as number;
    const extra = lead >= 0xf8 ? 0 : lead >= 0xf0 ? 3 : lead >= 0xe0 ? 2 : lead >= 0xc2 ? 1 : 0;
    let code = lead & (0x3f >> extra);
    for (let next = 1; next <= extra && code >= 0; next++) {
      const byte = bytes[at + next] ?? 0;
      code = (byte & 0xc0) === 0x80 ? (code << 6) | (byte & 0x3f) : -1;
    }
    const least = extra === 3 ? 0x10000 : extra === 2 ? 0x800 : 0x80;
    const isValid = extra > 0 && code >= least && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
    if (isValid && code > 0xffff) units[length++] = 0xd7c0 + (code >> 10);
    units[length++] = isValid ? (code > 0xffff ? 0xdc00 | (code & 0x3ff) : code) : lead < 0x80 ? lead : 0xdc00 + lead;
    at += isValid ? extra + 1 : 1;
  }
  let text = '';
  for (let at = 0; at < length; at += 8192) {
    text += Reflect.apply(String.fromCharCode, null, units.subarray(at, Math.min(length, at + 8192)));
  }
  return text;
}

export function utf8Bytes(text: string): Uint8Array {
  if (!/[\udc80-\udcff]/.test(text)) return encoder.encode(text);
  const bytes = new Uint8Array(text.length * 3);
  let length = 0;
  for (const [position, piece] of text.split(STRAY_BYTE).entries()) {
    if (position % 2 === 0) length += encoder.encodeInto(piece, bytes.subarray(length)).written;
    else for (let at = 0; at < piece.length; at++) bytes[length++] = piece.charCodeAt(at) & 0xff;
  }
  return bytes.slice(0, length);
}

export function encodeText(text: string, charset: string): Uint8Array | undefined {
  if (charset === 'utf-8') return utf8Bytes(text);
  if (charset === 'utf-16le') return utf16fromStringLoose(text, 'uint8-le');
  if (charset === 'utf-16be') return utf16fromStringLoose(text, 'uint8-be');
  try {
    return (MULTI_BYTE.test(charset) ? createMultibyteEncoder : createSinglebyteEncoder)(charset)(text);
  } catch {
    return undefined;
  }
}

function charsetNamed(label: string | undefined): string | undefined {
  if (label === undefined || /^utf-8$/i.test(label)) return label && 'utf-8';
  try {
    return new TextDecoder(label).encoding;
  } catch {
    return undefined;
  }
}

export const declaredCharset = (contentType = ''): string | undefined =>
  charsetNamed(/;\s*charset\s*=\s*["']?([\w.:-]+)/i.exec(contentType)?.[1]);

/** The charset that a page, an XML file or a stylesheet declares for itself. */
function embeddedCharset(bytes: Uint8Array, contentType: string): string | undefined {
  if (/^application\/json\b/i.test(contentType) && (bytes[0] === 0x7b || bytes[0] === 0x5b)) return undefined;
  const declaration = /html|^$/i.test(contentType)
    ? /<meta\s[^>]*?charset\s*=\s*["']?([\w.:-]+)|^<\?xml[^>]*?encoding=["']([\w.:-]+)/i
    : /^<\?xml[^>]*?encoding=["']([\w.:-]+)|^@charset "([\w.:-]+)/;
  const found = declaration.exec(String.fromCharCode(...bytes.subarray(0, 4096)).replace(/<!--.*?-->/gs, ''));
  const charset = charsetNamed(found?.[1] ?? found?.[2]);
  return charset?.startsWith('utf-16') ? 'utf-8' : charset;
}

/** Reads a body in its own charset. Whatever the bytes, encoding the same text gives them back. */
export function decodeBody(bytes: Uint8Array, contentType = ''): Decoded {
  const mayBeMarked = (bytes[0] ?? 0) >= 0xef;
  const [marked, mark = []] =
    (mayBeMarked && Object.entries(BYTE_ORDER_MARKS).find(([, m]) => m.every((b, at) => bytes[at] === b))) || [];
  const charset = marked ?? declaredCharset(contentType) ?? embeddedCharset(bytes, contentType) ?? 'utf-8';
  const content = bytes.subarray(mark.length);
  const text = strictDecode(content, charset);
  // Browsers read GBK as its superset, so a body may hold characters that only the superset can write back.
  const writer = (charset === 'gbk' ? ['gbk', 'gb18030'] : [charset]).find(
    (name) => text !== undefined && (name === 'utf-8' || sameBytes(encodeText(text, name) ?? Uint8Array.of(), content)),
  );
  if (text === undefined || !writer) return { text: fromLooseUtf8(bytes), charset, isText: false, encode: utf8Bytes };
  const encode = (edited: string) => {
    const encoded = encodeText(edited, writer) ?? (writer === 'gbk' ? encodeText(edited, 'gb18030') : undefined);
    return encoded && mark.length > 0 ? joinBytes([Uint8Array.from(mark), encoded]) : encoded;
  };
  return { text, charset, isText: true, encode };
}

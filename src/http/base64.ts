import { fromBase64any, toBase64 } from '@exodus/bytes/base64.js';

export const encodeBase64 = (bytes: Uint8Array): string => toBase64(bytes);

/** Takes either alphabet, with or without padding and line breaks. Undefined if the text is not Base64. */
export function decodeBase64(text: string): Uint8Array | undefined {
  for (const clean of [false, true]) {
    try {
      return fromBase64any(clean ? text.replace(/\s+/g, '') : text);
    } catch {}
  }
  return undefined;
}

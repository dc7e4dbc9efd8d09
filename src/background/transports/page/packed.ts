import type { Packed } from '../../../content/protocol';
import { decodeBase64, encodeBase64 } from '../../../http/base64';
import { utf8Bytes } from '../../../http/charset';

export const packed = (bytes: Uint8Array): Packed => ({ base64: encodeBase64(bytes) });

/** Undefined if it was too large to be sent. */
export const bytesOf = ({ text, base64 }: Packed = {}): Uint8Array | undefined =>
  text !== undefined ? utf8Bytes(text) : base64 !== undefined ? decodeBase64(base64) : undefined;

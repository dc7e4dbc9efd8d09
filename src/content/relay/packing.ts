import { Bytes, blobBytes, blobSize, bufferSize, isKind, unbound } from '../natives';
import type { Data, Packed } from '../protocol';

const toBase64 = unbound<string>(Bytes.prototype, 'toBase64');
const fromBase64 = unbound<Uint8Array>(Bytes, 'fromBase64');
const bufferOf = unbound<ArrayBuffer>(Object.getPrototypeOf(Bytes.prototype), 'buffer', 'get');

/** In Firefox a Blob's own promise is the page's, and no `Promise` of this world. */
const packBlob = async (blob: Data, limit: number): Promise<Packed> => pack(await blobBytes(blob), limit);

/** Only a Blob takes time. */
export function pack(data: Data, limit: number): Packed | Promise<Packed> {
  if (typeof data === 'string') return data.length > limit ? {} : { text: data };
  if (isKind(blobSize, data)) return blobSize(data) > limit ? {} : packBlob(data, limit);
  return bufferSize(data) > limit ? {} : { base64: toBase64(new Bytes(data as ArrayBuffer)) };
}

export function unpack(packed: Packed): Data {
  const { text, base64 = '' } = { __proto__: null, ...packed } as Packed;
  return text ?? bufferOf(fromBase64(Bytes, base64));
}

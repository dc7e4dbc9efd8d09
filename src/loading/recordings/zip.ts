// Playwright zips a recording with its bodies beside it. This makes one HAR file of them.
import { unzipSync } from 'fflate';
import { encodeBase64 } from '../../http/base64';
import { fromLooseUtf8, isUtf8 } from '../../http/charset';
import { LIMITS } from '../../rules/limits';
import { isObject } from '../syntax/document';

export const isZip = (bytes: Uint8Array): boolean => [0x50, 0x4b, 3, 4].every((byte, at) => bytes[at] === byte);

/** Throws an Error that says what is wrong. */
export function recordingIn(zip: Uint8Array): string {
  let room = LIMITS.harBytes;
  const take = (size: number) => {
    room -= size;
    if (room < 0) throw new Error(`unpacked, it is over the limit of ${LIMITS.harBytes / 2 ** 20} MiB`);
    return true;
  };
  const files = new Map(Object.entries(unzipSync(zip, { filter: ({ originalSize }) => take(originalSize) })));
  const [name, har] = [...files].find(([one]) => /(^|\/)[^./][^/]*\.har$/i.test(one)) ?? [];
  if (!name || !har) throw new Error('it holds no .har file');
  room = LIMITS.harBytes - har.length;
  const withBody = (_: string, value: unknown) => {
    const bytes = isObject(value) && files.get(name.replace(/[^/]*$/, '') + (value._file ?? value._sha1));
    if (!bytes) return value;
    take((bytes.length * 4) / 3);
    const body =
      isUtf8(bytes) && !bytes.includes(0)
        ? { text: fromLooseUtf8(bytes), encoding: undefined }
        : { text: encodeBase64(bytes), encoding: 'base64' };
    return { ...value, _file: undefined, ...body };
  };
  return JSON.stringify(JSON.parse(fromLooseUtf8(har).replace(/^\uFEFF/, '')), withBody, 1);
}

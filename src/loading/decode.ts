import { fromLooseUtf8, utf8Bytes } from '../http/charset';
import { LIMITS } from '../rules/limits';
import type { Problem } from '../rules/problem';
import { Lines } from './syntax/lines';
import type { SourceFile } from './types';

export function strictText(bytes: Uint8Array, encoding = 'utf-8', keepMark = false): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true, ignoreBOM: keepMark }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Rule files are mostly ASCII, so without a byte-order mark UTF-16 shows as a zero in every other byte. */
function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const head = bytes.subarray(0, 1024);
  const zeros = (parity: number) => head.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  if (Math.max(zeros(0), zeros(1)) <= head.length / 8) return 'utf-8';
  return zeros(1) > zeros(0) ? 'utf-16le' : 'utf-16be';
}

const CODE_PAGES = ['GBK', 'Windows-1252', 'Big5', 'Shift_JIS', 'EUC-KR', 'Windows-1251'];

/** Bytes do not say which code page they are in, and a wrong guess would change what rules match. So this only tells. */
function codePageProblem(file: string, bytes: Uint8Array): Problem {
  const loose = fromLooseUtf8(bytes);
  const at = loose.search(/[\udc80-\udcff]/u);
  // Part of a word in another encoding may happen to be valid UTF-8, so the sample starts where the word does.
  const start = at - (/[^\0-\x7f]*$/.exec(loose.slice(Math.max(0, at - 8), at))?.[0].length ?? 0);
  const rest = bytes.subarray(utf8Bytes(loose.slice(0, start)).length).subarray(0, 24);
  const readings = CODE_PAGES.flatMap((encoding) => {
    const sample = new TextDecoder(encoding)
      .decode(rest)
      .slice(0, 8)
      .split(/["'\r\n]/)[0];
    return sample && !/[\p{C}\uFFFD]/u.test(sample) ? [` As ${encoding} it reads "${sample}".`] : [];
  });
  const message = `The text here is not UTF-8 but in a legacy encoding. Save the file as UTF-8.${readings.join('')}`;
  return { severity: 'error', file, message, ...new Lines(loose).positionOf(at) };
}

/** The text of a rule file, from UTF-8 or UTF-16. */
export function decodeFile(
  name: string,
  bytes: Uint8Array,
): { file?: SourceFile & { content: string }; problem?: Problem } {
  const refuse = (message: string) => ({ problem: { severity: 'error', file: name, message } as const });
  if (bytes.length > LIMITS.harBytes) return refuse(TOO_LARGE);
  const encoding = encodingOf(bytes);
  const content = strictText(bytes, encoding);
  if (content !== undefined && !content.includes('\0')) return { file: { name, content } };
  if (encoding === 'utf-8' && !bytes.includes(0)) return { problem: codePageProblem(name, bytes) };
  return refuse('The file is not text in the encoding UTF-8 or UTF-16, and no rule names it as data.');
}

const inMib = (bytes: number) => `${bytes / 2 ** 20} MiB`;
export const TOO_LARGE = `The file is over the limit of ${inMib(LIMITS.fileBytes)} (${inMib(LIMITS.harBytes)} for a HAR file).`;

/** Whether the text takes more than `limit` bytes in UTF-8. */
export function isLargerThan(text: string, limit: number): boolean {
  if (text.length > limit || text.length * 3 <= limit) return text.length > limit;
  let size = text.length;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code > 0x7f) size += code > 0x7ff && (code < 0xd800 || code > 0xdfff) ? 2 : 1;
  }
  return size > limit;
}

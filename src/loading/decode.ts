import { fromLooseUtf8 } from '../http/charset';
import { printJson } from '../json/value';
import { LIMITS } from '../rules/limits';
import { messageOf, type Problem } from '../rules/problem';
import { type Reading, readingsOf, sampleOf, strictText } from './code-pages';
import { isZip, recordingIn } from './recordings/zip';
import { Lines } from './syntax/lines';
import { parseDocument } from './syntax/parse';
import type { SourceFile } from './types';

/** With a file, `problem` is a warning. */
interface Decoding {
  file?: SourceFile & { content: string };
  problem?: Problem;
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

/** Whether all that is not ASCII stands in comments, where a wrong reading changes no rule. */
function isOnlyInComments({ text }: Reading, name: string): boolean {
  try {
    const { value } = parseDocument(text, name, () => undefined);
    return typeof value === 'object' && !/[^\0-\x7f]/.test(printJson(value));
  } catch {
    return false;
  }
}

/** Bytes do not say which code page they are in, and a wrong guess would change what rules match. */
function fromCodePage(name: string, bytes: Uint8Array, chosen: string | undefined): Decoding {
  const loose = fromLooseUtf8(bytes);
  const place = { file: name, ...new Lines(loose).positionOf(loose.search(/[\udc80-\udcff]/u)) };
  if (chosen !== undefined) {
    const content = strictText(bytes, chosen);
    const message = isEncoding(chosen) ? `The file is not valid ${chosen}.` : `There is no encoding "${chosen}".`;
    return content === undefined ? { problem: { severity: 'error', message, ...place } } : { file: { name, content } };
  }
  const all = readingsOf(bytes);
  const [first, second] = all;
  if (first && ((first.isPlausible && !second?.isPlausible) || isOnlyInComments(first, name))) {
    const message = `The file is not UTF-8, and was read as ${first.encoding}: "${sampleOf(first.text)}".`;
    return { file: { name, content: first.text }, problem: { severity: 'warning', message, ...place } };
  }
  const readings = all.map(({ encoding, text }) => ({ encoding, sample: sampleOf(text) }));
  const message = [
    'The text here is not UTF-8 but in a legacy encoding, and it is not clear which. Name the encoding, or save the file as UTF-8.',
    ...readings.map(({ encoding, sample }) => `As ${encoding} it reads "${sample}".`),
  ].join(' ');
  return { problem: { severity: 'error', message, ...place, readings } };
}

export const isEncoding = (label: string): boolean => strictText(new Uint8Array(), label) !== undefined;

/** The text of a rule file, or of a zipped recording. `legacy` is the encoding to read if it is not Unicode. */
export function decodeFile(name: string, bytes: Uint8Array, legacy?: string): Decoding {
  const refuse = (message: string) => ({ problem: { severity: 'error', file: name, message } as const });
  if (bytes.length > LIMITS.harBytes) return refuse(TOO_LARGE);
  try {
    if (isZip(bytes)) return { file: { name, content: recordingIn(bytes) } };
  } catch (error) {
    return refuse(`The zip file could not be read as a recording: ${messageOf(error)}.`);
  }
  const encoding = encodingOf(bytes);
  const content = strictText(bytes, encoding);
  if (content !== undefined && !content.includes('\0')) return { file: { name, content } };
  if (encoding === 'utf-8' && !bytes.includes(0)) return fromCodePage(name, bytes, legacy);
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

// Which legacy code page is a file in? Detectors such as chardet weigh letter frequencies, and a rule file's few words
// are too few for that. This asks in which code pages all the text is everyday characters.
import { TextDecoder as StandardDecoder } from '@exodus/bytes/encoding.js';
import { encodeText } from '../http/charset';

export interface Reading {
  encoding: string;
  text: string;
  isPlausible: boolean;
}

export function strictText(bytes: Uint8Array, encoding = 'utf-8', keepMark = false): string | undefined {
  try {
    // Node 20 reads Windows-1252 as Latin-1, and its other code pages are not quite the browser's.
    return new (encoding.startsWith('utf-') ? TextDecoder : StandardDecoder)(encoding, {
      fatal: true,
      ignoreBOM: keepMark,
    }).decode(bytes);
  } catch {
    return undefined;
  }
}

const SAMPLE_CHARACTERS = 2000;
const foreignIn = (text: string) => text.match(/[^\0-\x7f]/gu)?.slice(0, SAMPLE_CHARACTERS) ?? [];

/** A double-byte code page keeps its punctuation and its everyday characters in these ranges of first bytes. */
const withLeads =
  (encoding: string, leastTrail: number, ...ranges: [number, number][]) =>
  (text: string) => {
    const isEveryday = (character: string) => {
      const [lead = 0, trail = 0] = encodeText(character, encoding) ?? [];
      return trail >= leastTrail && ranges.some(([from, to]) => lead >= from && lead <= to);
    };
    const all = foreignIn(text);
    return all.filter(isEveryday).length >= 0.9 * all.length;
  };

const wordsOf = (text: string) => text.match(/[a-z]*[^\0-\x7f][^\0-@[-`{-\x7f]*/gi) ?? [];
const SIGNS = /[‘’“”«»–—…€£°©®™§•·×¿¡№\u00a0]/g;

const isWestern = (text: string) =>
  wordsOf(text.replace(SIGNS, ' ')).every(
    (word) =>
      /^[a-zÀ-ÿŒœ]+$/i.test(word) &&
      !/[a-zß-ÿ][À-Þ]/.test(word) &&
      !/[^a-z]{3}|[×÷]/i.test(word) &&
      /[a-z]|^[àéèå]$/i.test(word),
  ) && !/[^\0-\x7f]{3}/.test(text);

const isCyrillic = (text: string) =>
  /[а-я]{3}/.test(text) &&
  wordsOf(text.replace(SIGNS, ' ')).every((word) => /^[А-ЯЁ]?[а-яёіїє]+$|^[А-ЯЁ]+$/.test(word));

const CODE_PAGES: Record<string, (text: string) => boolean> = {
  GBK: withLeads('gbk', 0xa1, [0xa1, 0xa3], [0xb0, 0xd7]),
  'Windows-1252': isWestern,
  Big5: withLeads('big5', 0x40, [0xa1, 0xc6]),
  Shift_JIS: withLeads('shift_jis', 0x40, [0x81, 0x83], [0x88, 0x98]),
  'EUC-KR': withLeads('euc-kr', 0xa1, [0xa1, 0xa3], [0xb0, 0xc8]),
  'Windows-1251': isCyrillic,
};

/** Korean fits in a part of GBK's range. This many Chinese characters would hardly all stay in that part. */
const TELLING_LENGTH = 10;

/** The readings that are valid, plausible ones first. */
export function readingsOf(bytes: Uint8Array): Reading[] {
  const valid = Object.entries(CODE_PAGES).flatMap(([encoding, fits]) => {
    const text = strictText(bytes, encoding);
    return text === undefined || /[\x80-\x9f\p{Co}]/u.test(text) ? [] : [{ encoding, text, isPlausible: fits(text) }];
  });
  const korean = valid.find(({ encoding, isPlausible }) => encoding === 'EUC-KR' && isPlausible);
  const isKorean = korean && new Set(foreignIn(korean.text)).size >= TELLING_LENGTH;
  return valid
    .map((one) => (isKorean ? { ...one, isPlausible: one === korean } : one))
    .sort((a, b) => Number(b.isPlausible) - Number(a.isPlausible));
}

export const sampleOf = (text: string): string => /[\p{L}\d]{0,8}[^\0-\x7f][^"'\r\n]{0,11}/u.exec(text)?.[0] ?? '';

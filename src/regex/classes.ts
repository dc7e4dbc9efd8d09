import { complement, type Ranges, setOf } from './ranges';

export const WORD = setOf('0-9A-Za-z_');
const DIGIT = setOf('0-9');
const SPACE = setOf('\t-\r ');
const BLANK = setOf('\t ');
export const NOT_NEWLINE = complement(setOf('\n'));

export const CLASS_ESCAPES = new Map<string, Ranges>([
  ['d', DIGIT],
  ['D', complement(DIGIT)],
  ['w', WORD],
  ['W', complement(WORD)],
  ['s', SPACE],
  ['S', complement(SPACE)],
  ['h', BLANK],
  ['H', complement(BLANK)],
  ['N', NOT_NEWLINE],
]);

export const CONTROL_ESCAPES = new Map(Object.entries({ t: 9, n: 10, v: 11, f: 12, r: 13, a: 7, e: 27, b: 8 }));

export const POSIX_CLASSES = new Map<string, Ranges>(
  Object.entries({
    alnum: setOf('0-9A-Za-z'),
    alpha: setOf('A-Za-z'),
    ascii: setOf('\0-\x7f'),
    blank: BLANK,
    cntrl: setOf('\0-\x1f\x7f'),
    digit: DIGIT,
    graph: setOf('!-~'),
    lower: setOf('a-z'),
    print: setOf(' -~'),
    punct: setOf('!-/:-@[-`{-~'),
    space: SPACE,
    upper: setOf('A-Z'),
    word: WORD,
    xdigit: setOf('0-9A-Fa-f'),
  }),
);

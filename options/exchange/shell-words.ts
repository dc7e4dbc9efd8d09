// Splits a command as a shell would, without running or expanding anything.
import { say } from '../../src/ui/say';

const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f', v: '\v', a: '\x07', e: '\x1b' };

/** The inside of bash's $'…', where a run of \x escapes spells UTF-8. */
const unescaped = (text: string) =>
  text.replace(
    /((?:\\x[\da-f]{2})+)|\\u([\da-f]{4})|\\([0-7]{1,3})|\\(.)/gis,
    (_, bytes?: string, unit?: string, octal?: string, other = '') => {
      if (bytes)
        return new TextDecoder().decode(
          Uint8Array.from(bytes.split('\\x').slice(1), (hex) => Number.parseInt(hex, 16)),
        );
      if (unit || octal) return String.fromCharCode(Number.parseInt(unit ?? octal ?? '', unit ? 16 : 8));
      return ESCAPES[other] ?? other;
    },
  );

const PIECE = /\\\r?\n|(\s+)|([|;&<>])|\$'((?:[^'\\]|\\.)*)'|'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)|(['"])|(.)/gs;

/** DevTools on Windows writes commands for cmd, which escapes with "^". */
const withoutCarets = (command: string) =>
  command.replace(/\^\r?\n(\r?\n)?|\^(.)/g, (_, lineBreak, character) => character ?? (lineBreak ? '\n' : ' '));

export function shellWords(command: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  const text = /^\s*\S+\s+\^"|\s\^\r?\n/.test(command) ? withoutCarets(command) : command;
  for (const [, space, operator, dollar, single, double, escaped, open, plain] of text.matchAll(PIECE)) {
    if (open) throw new Error(say('The command has a quote that is never closed.'));
    // An "&" inside a word is far more often a URL that nobody quoted.
    if (operator && word === undefined) break;
    const piece =
      operator ??
      single ??
      escaped ??
      plain ??
      (dollar && unescaped(dollar)) ??
      double?.replace(/\\(["\\$`])|\\\n/g, '$1');
    if (piece !== undefined) word = (word ?? '') + piece;
    else if (space && word !== undefined) {
      words.push(word);
      word = undefined;
    }
  }
  return word === undefined ? words : [...words, word];
}

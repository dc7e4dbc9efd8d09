// JSON as people write it. No library takes all of: comments, trailing commas, single quotes, bare keys,
// stray backslashes and several values in a row, and also gives positions.
import { endOfValue, skipTrivia } from '../../json/scan';
import { LIMITS } from '../../rules/limits';
import { type Document, exactDigits, SyntaxProblem, type TextRange, TOO_DEEP } from './document';

const NUMBER = /[+-]?(?:0x[\da-f]+|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)(?![\w.])/iy;
const WORD = /[\p{L}\p{N}_$-]+/uy;
const PLAIN_RUN = { '"': /[^"\\\r\n]*/y, "'": /[^'\\\r\n]*/y };
const WORDS = new Map<string, unknown>([
  ['true', true],
  ['false', false],
  ['null', null],
]);
const ESCAPES: Record<string, string> = {
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  '"': '"',
  "'": "'",
  '/': '/',
  '\\': '\\',
};

export class JsonParser {
  readonly warnings: Document['warnings'] = [];

  constructor(
    private readonly text: string,
    public at = 0,
    private readonly keepsDigits = false,
  ) {}

  /** The next character that is neither space nor comment. */
  peek(): string | undefined {
    this.at = skipTrivia(this.text, this.at);
    return this.text[this.at];
  }

  value(depth = 0): unknown {
    const next = this.peek();
    if (next === '"' || next === "'") return this.string(next);
    if (next === '[' || next === '{') {
      if (depth === LIMITS.nesting) throw new SyntaxProblem(TOO_DEEP, this.at);
      const members: [string, unknown][] = [];
      this.children((key) => members.push([key, this.value(depth + 1)]));
      return next === '[' ? members.map(([, item]) => item) : Object.fromEntries(members);
    }
    const digits = this.take(NUMBER);
    if (digits) {
      const size = Number(digits.replace(/^[+-]/, ''));
      return (this.keepsDigits ? exactDigits(digits) : undefined) ?? (digits[0] === '-' ? -size : size);
    }
    const start = this.at;
    const word = this.take(WORD)?.toLowerCase() ?? '';
    if (WORDS.has(word)) return WORDS.get(word);
    this.at = start;
    return this.expected('a value');
  }

  /** Calls `read` at the start of each member or item of the object or list that opens here. It must pass over the value. */
  children(read: (key: string) => void): void {
    const close = this.text[this.at++] === '{' ? '}' : ']';
    for (let index = 0; this.peek() !== close; index++) {
      read(close === '}' ? this.key() : String(index));
      if (this.peek() === ',') this.at++;
      else if (this.peek() !== close) this.expected(`"," or "${close}"`);
    }
    this.at++;
  }

  /** Like `children`, for the values of the whole text. */
  topLevel(read: (key: string) => void): void {
    for (let index = 0; this.peek() !== undefined; index++) {
      if (index > 0 && this.peek() !== '{' && this.peek() !== '[') this.expected('the end of the file');
      read(String(index));
      if (this.peek() === ',') this.at++;
    }
  }

  /** Passes over a value without building it. Only a number or a word has its syntax checked. */
  skip(): TextRange {
    const first = this.peek();
    const from = this.at;
    if (first === '{' || first === '[' || first === '"' || first === "'") this.at = endOfValue(this.text, from);
    else this.value();
    return { from, to: this.at };
  }

  private key(): string {
    const next = this.peek();
    const key =
      next === '"' || next === "'" ? this.string(next) : (this.take(WORD) ?? this.expected('a field name or "}"'));
    if (this.peek() !== ':') this.expected('":"');
    this.at++;
    return key;
  }

  private string(quote: '"' | "'"): string {
    const start = this.at++;
    let result = '';
    let stray: string | undefined;
    for (;;) {
      result += this.take(PLAIN_RUN[quote]);
      const next = this.text[this.at++];
      if (next === quote) break;
      if (next !== '\\') throw new SyntaxProblem('This text has no closing quote on its line.', start);
      const code = this.take(/u[\da-fA-F]{4}/y);
      const letter = this.text[this.at] ?? '';
      if (code) result += String.fromCharCode(Number.parseInt(code.slice(1), 16));
      else if (ESCAPES[letter]) result += ESCAPES[this.text[this.at++] as string];
      else if (!this.take(/\r\n?|\n/y)) {
        stray ??= letter;
        result += '\\';
      }
    }
    if (stray !== undefined) {
      const message = `"\\${stray}" is no JSON escape, so the backslash is kept. Write "\\\\${stray}".`;
      this.warnings.push({ message, offset: start });
    }
    return result;
  }

  private take(sticky: RegExp): string | undefined {
    sticky.lastIndex = this.at;
    if (!sticky.test(this.text)) return undefined;
    const from = this.at;
    this.at = sticky.lastIndex;
    return this.text.slice(from, this.at);
  }

  private expected(what: string): never {
    const start = this.at;
    const found = this.take(/[\p{L}\p{N}_.-]{1,30}|\/\*|./suy);
    const hint =
      found === '/*'
        ? ' This comment is never closed.'
        : /[“”‘’，：]/.test(found ?? '')
          ? ' Use plain ASCII punctuation.'
          : '';
    throw new SyntaxProblem(
      `Expected ${what}, found ${found ? JSON.stringify(found) : 'the end of the file'}.${hint}`,
      start,
    );
  }
}

// JSON as people write it. No library takes all of: comments, trailing commas, single quotes, bare keys,
// stray backslashes and several values in a row, and also gives positions.
import { LIMITS } from '../../rules/limits';
import { type Document, exactDigits, SyntaxProblem, type TextRange, TOO_DEEP } from './document';

const GAP = /\s+|(?:\/\/|#)[^\r\n]*|\/\*.*?\*\//sy;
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

export class JsonScanner {
  readonly warnings: Document['warnings'] = [];

  constructor(
    private readonly text: string,
    public at = 0,
    private readonly keepsDigits = false,
  ) {}

  /** The next character that is neither space nor comment. */
  peek(): string | undefined {
    for (;;) {
      const code = this.text.charCodeAt(this.at);
      if (code === 0x20 || code === 0x0a) this.at++;
      else if ((code > 0x2f && code < 0x7f) || code === 0x22 || code === 0x2c || !this.take(GAP))
        return this.text[this.at];
    }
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

  /** Passes over a value without building it or checking its syntax, and tells how deep it nests. */
  skip(): TextRange & { depth: number } {
    const first = this.peek();
    const from = this.at;
    if (first === '{' || first === '[' || first === '"' || first === "'") {
      const depth = this.skipNested();
      return { from, to: this.at, depth };
    }
    this.value();
    return { from, to: this.at, depth: 0 };
  }

  /** Returns how deep the value nests. */
  private skipNested(): number {
    const { text } = this;
    let depth = 0;
    let deepest = 0;
    do {
      const code = text.charCodeAt(this.at);
      if (code === 0x22 || code === 0x27) this.skipString(code === 0x22 ? '"' : "'");
      else if (!((code === 0x2f || code === 0x23) && this.take(GAP))) this.at++;
      if (code === 0x7b || code === 0x5b) deepest = Math.max(deepest, ++depth);
      else if (code === 0x7d || code === 0x5d) depth--;
    } while (depth > 0 && this.at < text.length);
    return deepest;
  }

  private skipString(quote: string): void {
    const { text } = this;
    let slashes: number;
    do {
      this.at = text.indexOf(quote, this.at + 1);
      if (this.at < 0) this.at = text.length;
      for (slashes = 0; text.charCodeAt(this.at - 1 - slashes) === 0x5c; ) slashes++;
    } while (slashes % 2 === 1 && this.at < text.length);
    this.at++;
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

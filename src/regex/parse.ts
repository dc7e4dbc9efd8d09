// Rule files carry regexes written for JavaScript, Go, Rust, PCRE and Java. No library reads them all, so this does.
import { CLASS_ESCAPES, CONTROL_ESCAPES, NOT_NEWLINE, POSIX_CLASSES } from './classes';
import { codeOf, complement, EVERYTHING, type Ranges, unicodeProperty, union, withBothCases } from './ranges';
import { type Anchor, anchor, character, literalText, type Node, sequence, type Tree, unrolledSize } from './tree';

const MAX_DEPTH = 64;
const MAX_SIZE = 200_000;
const ANCHOR_ESCAPES: Record<string, Anchor> = { A: 'start', z: 'end', b: 'word', B: 'notWord' };

type Flags = Set<string>;
type Backreference = Extract<Node, { kind: 'backreference' }>;

export class RegexError extends Error {}

/** Throws a RegexError that names the cause and the position. */
export function parseRegex(source: string, ignoreCase = false): Tree {
  return new Parser(source).parse(new Set(ignoreCase ? 'i' : ''));
}

class Parser {
  private at = 0;
  private depth = 0;
  private groupCount = 0;
  private readonly names = new Map<string, number>();
  private readonly references: [Backreference, string][] = [];

  constructor(private readonly source: string) {}

  parse(flags: Flags): Tree {
    const root = this.choice(flags);
    if (this.at < this.source.length) this.fail('unmatched ")"');
    for (const [node, name] of this.references) {
      node.index = this.names.get(name) ?? Number(name);
      if (!(node.index >= 1 && node.index <= this.groupCount)) throw new RegexError(`there is no group ${name}`);
    }
    if (unrolledSize(root) > MAX_SIZE) throw new RegexError('its counted repeats are too large');
    return { root, groupCount: this.groupCount, names: this.names };
  }

  private fail(cause: string, at = this.at): never {
    throw new RegexError(`${cause} at character ${at + 1}`);
  }

  private take(sticky: RegExp): RegExpExecArray | null {
    sticky.lastIndex = this.at;
    const found = sticky.exec(this.source);
    if (found) this.at = sticky.lastIndex;
    return found;
  }

  private nextCharacter(): string {
    return this.take(/./suy)?.[0] ?? this.fail('the pattern ends too early');
  }

  private choice(flags: Flags): Node {
    const options = [this.sequence(flags)];
    while (this.take(/\|/y)) options.push(this.sequence(flags));
    return options.length === 1 ? (options[0] as Node) : { kind: 'choice', options };
  }

  private sequence(flags: Flags): Node {
    const items: Node[] = [];
    for (;;) {
      if (flags.has('x')) this.take(/(?:\s|#.*)*/y);
      const next = this.source[this.at];
      if (next === undefined || next === '|' || next === ')') return { kind: 'sequence', items };
      const switched = next === '(' && this.take(/\(\?(?:#[^)]*|(?=[^)])([imsxuU]*)(?:-([imsxuU]+))?)\)/y);
      if (switched) switchFlags(flags, switched[1], switched[2]);
      else items.push(this.quantified(this.atom(flags), flags));
    }
  }

  private quantified(body: Node, flags: Flags): Node {
    if (flags.has('x')) this.take(/\s*/y);
    const found = this.take(/(?:([*+?])|\{(\d+)(,(\d*))?\})([?+]?)/y);
    if (!found) return body;
    const [, sign, least, comma, most, mode] = found;
    const min = sign ? Number(sign === '+') : Number(least);
    const isOpen = sign ? sign !== '?' : comma && !most;
    const max = isOpen ? Infinity : sign ? 1 : Number(most ?? least);
    if (max < min) this.fail('the numbers in {} are out of order', found.index);
    const repeat: Node = { kind: 'repeat', body, min, max, lazy: (mode === '?') !== flags.has('U') };
    return mode === '+' ? { kind: 'atomic', body: repeat } : repeat;
  }

  private atom(flags: Flags): Node {
    const start = this.at;
    const next = this.nextCharacter();
    switch (next) {
      case '(':
        return this.group(new Set(flags), start);
      case '[':
        return this.characterClass(flags, start);
      case '\\':
        return this.escape(flags);
      case '.':
        return { kind: 'set', ranges: flags.has('s') ? EVERYTHING : NOT_NEWLINE };
      case '^':
        return anchor(flags.has('m') ? 'lineStart' : 'start');
      case '$':
        return anchor(flags.has('m') ? 'lineEnd' : 'end');
      case '*':
      case '+':
      case '?':
        return this.fail(`"${next}" has nothing to repeat`, start);
      default:
        return character(next, flags.has('i'));
    }
  }

  private group(flags: Flags, start: number): Node {
    const body = () => {
      if (++this.depth > MAX_DEPTH) this.fail(`groups nest more than ${MAX_DEPTH} deep`);
      const inner = this.choice(flags);
      if (!this.take(/\)/y)) this.fail('no ")" closes the group that opens', start);
      this.depth--;
      return inner;
    };
    const look = this.take(/\?(<?)([=!])/y);
    if (look) return { kind: 'look', behind: look[1] === '<', negated: look[2] === '!', body: body() };
    if (this.take(/\?>/y)) return { kind: 'atomic', body: body() };
    const reference = this.take(/\?P=(\w+)\)/y)?.[1];
    if (reference) return this.backreference(reference, flags);
    const scoped = this.take(/\?([imsxuU]*)(?:-([imsxuU]+))?:/y);
    if (scoped) {
      switchFlags(flags, scoped[1], scoped[2]);
      return body();
    }
    const name = this.take(/\?P?[<']([\p{L}\w$]+)[>']/uy)?.[1];
    if (this.source[this.at] === '?') this.fail('unknown kind of group', start);
    const index = ++this.groupCount;
    if (name && this.names.has(name)) this.fail(`a second group is named "${name}"`, start);
    if (name) this.names.set(name, index);
    return { kind: 'group', index, body: body() };
  }

  private backreference(name: string, flags: Flags): Node {
    const node: Backreference = { kind: 'backreference', index: 0, ignoreCase: flags.has('i') };
    this.references.push([node, name]);
    return node;
  }

  private escape(flags: Flags): Node {
    const at = ANCHOR_ESCAPES[this.take(/[AzbB]/y)?.[0] ?? ''];
    if (at) return anchor(at);
    if (this.take(/Z/y)) return parseRegex('(?=\\n?\\z)').root;
    if (this.take(/R/y)) return parseRegex('\\r\\n|[\\n-\\r]').root;
    const quoted = this.take(/Q(.*?)(?:\\E|$)/sy);
    if (quoted) return literalText(quoted[1] ?? '', flags.has('i'));
    if (this.take(/E/y)) return sequence();
    const reference = this.take(/(?![0-3][0-7]{2})([1-9]\d?)|[kg][<{']([\p{L}\w$]+)[>}']/uy);
    if (reference) return this.backreference(reference[1] ?? reference[2] ?? '', flags);
    const escaped = this.escapedSet();
    return typeof escaped === 'number'
      ? character(String.fromCodePoint(escaped), flags.has('i'))
      : { kind: 'set', ranges: escaped };
  }

  private escapedSet(): number | Ranges {
    const start = this.at - 1;
    const pair = this.take(/u(d[89ab][\da-f]{2})\\u(d[c-f][\da-f]{2})/iy);
    if (pair) return codeOf(String.fromCharCode(...pair.slice(1).map((hex) => Number.parseInt(hex, 16))));
    const hex = this.take(/[xu]\{([\da-fA-F]+)\}|x([\da-fA-F]{1,2})|u([\da-fA-F]{4})/y);
    if (hex) {
      const code = Number.parseInt(hex[1] ?? hex[2] ?? hex[3] ?? '', 16);
      return code > 0x10ffff ? this.fail('no such character', start) : code;
    }
    const octal = this.take(/[0-7]{1,3}/y);
    if (octal) return Number.parseInt(octal[0], 8);
    const control = this.take(/c([a-zA-Z])/y)?.[1];
    if (control) return codeOf(control) % 32;
    const property = this.take(/([pP])(?:\{(\^?)([^}]*)\}|([A-Z]))/y);
    if (property) {
      const name = property[3] ?? property[4] ?? '';
      const set = POSIX_CLASSES.get(name.toLowerCase()) ?? unicodeProperty(name);
      if (!set) this.fail(`unknown Unicode property "${name}"`, start);
      return (property[1] === 'P') !== Boolean(property[2]) ? complement(set) : set;
    }
    const next = this.nextCharacter();
    if ('GKXC'.includes(next)) this.fail(`"\\${next}" is not supported`, start);
    return CLASS_ESCAPES.get(next) ?? CONTROL_ESCAPES.get(next) ?? codeOf(next);
  }

  private characterClass(flags: Flags, start: number): Node {
    // JavaScript's "any character". Elsewhere a "]" in first place is a member of the class.
    if (this.take(/\^\](?=[*+]|[^\]]*$)/y)) return { kind: 'set', ranges: EVERYTHING };
    const negated = this.take(/\^/y);
    const members: Ranges[] = [];
    do {
      if (this.at >= this.source.length) this.fail('no "]" closes the class that opens', start);
      const from = this.classMember();
      const to = typeof from === 'number' && this.take(/-(?=[^\]])/y) ? this.classMember() : from;
      if (typeof from !== 'number') members.push(from);
      else if (typeof to !== 'number') members.push([[from, from]], character('-').ranges, to);
      else if (to < from) this.fail('a range in the class is out of order', start);
      else members.push([[from, to]]);
    } while (!this.take(/\]/y));
    const set = union(members.flat());
    const cased = flags.has('i') ? withBothCases(set) : set;
    return { kind: 'set', ranges: negated ? complement(cased) : cased };
  }

  private classMember(): number | Ranges {
    const posix = this.take(/\[:(\^?)(\w+):\]/y);
    if (posix) {
      const set = POSIX_CLASSES.get(posix[2] ?? '') ?? this.fail(`unknown class "${posix[0]}"`, posix.index);
      return posix[1] ? complement(set) : set;
    }
    const next = this.nextCharacter();
    return next === '\\' ? this.escapedSet() : codeOf(next);
  }
}

function switchFlags(flags: Flags, on = '', off = ''): void {
  for (const flag of on) flags.add(flag);
  for (const flag of off) flags.delete(flag);
}

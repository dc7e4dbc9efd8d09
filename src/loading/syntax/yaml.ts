import {
  CORE_SCHEMA,
  constructFromEvents,
  EVENT_ID,
  type Event,
  getScalarValue,
  mergeTag,
  parseEvents,
  SCALAR_STYLE,
  YAMLException,
} from 'js-yaml';
import type { Json } from '../../json/value';
import { LIMITS } from '../../rules/limits';
import { type Document, exactDigits, isObject, type Path, SyntaxProblem, type TextRange, TOO_DEEP } from './document';

const SCHEMA = CORE_SCHEMA.withTags(mergeTag);
/** A container with fewer events than this is walked again when it is asked for. */
const WORTH_KEEPING = 256;
const PADDING = '    ';
/** How many characters may be parsed again in all, to move brackets. */
const REPARSE_BUDGET = 2 ** 24;

/** Finds nodes in the parser's flat list of events. A node is the position of its first event. */
class Outline {
  readonly documents: number[] = [];
  cycle?: { alias: string; offset: number };
  /** For each node, the position just past it. */
  private readonly ends: Uint32Array;
  private readonly aliases = new Map<number, number | undefined>();
  private readonly kept = new Map<number, Map<string, number>>();

  constructor(
    private readonly text: string,
    private readonly events: Event[],
  ) {
    this.ends = Uint32Array.from(events, (_, at) => at + 1);
    const open: number[] = [];
    const anchors = new Map<string, number>();
    for (const [at, event] of events.entries()) {
      const anchor = 'anchorStart' in event && event.anchorStart >= 0 && text.slice(event.anchorStart, event.anchorEnd);
      if (anchor && event.type === EVENT_ID.ALIAS) this.aliases.set(at, anchors.get(anchor));
      else if (anchor) anchors.set(anchor, at);
      if (anchor && event.type === EVENT_ID.ALIAS && open.includes(anchors.get(anchor) ?? -1))
        this.cycle ??= { alias: `*${anchor}`, offset: event.anchorStart - 1 };
      if (event.type === EVENT_ID.DOCUMENT) this.documents.push(at + 1);
      if (event.type === EVENT_ID.POP) this.ends[open.pop() ?? 0] = at + 1;
      else if (event.type !== EVENT_ID.SCALAR && event.type !== EVENT_ID.ALIAS) open.push(at);
    }
  }

  childOf(given: number | undefined, key: PropertyKey): number | undefined {
    const node = this.aliases.get(given ?? -1) ?? given ?? -1;
    const type = this.events[node]?.type;
    if (type !== EVENT_ID.MAPPING && type !== EVENT_ID.SEQUENCE) return undefined;
    let children = this.kept.get(node);
    if (!children) {
      children = new Map();
      for (let at = node + 1; at < this.endOf(node) - 1; at = this.endOf(at)) {
        const name = type === EVENT_ID.MAPPING ? this.scalarAt(at) : String(children.size);
        if (type === EVENT_ID.MAPPING) at = this.endOf(at);
        children.set(name, at);
      }
      if (this.endOf(node) - node > WORTH_KEEPING) this.kept.set(node, children);
    }
    return children.get(String(key));
  }

  scalarAt(node = -1): string {
    const event = this.events[this.aliases.get(node) ?? node];
    return event?.type === EVENT_ID.SCALAR ? getScalarValue(this.text, event) : '';
  }

  /** Undefined for a value that is left blank. */
  rangeOf(node = -1): TextRange | undefined {
    const event = this.events[node];
    if (event?.type === EVENT_ID.ALIAS) return { from: event.anchorStart - 1, to: event.anchorEnd };
    if (event?.type === EVENT_ID.SCALAR) {
      const quote = Number(event.style === SCALAR_STYLE.SINGLE_QUOTED || event.style === SCALAR_STYLE.DOUBLE_QUOTED);
      return event.valueStart < 0 ? undefined : { from: event.valueStart - quote, to: event.valueEnd + quote };
    }
    if (!event || !('start' in event)) return undefined;
    let last: TextRange | undefined;
    for (let at = this.endOf(node) - 1; !last && at > node; at--) last = this.rangeOf(at);
    return { from: event.start, to: last?.to ?? event.start + 2 };
  }

  private endOf(node: number): number {
    return this.ends[node] ?? this.events.length;
  }
}

/** Aliases can make a small text stand for an endless or an enormous value. */
function checkExtent(root: unknown, textLength: number, outline: Outline): void {
  const cycle = outline.cycle;
  if (cycle)
    throw new SyntaxProblem(
      `The YAML alias ${cycle.alias} stands inside what it names, which makes a cycle.`,
      cycle.offset,
    );
  let room = Math.min(LIMITS.fileBytes, 100_000 + 100 * textLength);
  const visit = (value: unknown, depth: number) => {
    room -= typeof value === 'string' ? value.length : 1;
    if (room < 0) throw new SyntaxProblem('The YAML aliases stand for far more than the file holds.', 0);
    if (typeof value !== 'object' || value === null) return;
    if (depth === LIMITS.nesting) throw new SyntaxProblem(TOO_DEEP, 0);
    for (const child of Object.values(value)) visit(child, depth + 1);
  };
  visit(root, 0);
}

interface Parsed {
  outline: Outline;
  values: unknown[];
  /** From an offset in the text that was parsed to one in the file. */
  offsetOf(offset: number): number;
}

/** Strict YAML refuses a "]" or "}" that stands under its key. Most tools take it, so such a bracket is moved right. */
function parse(given: string): Parsed {
  const padded: number[] = [];
  const offsetOf = (offset: number) => offset - PADDING.length * padded.filter((at) => at < offset).length;
  for (let text = given; ; ) {
    try {
      const events = parseEvents(text, { maxDepth: 4 * LIMITS.nesting });
      const values = constructFromEvents(events, { source: text, schema: SCHEMA, json: true });
      return { outline: new Outline(text, events), values, offsetOf };
    } catch (error) {
      if (!(error instanceof YAMLException)) throw error;
      const at = error.mark?.position ?? 0;
      const isBracket = error.reason === 'deficient indentation' && /^\n *[\]}]$/.test(lineUpTo(text, at));
      if (!isBracket || padded.length * text.length > REPARSE_BUDGET) throw problemOf(error, text, offsetOf(at));
      padded.push(at);
      text = text.slice(0, at) + PADDING + text.slice(at);
    }
  }
}

const lineUpTo = (text: string, at: number) => text.slice(Math.max(0, text.lastIndexOf('\n', at)), at + 1);

function problemOf({ reason }: YAMLException, text: string, offset: number): SyntaxProblem {
  const tab = /^ *\t/m.exec(text.slice(0, text.indexOf('\n', offset + 1) >>> 0));
  if (tab)
    return new SyntaxProblem(
      'Not valid YAML: this line is indented with a tab. Use spaces.',
      tab.index + tab[0].length - 1,
    );
  const hint = text.includes('\u00A0') ? ' The file holds no-break spaces, which YAML does not take for spaces.' : '';
  return new SyntaxProblem(/maxDepth/.test(reason) ? TOO_DEEP : `Not valid YAML: ${reason}.${hint}`, offset);
}

/** Throws a SyntaxProblem. */
export function parseYamlDocument(text: string): Document {
  // A line break in place of the byte-order mark keeps every offset.
  const { outline, values: all, offsetOf } = parse(text.replace(/^\uFEFF/, '\n'));
  const values = all.filter((one) => one !== null);
  const roots = outline.documents.filter((_, at) => all[at] !== null);
  const value = values.length > 1 ? values : values[0];
  checkExtent(value, text.length, outline);

  /** The node at each step of a path, from the root on. */
  function nodesOn(path: Path): (number | undefined)[] {
    const nodes = [roots[values.length > 1 ? Number(path[0]) : 0]];
    for (const key of path.slice(values.length > 1 ? 1 : 0)) nodes.push(outline.childOf(nodes.at(-1), key));
    return nodes;
  }

  function withDigits(plain: unknown, node: number | undefined): unknown {
    if (Array.isArray(plain)) return plain.map((item, index) => withDigits(item, outline.childOf(node, index)));
    if (!isObject(plain)) return typeof plain === 'number' ? (exactDigits(outline.scalarAt(node)) ?? plain) : plain;
    return Object.fromEntries(
      Object.entries(plain).map(([key, item]) => [key, withDigits(item, outline.childOf(node, key))]),
    );
  }

  const valueAt = (path: Path) =>
    path.reduce<unknown>((inner, key) => (inner as Record<PropertyKey, unknown> | undefined)?.[key], value);
  return {
    value,
    rangeOf(path) {
      const range = nodesOn(path).reduceRight<TextRange | undefined>(
        (found, node) => found ?? outline.rangeOf(node),
        undefined,
      );
      return range ? { from: offsetOf(range.from), to: offsetOf(range.to) } : { from: 0, to: text.length };
    },
    exactAt: (path) => withDigits(valueAt(path), nodesOn(path).at(-1)) as Json,
    warnings: [],
  };
}

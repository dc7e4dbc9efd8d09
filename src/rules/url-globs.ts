// Which URLs could a condition match? The answer may be too wide, never too narrow. Claims and the index rest on it.
import { textOf } from '../json/value';
import { childrenOf as childNodes, type Node } from '../regex/tree';
import { type Comparison, type Condition, isComparison, traitsOf } from './condition';
import { spelled, treeOf } from './patterns';

/**
 * A pattern over a whole URL. URLs are printable ASCII, which leaves other characters free to be markers:
 * WILD is any run, and a letter moved up by CASELESS is that letter in either case.
 */
export type UrlGlob = string;

export const WILD = '\0';
const START = '\x01';
const END = '\x02';
const CASELESS = 0x100;
const CASELESS_LETTERS = /[\u0161-\u017a]+/g;
const MAX_VARIANTS = 16;

const shift = (text: string, by: number) => text.replace(/./g, (one) => String.fromCharCode(one.charCodeAt(0) + by));
export const tidy = (glob: string): UrlGlob => glob.replace(/\0+/g, WILD);

export const inLowerCase = (glob: UrlGlob): UrlGlob =>
  glob.replace(CASELESS_LETTERS, (letters) => shift(letters, -CASELESS)).toLowerCase();

/** For matchers that cannot ignore case. A scheme and a host are always in lower case; other letters become wild. */
export const withExactCase = (glob: UrlGlob): UrlGlob =>
  tidy(
    glob
      .replace(/^[^\0/]*(\/\/[^\0/]*)?/, (origin) => origin.replace(CASELESS_LETTERS, (run) => shift(run, -CASELESS)))
      .replace(CASELESS_LETTERS, WILD),
  );

/** For a glob with no caseless letters. */
export function globMatches(glob: UrlGlob, text: string): boolean {
  if (glob.indexOf(WILD) === glob.length - 1 && glob) return text.startsWith(glob.slice(0, -1));
  const [first = '', ...others] = glob.split(WILD);
  const last = others.pop();
  if (last === undefined) return glob === text;
  let at = first.length;
  for (const literal of others) {
    const found = text.indexOf(literal, at);
    if (found < 0) return false;
    at = found + literal.length;
  }
  return text.startsWith(first) && text.endsWith(last) && text.length - last.length >= at;
}

/** Globs that between them cover every URL for which the condition can hold. */
export function urlGlobsOf(condition: Condition | undefined): UrlGlob[] {
  if (!condition || 'not' in condition) return [WILD];
  if (isComparison(condition)) return comparisonGlobs(condition).map(tidy);
  if ('any' in condition) {
    const globs = [...new Set(condition.any.flatMap(urlGlobsOf))];
    return globs.includes(WILD) ? [WILD] : globs;
  }
  return condition.all.map(urlGlobsOf).reduce((a, b) => (narrowness(b) > narrowness(a) ? b : a), [WILD]);
}

const narrowness = (globs: UrlGlob[]) =>
  globs.reduce((least, glob) => Math.min(least, glob.replace(/^\w+:\/\/|\0/g, '').length), Infinity);

function comparisonGlobs(comparison: Comparison): string[] {
  const { field, transform, op, value = '' } = comparison;
  if (transform?.length) return [WILD];
  if (field === 'query' || field === 'queryName') return [`${WILD}?${WILD}`];
  if (!['url', 'scheme', 'host', 'path', 'queryString'].includes(field)) return [WILD];
  const { caseless, spelling } = traitsOf(comparison);
  const literal = (text: string) => {
    const plain = spelled(text, spelling).replace(/[^!-~]/g, WILD);
    return caseless ? plain.replace(/[a-z]+/gi, (letters) => shift(letters.toLowerCase(), CASELESS)) : plain;
  };
  const text = textOf(value);
  let globs = [WILD];
  if (op === 'equals') globs = [literal(text)];
  else if (op === 'in' && Array.isArray(value)) globs = value.map((one) => literal(textOf(one)));
  else if (op === 'resembles' && field === 'url')
    globs = ['', `?${WILD}`].map((end) => literal(text.replace(/\?.*/s, '')) + end);
  else if (op === 'prefix') globs = [literal(text) + WILD];
  else if (op === 'suffix' || op === 'domain') globs = [WILD + literal(text)];
  else if (op === 'contains') globs = [WILD + literal(text) + WILD];
  else if (op === 'regex' || op === 'glob') globs = variantsOf(treeOf(op, text, caseless, spelling).root).map(anchored);
  return globs.flatMap((glob) => {
    if (field === 'url') return [glob];
    if (field === 'scheme') return [`${inLowerCase(glob)}://${WILD}`];
    if (field === 'queryString') return [`${WILD}?${glob}`];
    if (tidy(glob) === WILD) return [WILD];
    const [part, ends] = field === 'host' ? [inLowerCase(glob), [`/${WILD}`, `:${WILD}`]] : [glob, ['', `?${WILD}`]];
    return part.endsWith(WILD) ? [WILD + part] : ends.map((end) => WILD + part + end);
  });
}

function anchored(variant: string): string {
  const text = WILD + variant + WILD;
  const fromStart = text.slice(text.lastIndexOf(START) + 1);
  return fromStart.includes(END) ? fromStart.slice(0, fromStart.indexOf(END)) : fromStart;
}

function variantsOf(node: Node): string[] {
  switch (node.kind) {
    case 'set': {
      const codes = node.ranges.map(([from, to]) => (from === to && from > 0x20 && from < 0x7f ? from : -1));
      const [first = -1, second] = codes;
      if (codes.length === 1 && first > 0) return [String.fromCharCode(first)];
      const isLetter = codes.length === 2 && first >= 0x41 && first <= 0x5a && second === first + 0x20;
      return [isLetter ? String.fromCharCode(first + 0x20 + CASELESS) : WILD];
    }
    case 'anchor':
      return [node.at === 'start' ? START : node.at === 'end' ? END : ''];
    case 'look':
      return [''];
    case 'backreference':
      return [WILD];
    case 'choice': {
      const variants = node.options.flatMap(variantsOf);
      return variants.length > 4 * MAX_VARIANTS ? [WILD] : variants;
    }
    case 'repeat': {
      const once = variantsOf(node.body);
      if (node.max === 0 || (node.min === 0 && (node.max > 1 || once.includes(WILD)))) return [WILD];
      if (node.min === 0) return ['', ...once];
      return node.max === 1 ? once : once.map((variant) => variant + WILD);
    }
    default:
      return childNodes(node).reduce(
        (heads, child) => {
          const all = variantsOf(child);
          const isFew = all.length === 1 || heads.length === 1 || heads.length * all.length <= MAX_VARIANTS;
          return heads.flatMap((head) => (isFew ? all : [WILD]).map((tail) => head + tail));
        },
        [''],
      );
  }
}

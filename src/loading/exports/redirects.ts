// The two ways in which tools spell a redirect: a new URL with captures in it, or a replacement within the old one.
import { percentEncode } from '../../http/pairs';
import { parseRegex } from '../../regex/parse';
import { includes } from '../../regex/ranges';
import type { Node, Tree } from '../../regex/tree';
import type { Action } from '../../rules/actions';
import { brief } from '../../rules/actions/definition';
import { regexProblem } from '../../rules/patterns';
import type { Step } from '../../rules/steps';
import { constantText, escapeTemplate } from '../../rules/template';
import { compact } from '../translation/build';
import type { Cursor } from '../translation/cursor';
import type { Part } from './carry';
import { dataUrlAt } from './data-url';

export type Effect = Pick<Part, 'let' | 'do'>;

const UNREACHABLE =
  /^(file|about|javascript|data|blob|filesystem|view-source|devtools|wss?|chrome[\w-]*|moz-extension)$/i;

/** A redirect to the template made from the text at `at`. A `data:` URL, where no browser follows, becomes a mock. */
export function redirectAt(at: Cursor, given: string): Action[] {
  const url = given.trim();
  const constant = constantText(url);
  if (constant !== undefined && /^data:/i.test(constant)) {
    const { type = 'text/plain', base64 } = dataUrlAt(at, constant);
    return [{ type: 'respond', headers: { 'Content-Type': escapeTemplate(type) }, base64 }];
  }
  const scheme = /^([a-z][a-z\d+.-]*):(?!\d)/i.exec(url)?.[1];
  if (scheme && UNREACHABLE.test(scheme)) return at.error(`A request cannot be redirected to a ${scheme}: URL.`) ?? [];
  if (scheme || (constant === undefined && /^(https?)?\{\{/i.test(url))) return [{ type: 'redirect', url }];
  return at.error(url ? `Its target "${brief(at.text(''))}" is not a whole URL.` : 'It has no target.') ?? [];
}

/** `$1` and the like as slots, as far as the pattern has groups. `filters` is applied to each. */
export const withCaptures = (text: string, count: number, filters = ''): string =>
  text
    .split(/(\$[1-9]\d?)/)
    .map((piece, position) => {
      const digits = position % 2 === 1 && [piece.slice(1), piece.slice(1, 2)].find((some) => Number(some) <= count);
      return digits ? `{{${digits}${filters}}}${piece.slice(1 + digits.length)}` : escapeTemplate(piece);
    })
    .join('');

/** A replacement as JavaScript reads it: text, and the numbers of groups. */
function replacementAt(at: Cursor, { groupCount, names }: Tree): (string | number)[] {
  return at
    .text('')
    .split(/(\$(?:[$&`']|\d\d?|<\w+>))/)
    .flatMap((piece, position) => {
      if (position % 2 === 0) return [piece];
      const name = piece.slice(1);
      if (name === '$' || name === '&') return [name === '$' ? '$' : 0];
      if (name === '`' || name === "'") return at.error(`Sluice has no "${piece}" in a replacement.`) ?? [];
      if (name.startsWith('<')) return [names.get(name.slice(1, -1)) ?? (names.size > 0 ? '' : piece)];
      const digits = [name, name.slice(0, 1)].find((some) => Number(some) >= 1 && Number(some) <= groupCount);
      return digits ? [Number(digits), name.slice(digits.length)] : [piece];
    });
}

/** Whether every match reaches this end of the URL. */
function reaches(node: Node | undefined, end: 'start' | 'end'): boolean {
  if (node?.kind === 'sequence') return reaches(node.items.at(end === 'start' ? 0 : -1), end);
  if (node?.kind === 'group') return reaches(node.body, end);
  if (node?.kind === 'anchor') return node.at === end;
  if (node?.kind !== 'repeat' || node.max !== Infinity || (node.lazy && end === 'end')) return false;
  const { body } = node;
  return (
    body.kind === 'set' && Array.from({ length: 94 }, (_, at) => 0x21 + at).every((at) => includes(body.ranges, at))
  );
}

/** A step, unlike a comparison, does not know that it reads a URL. */
const forUrlText = (regex: string) =>
  regex.replace(/\\.|\[(?:\\.|[^\\\]])*\]?|[^!-~]/gsu, (token) =>
    /^[\\[]/.test(token) ? token : `(?:${percentEncode(token)})`,
  );

interface Search {
  regex: string;
  ignoreCase?: boolean;
  all?: boolean;
}

/** The step that replaces what a regex finds in a URL with the text at `to`. */
export function replaceStepAt(to: Cursor, { regex, ignoreCase, all = false }: Search): Step[] {
  if (regexProblem(regex)) return [];
  const replacement = replacementAt(to, parseRegex(regex))
    .map((piece) => (typeof piece === 'number' ? `\${${piece}}` : piece.split('$').join('$$')))
    .join('');
  return [
    compact({ type: 'replace', regex: forUrlText(regex), with: replacement, all, ignoreCase: ignoreCase || undefined }),
  ];
}

/** A redirect to the URL with that replacement made. The same regex must be the last pattern of the rule's condition. */
export function replacingAt(to: Cursor, search: Search): Effect {
  if (regexProblem(search.regex)) return { do: [] };
  const tree = parseRegex(search.regex);
  if (reaches(tree.root, 'start') && reaches(tree.root, 'end')) {
    // Captures alone make the target, and in that form the browser's own rules can run it.
    const pieces = replacementAt(to, tree);
    const url = pieces.map((piece) => (typeof piece === 'number' ? `{{${piece}}}` : escapeTemplate(piece))).join('');
    return { do: redirectAt(to, url) };
  }
  return {
    let: { newUrl: { field: 'url', transform: replaceStepAt(to, search) } },
    do: [{ type: 'redirect', url: '{{newUrl}}' }],
  };
}

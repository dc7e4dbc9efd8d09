// Everything but a star is literal. A run of stars is a capture, and its length is the capture's name.

import { comparedAt, starGlob, starRegex } from '../../loading/exports/conditions';
import { ALWAYS, NEVER } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import type { Condition } from '../../rules/condition';
import { escapeTemplate } from '../../rules/template';

export function patternAt(at: Cursor, field: 'url' | 'pageUrl'): Condition {
  const pattern = at.text('').replace(/\*+/g, '*');
  if (!pattern) return at.error(`It has no pattern for the ${field === 'url' ? 'request' : 'tab'}.`) ?? NEVER;
  if (pattern === '*' && field === 'pageUrl') return ALWAYS;
  const star = pattern.indexOf('*');
  if (star < 0) return comparedAt(at, { field, op: 'equals', value: pattern });
  if (star === pattern.length - 1) return comparedAt(at, { field, op: 'glob', value: starGlob(pattern) });
  // A run ends where the next literal first occurs, and never tries again. Only the last literal can tell the difference.
  const lazy = starRegex(pattern, '(.*?)');
  return comparedAt(at, { field, op: 'regex', value: pattern.endsWith('*') ? `^${lazy}$` : `^(?>${lazy})$` });
}

/** `replace` as a template: each run takes the next unused capture of its length, or else stays as it is. */
export function templateOf(match: string, replace: string): string {
  const unused = new Map<string, number[]>();
  for (const [position, run] of [...(match.match(/\*+/g) ?? []).entries()].reverse()) {
    if (!unused.get(run)?.push(position + 1)) unused.set(run, [position + 1]);
  }
  return replace
    .split(/(\*+)/)
    .map((piece) => {
      const capture = unused.get(piece)?.pop();
      return capture ? `{{${capture}}}` : escapeTemplate(piece);
    })
    .join('');
}

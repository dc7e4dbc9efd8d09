// An inline file has no type of its own: that comes from a comment, the request's URL, or the look of the text.

import type { Effect } from '../../loading/exports/redirects';
import { escapeTemplate } from '../../rules/template';

const TYPE_COMMENT = /\/\* *mime: *([\w.+-]+\/[\w.+-]+) *\*\//i;
const EXTENSION = '\\.(js|html|css|xml)$';
const LOOKS: [subtype: string, sign: RegExp][] = [
  ['html', /<html[\s>]/i],
  ['xml', /<\?xml[\s?]/i],
  ['javascript', /(?:var|let|const|function)\s/],
  ['css', /[#.@][^\s{#.@]+\s*\{/],
];

/** The mock for a file that stands in for the URLs that fit `match`. */
export function fileMock(file: string, match: string): Effect {
  const respond = (type: string, body = file): Effect['do'] => [
    { type: 'respond', headers: { 'Content-Type': `${type}; charset=utf-8` }, body: escapeTemplate(body) },
  ];
  const [comment, declared] = TYPE_COMMENT.exec(file.split(/[\r\n]/, 1)[0] ?? '') ?? [];
  if (comment && declared) return { do: respond(declared, file.replace(comment, '')) };
  const guess = LOOKS.find(([, sign]) => sign.test(file))?.[0] ?? 'plain';
  if (/[./]/.test(match.slice(match.lastIndexOf('*') + 1))) {
    const extension = new RegExp(EXTENSION).exec(match)?.[1];
    return { do: respond(`text/${extension?.replace('js', 'javascript') ?? guess}`) };
  }
  const transform = [
    { type: 'extract', regex: EXTENSION },
    { type: 'replace', regex: '^js$', with: 'javascript' },
    { type: 'default', value: guess },
  ] as const;
  return { let: { subtype: { field: 'url', transform: [...transform] } }, do: respond('text/{{subtype}}') };
}

// A Replace pair: in the part of the URL that its source matched, else at the first match, and with no source at every match.
import { wireUrlText } from '../../http/url';
import type { Part } from '../../loading/exports/carry';
import { comparedAt, urlRegexAt } from '../../loading/exports/conditions';
import { replaceStepAt, replacingAt } from '../../loading/exports/redirects';
import { allOf, not } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import { escapeRegex } from '../../regex/glob';
import type { Condition } from '../../rules/condition';
import { regexProblem } from '../../rules/patterns';
import type { Step } from '../../rules/steps';
import { matchedPartAt, slashedRegex } from './source';

export function replaceParts(pair: Cursor): Part[] {
  const [from, to, source] = [pair.get('from'), pair.get('to'), pair.get('source')];
  const text = from.text('');
  if (!text) return from.error('It has nothing to replace.') ?? [];
  const slashed = slashedRegex(text);
  const when = slashed
    ? urlRegexAt(from, slashed.regex, slashed.ignoreCase)
    : comparedAt(from, { field: 'url', op: 'contains', value: text });
  const all = source.get('value').isBlank && !source.get('values').isPresent;
  const search = { ...(slashed ?? { regex: escapeRegex(wireUrlText(text)) }), all };
  const anywhere = { when, ...replacingAt(to, search) };
  const matched = matchedPartAt(source);
  const isOutside = !slashed && matched?.text !== undefined && !matched.text.includes(text);
  if (!matched || isOutside || !anywhere.let || regexProblem(`(${matched.regex})`)) return [anywhere];

  const { regex, ignoreCase } = matched;
  const extract = (pattern: string): Step => ({ type: 'extract', regex: pattern, ignoreCase });
  const piece = (...transform: Step[]) => ({ field: 'url', transform }) as const;
  const isInside: Condition = {
    ...piece(extract(`(${regex})`)),
    op: 'regex',
    value: search.regex,
    ignoreCase: slashed?.ignoreCase,
  };
  const inside: Part = {
    part: 'inside',
    when: allOf([when, isInside]),
    let: {
      before: piece(extract(`^(.*?)(?:${regex})`)),
      inside: piece(extract(`(${regex})`), ...replaceStepAt(to, search)),
      after: piece({ type: 'replace', regex: `^.*?(?:${regex})`, with: '', all: false, ignoreCase }),
    },
    do: [{ type: 'redirect', url: '{{before}}{{inside}}{{after}}' }],
  };
  return !slashed && matched.text !== undefined
    ? [inside]
    : [inside, { ...anywhere, when: allOf([not(isInside), when]) }];
}

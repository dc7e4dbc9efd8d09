// Requestly changes a query by a redirect, so a page finds the new parameters in its own address.
import { percentEncode } from '../../http/pairs';
import type { Part } from '../../loading/exports/carry';
import { anyOf, not } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import { escapeRegex } from '../../regex/glob';
import type { Condition } from '../../rules/condition';
import type { Step } from '../../rules/steps';
import * as values from '../../rules/values';

const WITHOUT_QUERY = {
  field: 'url',
  transform: [{ type: 'replace', regex: '\\?.*', with: '' }],
} satisfies NonNullable<Part['let']>[string];

interface Edit {
  /** Holds while the edit would change something. */
  isNeeded: Condition;
  /** Works on the query with an "&" before each pair. */
  step: Step;
}

function editAt(at: Cursor, isRemoval: boolean): Edit {
  const key = at.get('param').textOf(values.name);
  const pair = `&(?:${[...new Set([key, percentEncode(key)])].map(escapeRegex).join('|')})(?:=[^&]*)?(?:$|(?=&))`;
  if (isRemoval)
    return { isNeeded: { field: 'query', key, op: 'exists' }, step: { type: 'replace', regex: pair, with: '' } };
  const value = at.get('value').text('');
  return {
    isNeeded: not({ field: 'query', key, op: 'equals', value }),
    step: { type: 'replace', regex: `${pair}|$`, with: `&${percentEncode(key)}=${percentEncode(value)}`, all: false },
  };
}

export function queryPartAt(modifications: Cursor): Part {
  const items = modifications
    .items()
    .map((at) => ({ at, type: at.get('type').choice(['Add', 'Remove', 'Remove All']) }));
  if (items.some(({ type }) => type === 'Remove All')) {
    const when: Condition = { field: 'queryString', op: 'exists' };
    return { let: { address: WITHOUT_QUERY }, when, do: [{ type: 'redirect', url: '{{address}}' }] };
  }
  // The browser removes first and adds afterwards, whatever the order of the list.
  const edits = (['Remove', 'Add'] as const).flatMap((wanted) =>
    items.filter(({ type }) => type === wanted).map(({ at }) => editAt(at, wanted === 'Remove')),
  );
  const transform: Step[] = [
    ...edits.map(({ step }) => step),
    { type: 'replace', regex: '^&*', with: '?', all: false },
    { type: 'replace', regex: '^\\?$', with: '' },
  ];
  return {
    let: { address: WITHOUT_QUERY, search: { template: '&{{queryString}}', transform } },
    when: anyOf(edits.map(({ isNeeded }) => isNeeded)),
    do: [{ type: 'redirect', url: '{{address}}{{search}}' }],
  };
}

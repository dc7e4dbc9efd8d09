// The edits that DNR is lent for one request, so that its response passes CORS.
import { allowing } from '../../../engine/cors';
import { type HeaderList, headerRecordOf, headerValue } from '../../../http/headers';
import { type DnrHeader, setOrRemove } from '../../../plan/dnr-rule';
import { isDocument, isGuarded } from './details';
import type { Leg } from './leg';
import { isForeign, needsCors } from './stand-ins';

/** DNR's edits for those of the headers that a listener may not set. `removed` go unless they are among them. */
export function guardedOf(headers: HeaderList, removed: string[] = []): DnrHeader[] {
  const wanted = headerRecordOf(headers);
  return [...new Set([...Object.keys(wanted), ...removed])]
    .filter(isGuarded)
    .map((header) => setOrRemove(header, wanted[header] || undefined));
}

export const openTo = (origin: string): DnrHeader[] =>
  guardedOf([...allowing(origin), ['Access-Control-Expose-Headers', '*']]);

/**
 * What a preflight must be told. A stored answer would outlive the rule. The lists are added to, because the other
 * calls that are on their way to the same address get this too.
 */
const grantFor = (origin: string, { details: { method }, headers }: Leg): DnrHeader[] => [
  ...guardedOf([...allowing(origin), ['Access-Control-Max-Age', '0']]),
  { header: 'access-control-allow-methods', operation: 'append', value: method },
  { header: 'access-control-allow-headers', operation: 'append', value: headers.map(([name]) => name).join(', ') },
];

/** Where the page asked its own origin, it must not meet CORS merely because a rule has moved the request away. */
export function openingFor(leg: Leg, isAway: boolean, allowsCors: boolean) {
  const { details, facts, headers } = leg;
  const caller = facts.initiator;
  const isOpened = (isAway && !isForeign(leg)) || (allowsCors && needsCors(leg));
  if (!isOpened || !caller || isDocument(details)) return undefined;
  // After a redirect from a foreign origin to another, its Origin is "null". Its preflight's is not.
  const isNull = (isAway && isForeign(leg)) || headerValue(headers, 'origin') === 'null';
  const grant = details.method === 'OPTIONS' ? undefined : grantFor(caller, leg);
  return { caller, edits: openTo(isNull ? 'null' : caller), grant };
}

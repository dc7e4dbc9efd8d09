// The response headers that Firefox lets only DNR edit. DNR picks its rules before a request is sent, so such an edit
// must be known by then.
import type { Action } from '../rules/actions';
import { comparisonsIn } from '../rules/condition';
import { FIELDS } from '../rules/fields';
import type { Rule } from '../rules/ruleset';
import { readsPrevious } from '../rules/template';
import { stagesOf } from '../rules/vocabulary';
import { headerNamesOf } from './dnr-action';
import { LISTENER } from './transports';

export const guardedEditsOf = (rule: Rule) =>
  stagesOf(rule.stage).includes('response')
    ? headerNamesOf(rule).filter((edit) => !LISTENER.canEditHeader('response', edit))
    : [];

export const allowsCorsAtResponse = (rule: Rule): boolean =>
  stagesOf(rule.stage).includes('response') && rule.do.some(({ type }) => type === 'allowCors');

export const readsOldValue = (action: Action): boolean =>
  action.type === 'setHeader' && (Boolean(action.ifPresent) || readsPrevious(action.value));

/** A sentence for each such header that the rule cannot edit. */
export function unforeseeableIn(rule: Rule): string[] {
  const readsResponse = () =>
    comparisonsIn(rule.when).some(({ field }) => !/^(target|headers)$/.test(FIELDS[field].known ?? ''));
  const names = guardedEditsOf(rule).flatMap(({ header, action }) =>
    readsOldValue(action) || readsResponse() ? header : [],
  );
  if (allowsCorsAtResponse(rule) && readsResponse()) names.push('access-control-allow-origin');
  return [...new Set(names)].map(
    (name) =>
      `In Firefox the ${name} header can be changed only by a rule that reads nothing but the request’s address and headers.`,
  );
}

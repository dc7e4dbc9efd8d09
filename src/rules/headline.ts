// A rule in a few words, for lists: what it does, and then where.

import { stableFormOf } from '../http/volatile';
import type { Action } from './actions';
import { definitionOf } from './actions';
import { brief } from './actions/definition';
import type { Condition } from './condition';
import { isComparison } from './condition';
import { describeCondition, subjectOf } from './describe';
import type { Rule } from './ruleset';
import type { Say } from './vocabulary';
import { english } from './vocabulary';

export interface Headline {
  what: string;
  where: string;
}

const ADDRESS_FIELDS = ['url', 'host', 'path'];

const capitalised = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

function effectOf(action: Action, { stage }: Rule, say: Say): string {
  if (action.type === 'respond') return say('mock {status}', { status: action.status ?? 200 });
  if (action.type !== 'setHeader' || (stage ?? 'request') !== 'request')
    return definitionOf(action).describe(action, say);
  return `${action.name}: ${brief(action.value)}`;
}

/** Its parts that must all hold. */
const termsOf = (condition: Condition | undefined): Condition[] =>
  !condition ? [] : 'all' in condition ? condition.all.flatMap(termsOf) : [condition];

/** A plain comparison of the address, the method or the page is its value. Any other is spelled out. */
function termText(term: Condition, say: Say): string {
  if (!isComparison(term) || term.transform || typeof term.value !== 'string')
    return describeCondition(term, say, true);
  const { field, op, value } = term;
  const isPlain = [...ADDRESS_FIELDS, 'method', 'graphqlOperation', 'pageSite'].includes(field) && op !== 'regex';
  if (!isPlain) return describeCondition(term, say);
  const text = op === 'resembles' ? stableFormOf(value).text : value;
  return brief(text.replace(/^https?:\/\/(?=.)/, '').replace(/^([^/]+)\/$/, '$1'));
}

export function headlineOf(rule: Rule, say: Say = english): Headline {
  const effects = rule.do.map((action) => effectOf(action, rule, say));
  const what = effects.length === 0 ? say('log it') : effects.reduce((a, b) => say('{a}, then {b}', { a, b }));
  const terms = termsOf(rule.when).map((term) => termText(term, say));
  // The site says nothing more than an address on it.
  const telling = terms.filter((term, at) => !terms.slice(0, at).some((other) => other.split(/[/:]/)[0] === term));
  const hasExtent = rule.do.some((action) => definitionOf(action).prefixes);
  const subject = (rule.stage ?? 'request') !== 'request' && subjectOf(rule.stage, say);
  const everything = terms.length === 0 && !hasExtent && say('everywhere');
  return {
    what: rule.do[0]?.type === 'setHeader' && what.startsWith(`${rule.do[0].name}:`) ? what : capitalised(what),
    where: [subject, everything, ...telling].filter(Boolean).join(' · '),
  };
}

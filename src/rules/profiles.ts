// A profile's values are written into the rules before they are compiled, so they count as constants.

import { mapTexts, textOf } from '../json/value';
import { escapeRegex } from '../regex/glob';
import type { Action } from './actions';
import type { Condition } from './condition';
import { isComparison } from './condition';
import type { Rule, Ruleset } from './ruleset';
import type { Scope } from './scope';
import { applySteps } from './steps';
import { escapeTemplate, fillSlots } from './template';

export type Profiles = NonNullable<Ruleset['profiles']>;
export type Profile = Profiles[string];

export const isInProfile = ({ profiles }: Pick<Rule, 'profiles'>, name: string | undefined): boolean =>
  !profiles || (name !== undefined && profiles.includes(name));

export const noSuchProfile = (name: string, known: readonly string[]): string =>
  known.length > 0
    ? `There is no profile "${name}". The profiles are: ${known.join(', ')}.`
    : `There is no profile "${name}": the ruleset has none.`;

const SLOT_START = '{{';

/** `quote` makes a value stand for itself in that place. */
type Fill = (text: string, quote?: (value: string) => string) => string;

const inText = (value: unknown, fill: Fill): unknown => mapTexts(value, (text) => fill(text));

function inAction(action: Action, fill: Fill): Action {
  if ('source' in action) return action;
  if (action.type !== 'replaceText') return inText(action, fill) as Action;
  const quote = (value: string) => escapeTemplate(action.regex === undefined ? value : value.split('$').join('$$'));
  return { ...action, with: fill(action.with, quote) };
}

function inCondition(condition: Condition, fill: Fill): Condition {
  if ('not' in condition) return { not: inCondition(condition.not, fill) };
  if ('all' in condition) return { all: condition.all.map((one) => inCondition(one, fill)) };
  if (!isComparison(condition)) return { any: condition.any.map((one) => inCondition(one, fill)) };
  const quote = condition.op === 'regex' ? escapeRegex : String;
  return condition.value === undefined
    ? condition
    : { ...condition, value: mapTexts(condition.value, (text) => fill(text, quote)) };
}

/** Gives `valueFor` each slot that a profile could fill, and writes what it returns in the slot's place. */
function withSlots(rule: Rule, valueFor: (name: string) => string | undefined): Rule {
  const fill: Fill = (text, quote = escapeTemplate) =>
    text.includes(SLOT_START)
      ? fillSlots(text, ({ name, key, steps }) => {
          const value = key === undefined && !Object.hasOwn(rule.let ?? {}, name) ? valueFor(name) : undefined;
          // The steps that a slot can name need no exchange.
          return value === undefined ? undefined : quote(textOf(applySteps([value], steps, {} as Scope)[0] ?? ''));
        })
      : text;
  return {
    ...rule,
    ...(rule.let && { let: inText(rule.let, fill) as Rule['let'] }),
    ...(rule.when && { when: inCondition(rule.when, fill) }),
    do: rule.do.map((action) => inAction(action, fill)),
  };
}

export const withValues = (rule: Rule, values: Profile): Rule =>
  withSlots(rule, (name) => (Object.hasOwn(values, name) ? String(values[name]) : undefined));

/** The names in a rule that a profile could give a value. */
export function slotsOf(rule: Rule): Set<string> {
  const names = new Set<string>();
  withSlots(rule, (name) => void names.add(name));
  return names;
}

/** The rules as they run under one profile. Those of other profiles are switched off. */
export const underProfile = (rules: readonly Rule[], name: string, values: Profile): Rule[] =>
  rules.map((rule) => (isInProfile(rule, name) ? withValues(rule, values) : { ...rule, enabled: false }));

/** The ruleset with this profile first, and so in force. */
export const withProfileFirst = <R extends Pick<Ruleset, 'profiles'>>(ruleset: R, name: string | undefined): R => {
  const values =
    name === undefined || !Object.hasOwn(ruleset.profiles ?? {}, name) ? undefined : ruleset.profiles?.[name];
  return values ? { ...ruleset, profiles: { [`${name}`]: values, ...ruleset.profiles } } : ruleset;
};

// Small pieces that translations share.
import { isJsonObject, type Json } from '../../json/value';
import type { Action } from '../../rules/actions';
import type { Condition } from '../../rules/condition';
import type { Rule } from '../../rules/ruleset';
import { escapeTemplate } from '../../rules/template';

export const ALWAYS: Condition = { all: [] };
export const NEVER: Condition = { any: [] };

const isAlways = (condition: Condition) => 'all' in condition && condition.all.length === 0;
export const isNever = (condition: Condition) => 'any' in condition && condition.any.length === 0;

// These keep a condition as flat as its meaning allows, which is what lets the planner hand it to the browser.
export function allOf(conditions: readonly Condition[]): Condition {
  const all = conditions.flatMap((condition) => ('all' in condition ? condition.all : [condition]));
  return all.some(isNever) ? NEVER : all.length === 1 ? (all[0] as Condition) : { all };
}

export function anyOf(conditions: readonly Condition[]): Condition {
  const any = conditions.flatMap((condition) => ('any' in condition ? condition.any : [condition]));
  return any.some(isAlways) ? ALWAYS : any.length === 1 ? (any[0] as Condition) : { any };
}

export function not(condition: Condition): Condition {
  if ('not' in condition) return condition.not;
  return isAlways(condition) ? NEVER : isNever(condition) ? ALWAYS : { not: condition };
}

/** Leaves out the properties that are undefined. */
export function compact<T extends object>(object: T): T {
  const result: Partial<T> = {};
  for (const key in object) if (object[key] !== undefined) result[key] = object[key];
  return result as T;
}

const DEFAULTS: Partial<Rule> = { enabled: true, stage: 'request', phase: 0, priority: 0, stop: false };
const ENDINGS: Action['type'][] = ['block', 'respond', 'replay'];

/** A rule without the properties that say nothing: defaults, and a `stop` after an action that ends the exchange. */
export function tidyRule(rule: Rule): Rule {
  const ends = rule.do.some(({ type }) => ENDINGS.includes(type));
  const tidy: Record<string, unknown> = {};
  for (const key in rule) {
    const value = rule[key as keyof Rule];
    if (value === undefined || value === DEFAULTS[key as keyof Rule]) continue;
    const saysNothing =
      key === 'stop' ? ends : key === 'when' ? isAlways(value as Condition) : key === 'tags' && rule.tags?.length === 0;
    if (!saysNothing) tidy[key] = key === 'do' ? rule.do.map(compact) : value;
  }
  return tidy as Rule;
}

/** Makes every string of a JSON value stand for itself in a template. */
export function escapeJson(value: Json): Json {
  if (typeof value === 'string') return escapeTemplate(value);
  if (Array.isArray(value)) return value.map(escapeJson);
  if (!isJsonObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, escapeJson(item)]));
}

/** A replacement of Go or Rust, where "$&" and "$<" are plain text. */
export const replacementOf = (text: string): string =>
  escapeTemplate(text.replace(/\$[$&<]/g, (pair) => (pair === '$$' ? pair : `$${pair}`)));

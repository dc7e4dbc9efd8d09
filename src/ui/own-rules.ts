// The rules that are written in a JSON ruleset's own text.

import { checkRule } from '../rules/check';
import type { Rule } from '../rules/ruleset';
import { removeAt, setAt } from './source/edit';
import { readSource } from './source/read';
import { childrenAt, spanAt } from './source/spans';

export interface Written {
  /** Where it starts in the text. */
  start: number;
  /** Absent if it is not a sound rule. */
  rule?: Rule;
}

/** With `words`, only those that hold them are read. */
export function rulesWrittenIn(text: string, words = ''): Written[] {
  return childrenAt(text, spanAt(text, ['rules'])?.start ?? -1).map(({ start, end }) => {
    const source = text.slice(start, end);
    const value = source.includes(words) ? readSource(source, ['json', 'value']) : undefined;
    return { start, rule: value !== undefined && checkRule(value).length === 0 ? (value as Rule) : undefined };
  });
}

/** Changes each part of a rule. The text is the same if the rule is not written in it. */
export const withRuleChanged = (text: string, id: string, change: (text: string, from: number) => string): string =>
  rulesWrittenIn(text, JSON.stringify(id)).reduceRight(
    (now, { start, rule }) => (rule?.id === id ? change(now, start) : now),
    text,
  );

export const switched = (on: boolean) => (text: string, from: number) =>
  on ? removeAt(text, ['enabled'], from) : setAt(text, ['enabled'], 'false', from);

export const withoutRule = (text: string, id: string): string =>
  rulesWrittenIn(text, JSON.stringify(id)).reduceRight(
    (now, { rule }, at) => (rule?.id === id ? removeAt(now, ['rules', at]) : now),
    text,
  );

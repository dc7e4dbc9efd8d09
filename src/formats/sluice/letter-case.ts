import type { z } from 'zod';
import { inAnyCase } from '../../loading/translation/cursor';
import { comparisonsIn } from '../../rules/condition';
import { FIELDS, type Field } from '../../rules/fields';
import type { Rule } from '../../rules/ruleset';

type Holder = Record<PropertyKey, unknown> | undefined;

/** The words that would have been right where an issue points. */
function optionsFor(issue: z.core.$ZodIssue): readonly unknown[] {
  if (issue.code === 'invalid_value') return issue.values;
  if (issue.code === 'invalid_union')
    return (issue as { options?: unknown[] }).options ?? issue.errors.flat().flatMap(optionsFor);
  return [];
}

function respellChoices({ when }: Rule): void {
  for (const comparison of comparisonsIn(when)) {
    const { choices }: Field = FIELDS[comparison.field];
    const { value } = comparison;
    if (!choices || value === undefined) continue;
    comparison.value = Array.isArray(value)
      ? value.map((one) => inAnyCase(choices, one) ?? one)
      : (inAnyCase(choices, value) ?? value);
  }
}

/** Corrects, in place, the words of the format that are written in another letter case. */
export function respell(schema: z.ZodType, value: unknown): void {
  for (let isChanged = true; isChanged; ) {
    isChanged = false;
    const issues = schema.safeParse(value).error?.issues ?? [];
    for (const issue of issues) {
      const key = issue.path.at(-1) ?? '';
      const holder = issue.path.slice(0, -1).reduce((inner, step) => inner?.[step] as Holder, value as Holder);
      const words = optionsFor(issue).filter((option) => typeof option === 'string');
      const word = inAnyCase(words, holder?.[key]);
      if (!holder || word === undefined || word === holder[key]) continue;
      holder[key] = word;
      isChanged = true;
    }
    // With only such issues left, the shape is right, and the condition can be walked.
    if (
      issues.length > 0 &&
      issues.every(({ code, path }) => code === 'custom' && path[0] === 'when' && path.at(-1) === 'value')
    )
      respellChoices(value as Rule);
  }
}

import { z } from 'zod';
import { isHeaderName } from '../http/headers';
import { isPointer } from '../json/pointer';
import { type Json, textOf } from '../json/value';
import { FIELD_NAMES, FIELDS, type Field, type FieldName } from './fields';
import { OPERATOR_NAMES, OPERATORS, type Operator, type OperatorName, valueProblem } from './operators';
import { type Step, stepSchema } from './steps';
import { json } from './values';

/** Where values come from. */
export interface Source {
  field: FieldName;
  key?: string;
  transform?: Step[];
}

export interface Comparison extends Source {
  op: OperatorName;
  value?: Json;
  ignoreCase?: boolean;
}

export type Condition = Comparison | { all: Condition[] } | { any: Condition[] } | { not: Condition };

export const isComparison = (condition: Condition): condition is Comparison => 'field' in condition;

export const childrenOf = (condition: Condition): Condition[] =>
  isComparison(condition)
    ? []
    : 'not' in condition
      ? [condition.not]
      : 'all' in condition
        ? condition.all
        : condition.any;

export const comparisonsIn = (condition: Condition | undefined): Comparison[] =>
  !condition ? [] : isComparison(condition) ? [condition] : childrenOf(condition).flatMap(comparisonsIn);

export const isAboutOperation = (condition: Condition | undefined): boolean =>
  comparisonsIn(condition).some(({ field }) => field === 'graphqlOperation');

/** A transform can produce anything, so the field's own spelling and case rules end there. */
export function traitsOf({ field, transform, ignoreCase }: Comparison): Pick<Field, 'caseless' | 'spelling' | 'kind'> {
  const { caseless, spelling, kind }: Field = FIELDS[field];
  const isReshaped = transform?.some(({ type }) => type !== 'default' && type !== 'first');
  return isReshaped ? { caseless: ignoreCase, kind: 'json' } : { caseless: ignoreCase || caseless, spelling, kind };
}

export const sourceShape = {
  field: z.enum(FIELD_NAMES).optional().describe('What to read.'),
  key: z.string().optional().describe('The name of the header, parameter, cookie, variable or tag, or a JSON Pointer.'),
  transform: z.array(stepSchema).optional().describe('Steps that reshape the value first.'),
};

export function keyProblem({ field, key }: Source): string | undefined {
  const { key: kind, keyless }: Field = FIELDS[field];
  if (!kind) return key === undefined ? undefined : `The field "${field}" takes no key.`;
  if (key === undefined) return keyless ? undefined : `The field "${field}" needs a "key".`;
  if (kind === 'pointer' && !isPointer(key)) return 'Not a JSON Pointer; expected something like "/items/0/id".';
  return kind === 'header' && !isHeaderName(key) ? `"${key}" is not a header name.` : undefined;
}

function comparisonProblems(comparison: Comparison): Record<string, string | undefined> {
  const { field, op, value } = comparison;
  if (!op) return { op: `A comparison needs an "op": ${OPERATOR_NAMES.join(', ')}.` };
  const { kind } = traitsOf(comparison);
  const { suits }: Operator = OPERATORS[op];
  const { choices }: Field = FIELDS[field];
  const named = choices && (op === 'equals' || op === 'in') && !comparison.transform ? [value ?? []].flat() : [];
  const unknown = named.map(textOf).find((one) => !choices?.includes(one));
  return {
    key: keyProblem(comparison),
    op: suits && !suits.includes(kind) ? `"${op}" does not suit the field "${field}".` : undefined,
    value:
      valueProblem(op, value, kind) ??
      (unknown === undefined ? undefined : `"${unknown}" is not one of: ${choices?.join(', ')}.`),
  };
}

const FORMS = ['all', 'any', 'not', 'field'];

// One object rather than a union, so that a mistake is reported at its place instead of once for each form.
export const conditionSchema: z.ZodType<Condition> = z
  .strictObject({
    get all() {
      return z.array(conditionSchema).optional().describe('Holds if every one of these holds.');
    },
    get any() {
      return z.array(conditionSchema).optional().describe('Holds if at least one of these holds.');
    },
    get not() {
      return conditionSchema.optional().describe('Holds if this does not.');
    },
    ...sourceShape,
    op: z.enum(OPERATOR_NAMES).optional().describe('How to compare.'),
    value: json.optional().describe('What to compare with.'),
    ignoreCase: z.boolean().optional().describe('Ignore letter case.'),
  })
  .superRefine((condition, context) => {
    const forms = FORMS.filter((form) => form in condition);
    if (forms.length !== 1 || (forms[0] !== 'field' && Object.keys(condition).length > 1)) {
      const message = 'A condition is exactly one of "all", "any", "not", or a comparison with "field" and "op".';
      context.addIssue({ code: 'custom', message });
    } else if (condition.field) {
      for (const [key, message] of Object.entries(comparisonProblems(condition as Comparison))) {
        if (message) context.addIssue({ code: 'custom', message, path: key in condition ? [key] : [] });
      }
    }
  })
  .meta({
    id: 'condition',
    oneOf: FORMS.map((form) => ({ required: form === 'field' ? ['field', 'op'] : [form] })),
  }) as z.ZodType as z.ZodType<Condition>;

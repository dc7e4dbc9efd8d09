import type { z } from 'zod';
import { definitionOf } from './actions';
import { comparisonsIn } from './condition';
import { FIELDS, type Field } from './fields';
import { pageTestProblem } from './page-test';
import type { Finding } from './problem';
import { isExtension, type Rule, ruleSchema } from './ruleset';
import { stagesOf } from './vocabulary';

const ARTICLES: Record<string, string> = {
  string: 'text',
  int: 'a whole number',
  number: 'a number',
  boolean: 'true or false',
  array: 'a list',
  object: 'an object',
  record: 'an object',
};

/** A value as an error message names it. */
export const shown = (value: unknown) => {
  if (Array.isArray(value)) return 'a list';
  return typeof value === 'object' && value !== null ? 'an object' : String(JSON.stringify(value)).slice(0, 60);
};

/** Says what is wrong in a rule author's words. */
const explainIssue: z.core.$ZodErrorMap = (issue) => {
  const name = issue.path?.at(-1);
  if (issue.input === undefined && issue.code !== 'custom')
    return name === undefined ? undefined : `"${String(name)}" is missing.`;
  switch (issue.code) {
    case 'invalid_type':
      return `Expected ${ARTICLES[issue.expected] ?? issue.expected}, found ${shown(issue.input)}.`;
    case 'invalid_value':
      return `${shown(issue.input)} is not one of: ${issue.values.join(', ')}.`;
    case 'too_small':
      return issue.origin === 'number'
        ? `Must be ${issue.inclusive ? 'at least' : 'more than'} ${issue.minimum}.`
        : 'Must not be empty.';
    case 'too_big':
      return issue.origin === 'number' ? `Must be at most ${issue.maximum}.` : undefined;
    case 'invalid_key':
      return issue.issues[0]?.message;
    case 'invalid_union': {
      const { discriminator, options } = issue as { discriminator?: string; options?: unknown[] };
      if (!discriminator) return undefined;
      const found = (issue.input as Record<string, unknown>)[discriminator];
      const cause = found === undefined ? `"${discriminator}" is missing` : `Unknown ${discriminator} ${shown(found)}`;
      return options ? `${cause}; expected one of: ${options.join(', ')}.` : `${cause}.`;
    }
    default:
      return undefined;
  }
};

/** Checks a value against a schema. `unknownFields` is how bad a field is that the schema does not have. */
export function checkValue<T>(
  schema: z.ZodType<T>,
  value: unknown,
  unknownFields: Finding['severity'] = 'error',
): { data?: T; findings: Finding[] } {
  const { data, error } = schema.safeParse(value, { error: explainIssue });
  const findings = (error?.issues ?? []).flatMap((issue): Finding[] =>
    issue.code === 'unrecognized_keys'
      ? issue.keys.map((key) => ({
          severity: unknownFields,
          path: [...issue.path, key],
          message: `Unknown field "${key}"${unknownFields === 'warning' ? ' is ignored' : ''}.`,
        }))
      : [{ severity: 'error', path: issue.path, message: issue.message }],
  );
  return { data, findings };
}

/** Everything that is wrong with one rule of the Sluice format. Paths start at the rule. */
export function checkRule(value: unknown): Finding[] {
  const keys = typeof value === 'object' && value ? Object.keys(value) : [];
  const own = keys.some(isExtension)
    ? Object.fromEntries(Object.entries(value as object).filter(([key]) => !isExtension(key)))
    : value;
  const { data, findings } = checkValue(ruleSchema, own);
  return data ? checkStage(data) : findings;
}

function checkStage(rule: Rule): Finding[] {
  const stages = stagesOf(rule.stage);
  const findings: Finding[] = [];
  for (const [position, action] of rule.do.entries()) {
    const allowed = definitionOf(action).stages;
    if (stages.every((stage) => allowed.includes(stage))) continue;
    const message = `"${action.type}" needs the stage ${allowed.map((stage) => `"${stage}"`).join(' or ')}.`;
    findings.push({ severity: 'error', path: ['do', position, 'type'], message });
  }
  for (const name of new Set(comparisonsIn(rule.when).map(({ field }) => field))) {
    const allowed = (FIELDS[name] as Field).stages;
    if (!allowed || stages.some((stage) => allowed.includes(stage))) continue;
    const message = `The field "${name}" has a value only at the stage "${allowed.join('" or "')}".`;
    findings.push({ severity: 'error', path: ['when'], message });
  }
  const message = rule.stage === 'page' ? pageTestProblem(rule.when) : undefined;
  return message ? [...findings, { severity: 'error', path: ['when'], message }] : findings;
}

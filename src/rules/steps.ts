// Steps reshape a field's values before they are compared or put into a template.
import { z } from 'zod';
import { decodeBase64, encodeBase64 } from '../http/base64';
import { fromLooseUtf8, utf8Bytes } from '../http/charset';
import { formDecode, percentDecode, percentEncode } from '../http/pairs';
import { isExactNumber, type Json, numberOf, printJson, textOf } from '../json/value';
import { jsonPathSchema, queryJson } from './json-path';
import { patternFor, regexSchema, treeOf } from './patterns';
import type { Scope } from './scope';
import { withDefault } from './values';

interface StepDefinition<Schema extends z.ZodObject> {
  schema: Schema;
  /** A phrase that wraps `{field}`; the step's own properties fill its other slots. */
  label: string;
  apply(values: Json[], step: z.infer<Schema>, scope: Scope): Json[];
}

function define<const Type extends string, Shape extends z.ZodRawShape>(
  type: Type,
  label: string,
  shape: Shape,
  apply: (values: Json[], step: z.infer<z.ZodObject<Shape>>, scope: Scope) => Json[],
) {
  const schema = z.strictObject({ type: z.literal(type), ...shape }).describe(label.replace('{field}', 'The value'));
  return { schema, label, apply } as StepDefinition<typeof schema>;
}

const onText = <const Type extends string>(type: Type, label: string, change: (text: string) => Json | undefined) =>
  define(type, label, {}, (values) =>
    values.map((value) => change(textOf(value))).filter((value) => value !== undefined),
  );

const ignoreCase = z.boolean().optional().describe('Ignore letter case.');
const patternOf = (step: { regex: string; ignoreCase?: boolean }) =>
  patternFor(step, () => treeOf('regex', step.regex, step.ignoreCase));

/** Merges slashes and resolves "." and "..", as a server does after decoding. */
function normalizePath(path: string): string {
  const segments: string[] = [];
  for (const segment of path.split('/')) {
    if (segment === '..') segments.pop();
    else if (segment !== '' && segment !== '.') segments.push(segment);
  }
  return `/${segments.join('/')}${segments.length > 0 && /\/\.{0,2}$/.test(path) ? '/' : ''}`;
}

/** The one that has most in common with the text: first at its start, and then at its end. */
function nearestTo(text: string, among: string[]): string[] {
  let best = { score: -1, texts: [] as string[] };
  for (const other of among) {
    const most = Math.min(text.length, other.length);
    let [start, end] = [0, 0];
    while (start < most && text[start] === other[start]) start++;
    while (start + end < most && text.at(-1 - end) === other.at(-1 - end)) end++;
    const score = start + end / 2 - Math.abs(text.length - other.length) / 1000;
    if (score > best.score || best.texts.length === 0) best = { score, texts: [other] };
  }
  return best.texts;
}

const KINDS = ['string', 'number', 'boolean', 'null', 'array', 'object'] as const;
const kindOf = (value: Json) =>
  value === null ? 'null' : Array.isArray(value) ? 'array' : isExactNumber(value) ? 'number' : typeof value;

const DEFINITIONS = [
  onText('urlDecode', '{field}, URL-decoded', percentDecode),
  onText('formDecode', '{field}, form-decoded', formDecode),
  onText('urlEncode', '{field}, URL-encoded', percentEncode),
  onText('base64Decode', '{field}, Base64-decoded', (text) => {
    const bytes = decodeBase64(text);
    return bytes && fromLooseUtf8(bytes);
  }),
  onText('base64Encode', '{field}, Base64-encoded', (text) => encodeBase64(utf8Bytes(text))),
  onText('normalizePath', '{field}, normalised', normalizePath),
  onText('lower', '{field} in lower case', (text) => text.toLowerCase()),
  onText('upper', '{field} in upper case', (text) => text.toUpperCase()),
  onText('length', 'the length of {field}', (text) => text.length),
  onText('text', '{field} as text', (text) => text),
  define('json', '{field} as JSON', {}, (values) => values.map((value) => printJson(value))),
  define('number', '{field} as a number', {}, (values) => values.map(numberOf).filter(Number.isFinite)),
  define('first', 'the first of {field}', {}, (values) => values.slice(0, 1)),
  define(
    'at',
    'number {index} of {field}',
    { index: z.int().describe('Which one to keep, from 0. -1 is the last.') },
    (values, { index }) => values.slice(index, index + 1 || undefined),
  ),
  define('nonEmpty', '{field}, unless empty', {}, (values) => values.filter((value) => value !== '' && value !== null)),
  define(
    'ofType',
    '{field}, if of the type {kind}',
    { kind: z.enum(KINDS).describe('The JSON type to keep.') },
    (values, { kind }) => values.filter((value) => kindOf(value) === kind),
  ),
  define('items', 'each item of {field}', {}, (values) => values.flat()),
  define('list', '{field} as one list', {}, (values) => (values.length > 0 ? [values] : [])),
  define('count', 'the count of {field}', {}, (values) => [values.length]),
  define(
    'join',
    '{field}, joined',
    { separator: withDefault(z.string(), ',', 'What goes between the values.') },
    (values, { separator }) => (values.length > 0 ? [values.map(textOf).join(separator)] : []),
  ),
  define(
    'jsonPath',
    '{path} in {field}',
    { path: jsonPathSchema.describe('A JSONPath query (RFC 9535). Yields every match.') },
    (values, step) => values.flatMap((value) => queryJson(value, step)),
  ),
  define(
    'default',
    '{field} (or "{value}" if missing)',
    { value: z.string().describe('Stands in when there is no value.') },
    (values, { value }) => (values.length > 0 ? values : [value]),
  ),
  define(
    'nearest',
    'the nearest known text to {field}',
    { among: z.array(z.string()).describe('The texts to choose from.') },
    (values, { among }) => values.flatMap((value) => nearestTo(textOf(value), among)),
  ),
  define(
    'extract',
    'what {regex} finds in {field}',
    { regex: regexSchema.describe('Yields group 1 if it has one, else the whole match.'), ignoreCase },
    (values, step, scope) =>
      values.flatMap((value) =>
        scope.search(patternOf(step), textOf(value)).map(({ groups }) => groups[groups.length > 1 ? 1 : 0] ?? ''),
      ),
  ),
  define(
    'replace',
    '{field} with {regex} replaced by "{with}"',
    {
      regex: regexSchema.describe('What to replace.'),
      with: z.string().describe('The replacement; $1 and ${name} stand for groups.'),
      all: z.boolean().optional().meta({ description: 'Replace every match.', default: true }),
      ignoreCase,
    },
    (values, step, scope) =>
      values.map(textOf).map((text) => {
        const pattern = patternOf(step);
        return pattern.substitute(text, scope.search(pattern, text, step.all ?? true), step.with);
      }),
  ),
] as const;

type Definition = (typeof DEFINITIONS)[number];
export type Step = z.infer<Definition['schema']>;

export const STEPS = new Map<string, StepDefinition<z.ZodObject>>(
  DEFINITIONS.map((definition) => [definition.schema.shape.type.value, definition as StepDefinition<z.ZodObject>]),
);

export const stepSchema = z
  .discriminatedUnion('type', DEFINITIONS.map(({ schema }) => schema) as [Definition['schema']])
  .meta({ id: 'step' });

export const applySteps = (values: Json[], steps: readonly Step[] | undefined, scope: Scope): Json[] =>
  steps?.reduce((current, step) => STEPS.get(step.type)?.apply(current, step, scope) ?? current, values) ?? values;

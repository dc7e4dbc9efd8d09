// The format's JSON Schema, from which the forms and the completions are made.
import type { Json } from '../../src/json/value';
import { jsonSchema } from '../../src/rules/ruleset';

export interface Schema {
  $ref?: string;
  type?: string | string[];
  description?: string;
  default?: Json;
  const?: Json;
  enum?: Json[];
  minimum?: number;
  exclusiveMinimum?: number;
  minItems?: number;
  input?: 'json' | 'long' | 'script' | 'file' | 'folder';
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | false;
  required?: string[];
  items?: Schema;
  allOf?: Schema[];
  anyOf?: Schema[];
  oneOf?: Schema[];
  definitions?: Record<string, Schema>;
}

export const RULESET = jsonSchema() as Schema;

export function resolved(schema: Schema): Schema {
  const { $ref, allOf, ...own } = schema;
  const name = ($ref ?? allOf?.[0]?.$ref)?.split('/').at(-1);
  return name ? { ...RULESET.definitions?.[name], ...own } : schema;
}

export const definition = (name: 'rule' | 'condition' | 'action' | 'step'): Schema => resolved({ $ref: name });

/** The kinds of action or step, by their `type`. */
export const variantsOf = ({ oneOf = [] }: Schema): Map<string, Schema> =>
  new Map(
    oneOf.flatMap((variant) => (variant.properties?.type ? [[String(variant.properties.type.const), variant]] : [])),
  );

/** Every value that it can have, if they can be listed. */
export function choicesOf(schema: Schema): Json[] | undefined {
  if (schema.const !== undefined) return [schema.const];
  if (schema.type === 'boolean') return [false, true];
  const ofParts = schema.anyOf?.map(choicesOf);
  return schema.enum ?? (ofParts?.every(Boolean) ? (ofParts.flat() as Json[]) : undefined);
}

export const allows = (schema: Schema, type: string): boolean =>
  [schema.type].flat().includes(type) || Boolean(schema.anyOf?.some((part) => allows(part, type)));

export const isNumeric = (schema: Schema): boolean => allows(schema, 'number') || allows(schema, 'integer');

/** Properties of which an object has one at most. The first is where a new one starts. */
const ALTERNATIVES = [
  ['json', 'body', 'base64', 'file'],
  ['data', 'json'],
  ['text', 'regex'],
  ['source', 'file'],
];

export const alternativesIn = ({ properties = {} }: Schema): string[] =>
  ALTERNATIVES.find((keys) => keys.every((key) => key in properties)) ?? [];

const STARTS: Record<string, Json> = {
  ms: 1000,
  rate: 0.5,
  kbps: 400,
  limit: 10,
  windowMs: 1000,
  status: 500,
  method: 'POST',
  json: {},
  events: ['Hello', 'world'],
  op: 'replace',
  patch: [{ op: 'replace', path: '/id', value: 1 }],
  source: [
    '// Only the hook of the rule’s stage runs.',
    'function onRequest(ctx, flow) {\n  console.log(flow.layer.data.request.url);\n}',
    'function onResponse(ctx, flow) {}',
    'function onWebSocketMessage(ctx, flow, message) {}',
    'function onEvent(ctx, flow, event) {}',
  ].join('\n'),
};

/** The same for one property of an object. Only a sandboxed script begins with hooks. */
export const startIn = ({ properties = {} }: Schema, name: string): Json =>
  startOf(properties[name] ?? {}, name === 'source' && !properties.hook ? '' : name);

/** A value to begin with. `key` is the property that will hold it. */
export function startOf(given: Schema, key = ''): Json {
  const schema = resolved(given);
  const start = STARTS[key];
  if (start !== undefined && (schema.enum?.includes(start) ?? true)) return start;
  const [first] = [...variantsOf(schema).values(), ...(schema.anyOf ?? [])];
  const choice = schema.default ?? choicesOf(schema)?.[0];
  if (choice !== undefined) return choice;
  if (first) return startOf(first);
  if (schema.items) return schema.minItems ? [startOf(schema.items)] : [];
  if (schema.type === 'object') {
    const keys = [...(schema.required ?? []), ...alternativesIn(schema).slice(0, 1)];
    return Object.fromEntries(keys.map((name) => [name, startIn(schema, name)]));
  }
  if (schema.type === 'string' || !isNumeric(schema)) return '';
  return Math.max(schema.minimum ?? 0, (schema.exclusiveMinimum ?? -1) + 1, 0);
}

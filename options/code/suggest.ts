// What the schema allows at one point of a Sluice ruleset's text.
import { getLocation, parse } from 'jsonc-parser';
import { printJson, textOf } from '../../src/json/value';
import { FIELDS, type Field } from '../../src/rules/fields';
import { OPERATORS } from '../../src/rules/operators';
import { STEPS } from '../../src/rules/steps';
import { say } from '../../src/ui/say';
import { childrenAt, spanAt } from '../../src/ui/source/spans';
import { choicesOf, definition, RULESET, resolved, type Schema, variantsOf } from '../form/schema';

export interface Suggestion {
  /** As JSON. */
  source: string;
  isKey: boolean;
  help?: string;
}

/** Only the rule around the cursor is parsed, however long the file. */
function surroundings(text: string, offset: number): { start: number; end: number; schema: Schema } {
  const rules = spanAt(text, ['rules']);
  const rule = rules && childrenAt(text, rules.start).find(({ start, end }) => start < offset && offset < end);
  return rule ? { ...rule, schema: definition('rule') } : { start: 0, end: text.length, schema: RULESET };
}

type Loose = Record<string | number, unknown> | undefined;

function narrowed(given: Schema, value: Loose): Schema {
  const schema = resolved(given);
  const variants = variantsOf(schema);
  if (variants.size === 0) return schema.anyOf?.find(({ properties }) => properties) ?? schema;
  const type = { anyOf: [...variants].map(([name, { description }]) => ({ const: name, description })) };
  return { properties: { ...variants.get(String(value?.type))?.properties, type } };
}

function helpFor(key: string | number, choice: string, schema: Schema): string | undefined {
  const labels: Record<string, { label: string } | undefined> =
    key === 'field' ? FIELDS : key === 'op' ? OPERATORS : {};
  const phrase =
    (schema.anyOf?.every((part) => STEPS.has(String(part.const))) ? STEPS.get(choice) : labels[choice])?.label ??
    schema.anyOf?.find((part) => part.const === choice)?.description;
  return phrase && say(phrase, { key: '…', field: '…', value: '…' });
}

export function suggestionsAt(text: string, offset: number): Suggestion[] {
  const around = surroundings(text, offset);
  const source = text.slice(around.start, around.end);
  const { path, isAtPropertyKey } = getLocation(source, offset - around.start);
  let value: Loose = parse(source);
  let schema = narrowed(around.schema, value);
  const inside = (step: string | number) =>
    schema.properties?.[step] ?? schema.items ?? (schema.additionalProperties || {});
  for (const step of path.slice(0, -1)) {
    value = value?.[step] as Loose;
    schema = narrowed(inside(step), value);
  }
  const key = path.at(-1) ?? '';
  if (isAtPropertyKey) {
    return Object.entries(schema.properties ?? {})
      .filter(([name]) => name === key || value?.[name] === undefined)
      .map(([name, { description }]) => ({
        source: JSON.stringify(name),
        isKey: true,
        help: description && say(description),
      }));
  }
  const own = resolved(inside(key));
  const field = key === 'value' ? (FIELDS as Record<string, Field | undefined>)[String(value?.field)] : undefined;
  return (field?.choices ?? choicesOf(own) ?? []).map((choice) => ({
    source: printJson(choice),
    isKey: false,
    help: helpFor(key, textOf(choice), own),
  }));
}

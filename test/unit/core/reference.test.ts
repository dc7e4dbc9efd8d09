// Whatever the format has must be in its schema, in the rule reference, and in an example.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { loadRuleset } from '../../../src/formats';
import { ACTIONS } from '../../../src/rules/actions';
import { comparisonsIn } from '../../../src/rules/condition';
import { describeRule } from '../../../src/rules/describe';
import { FIELD_NAMES } from '../../../src/rules/fields';
import { OPERATOR_NAMES } from '../../../src/rules/operators';
import { jsonSchema, ruleSchema, rulesetSchema } from '../../../src/rules/ruleset';
import { STEPS } from '../../../src/rules/steps';
import { NETWORK_ERRORS, RESOURCE_TYPES } from '../../../src/rules/vocabulary';

const reference = readFileSync('docs/rules.md', 'utf8');
const { definitions } = jsonSchema();
const examples = ['actions.json', 'conditions.json'].map((name) => {
  const file = { name, content: readFileSync(`examples/${name}`, 'utf8') };
  return loadRuleset(name, new Map([[name, file]]));
});
const rules = examples.flatMap(({ ruleset }) => ruleset?.rules ?? []);

/** The table row, under a heading, that has the name in its first cell. */
function rowOf(heading, name) {
  const [section] = reference.slice(reference.indexOf(`${heading}\n`)).split(/\n## /);
  return section.split('\n').find((line) => line.startsWith('|') && line.split('|')[1].includes(`\`${name}\``));
}

test('the examples load with no problem, and each rule reads as a whole sentence', () => {
  expect(examples.flatMap(({ problems }) => problems)).toEqual([]);
  expect(
    rules.map((rule) => describeRule(rule)).filter((sentence) => /undefined|[^{]\{\w+\}[^}]/.test(sentence)),
  ).toEqual([]);
});

describe.each(Object.entries(ACTIONS))('the action %s', (type, { schema }) => {
  const properties = Object.keys(schema.shape).filter((key) => key !== 'type');

  test('is in the schema, with a description for itself and each property', () => {
    const published = definitions.action.oneOf.find((option) => option.properties.type.const === type);
    expect(
      [published, ...properties.map((key) => published.properties[key])].filter((one) => !one.description),
    ).toEqual([]);
  });
  test('has a row in the reference that names each property', () => {
    const row = rowOf('## Actions', type) ?? '';
    const isContent = (key) => ['body', 'json', 'base64', 'file'].includes(key) && row.includes('content');
    expect(row).not.toBe('');
    expect(properties.filter((key) => !row.includes(`\`${key}\``) && !isContent(key))).toEqual([]);
  });
  test('has an example', () => expect(rules.flatMap((rule) => rule.do.map((action) => action.type))).toContain(type));
});

test.each(FIELD_NAMES)('the field %s is in the schema, the reference and an example', (field) => {
  expect(definitions.condition.properties.field.enum).toContain(field);
  expect(rowOf('### Fields', field)).toBeDefined();
  expect(
    rules.flatMap((rule) =>
      [...comparisonsIn(rule.when), ...Object.values(rule.let ?? {})].map((source) => source.field),
    ),
  ).toContain(field);
});

test('every operator, step, property and name is in the reference', () => {
  const missing = (heading, names) => [...names].filter((name) => !rowOf(heading, name));
  expect([
    ...missing('### Operators', OPERATOR_NAMES),
    ...missing('### Steps', STEPS.keys()),
    ...missing('## A rule', Object.keys(ruleSchema.shape)),
    ...missing('## The ruleset', Object.keys(rulesetSchema.shape)),
    ...[...NETWORK_ERRORS, ...RESOURCE_TYPES].filter((name) => !reference.includes(`\`${name}\``)),
  ]).toEqual([]);
});

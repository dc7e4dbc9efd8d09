import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { labelOf, valueLabelOf } from '../../../options/form/labels';
import { choicesOf, RULESET } from '../../../options/form/schema';
import { settingsSchema } from '../../../src/commands/settings';
import { FIELDS } from '../../../src/rules/fields';
import { OPERATORS } from '../../../src/rules/operators';
import { STEPS } from '../../../src/rules/steps';

const SAID = /\bsay\(\s*(?:'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)")/g;

const inSource = () =>
  ['src', 'options', 'popup']
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)))
    .filter((path) => /\.tsx?$/.test(path))
    .flatMap((path) => [...readFileSync(path, 'utf8').matchAll(SAID)])
    .map(([, single, double]) => (single ?? double).replace(/\\(.)/g, '$1'));

/** The forms never show a label for these. */
const UNLABELLED = /^(type|sluice|rules|when|do|any|not|field|transform|extends|ids|target|rewriteTargets.*)$/;

function inSchema(schema, key = '') {
  const { properties = {}, definitions = {}, items, additionalProperties, anyOf = [], oneOf = [] } = schema;
  const parts = [...Object.values(definitions), items, additionalProperties, ...anyOf, ...oneOf].filter(Boolean);
  return [
    // A step is described by its label.
    STEPS.get(properties.type?.const)?.schema.description !== schema.description && schema.description,
    key === 'type' && labelOf(schema.const),
    ...(choicesOf(schema) ?? []).map((value) => valueLabelOf(key, String(value))),
    ...Object.entries(properties).flatMap(([name, own]) => [
      !UNLABELLED.test(name) && labelOf(name),
      ...inSchema(own, name),
    ]),
    ...parts.flatMap((part) => inSchema(part)),
  ];
}

/** Every English phrase that the pages look up: those written in the source, and those that the format's tables give. */
export const phrases = () => [
  ...new Set(
    [
      ...inSource(),
      ...inSchema(RULESET),
      ...[...Object.values(FIELDS), ...Object.values(OPERATORS), ...STEPS.values()].flatMap(({ label, keyless }) => [
        label,
        keyless,
      ]),
      ...Object.entries(settingsSchema.shape).flatMap(([name, { description }]) => [labelOf(name), description]),
    ].filter(Boolean),
  ),
];

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { jsonSchema } from '../../src/rules/ruleset';

test('sluice.schema.json is current: "npm run schema" writes it', () => {
  expect(JSON.parse(readFileSync('sluice.schema.json', 'utf8'))).toEqual(JSON.parse(JSON.stringify(jsonSchema())));
});

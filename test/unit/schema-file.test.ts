import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { withActionTable } from '../../scripts/action-table';
import { ACTIONS } from '../../src/rules/actions';
import { jsonSchema } from '../../src/rules/ruleset';

test('sluice.schema.json is current: "npm run schema" writes it', () => {
  expect(JSON.parse(readFileSync('sluice.schema.json', 'utf8'))).toEqual(JSON.parse(JSON.stringify(jsonSchema())));
});

test('so is the table of each action in each browser', () => {
  const page = readFileSync('docs/firefox.md', 'utf8');
  expect(page).toBe(withActionTable(page));
  expect(Object.keys(ACTIONS).filter((type) => !page.includes(`\`${type}\``))).toEqual([]);
});

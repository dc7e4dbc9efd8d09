// Writes what is made from the source's definitions: the format's JSON Schema, and the docs' table of actions by browser.
import { readFileSync, writeFileSync } from 'node:fs';
import { fromSource, pathOf } from './source.mjs';

const { jsonSchema } = await fromSource('src/rules/ruleset.ts');
writeFileSync(pathOf('sluice.schema.json'), `${JSON.stringify(jsonSchema(), null, 2)}\n`);
const { withActionTable } = await fromSource('scripts/action-table.ts');
writeFileSync(pathOf('docs/firefox.md'), withActionTable(readFileSync(pathOf('docs/firefox.md'), 'utf8')));
console.log('Wrote sluice.schema.json and docs/firefox.md.');

// Writes the JSON Schema of the Sluice format from its one definition.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runnerImport } from 'vite';
import { root } from './steps.mjs';

const { module } = await runnerImport(join(root, 'src/rules/ruleset.ts'));
writeFileSync(join(root, 'sluice.schema.json'), `${JSON.stringify(module.jsonSchema(), null, 2)}\n`);
console.log('Wrote sluice.schema.json.');

// Builds the extension into dist/ and dist-firefox/, and the command and the Playwright fixture into lib/.
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { install, root } from './steps.mjs';

/** Node's module resolution wants whole file names, which the sources leave to the bundler. */
function completeImports(file) {
  const complete = (_, before, path) =>
    `${before}${path}${existsSync(join(dirname(file), `${path}.d.ts`)) ? '' : '/index'}.js`;
  writeFileSync(file, readFileSync(file, 'utf8').replace(/((?:from |import\(?\s?)['"])(\.[^'"]*)/g, complete));
}

install();
process.chdir(root);
const { build } = await import('vite');
for (const [mode, folder] of Object.entries({ production: 'dist', firefox: 'dist-firefox' })) {
  await build({ mode, logLevel: 'warn', build: { license: { fileName: 'THIRD-PARTY-LICENSES.md' } } });
  copyFileSync('LICENSE', `${folder}/LICENSE`);
}
await build({ logLevel: 'warn', configFile: 'vite.node.config.ts' });
chmodSync('lib/sluice.js', 0o755);

execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.types.json'], { stdio: 'inherit' });
for (const name of readdirSync('lib/types', { recursive: true })) {
  if (name.endsWith('.d.ts')) completeImports(join('lib/types', name));
}
console.log('Built the extension in dist/ and dist-firefox/, and the command in lib/.');

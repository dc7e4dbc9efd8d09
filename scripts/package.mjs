// Makes the zip that the Chrome Web Store takes: the contents of dist/, with the manifest at the top.
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { fail, installAndBuild, readJson, root } from './steps.mjs';

const { version } = readJson('manifest.json');
if (version !== readJson('package.json').version) fail('manifest.json and package.json give different versions.');

installAndBuild();
const { zipSync } = await import('fflate');
const dist = join(root, 'dist');
const files = readdirSync(dist, { recursive: true })
  .map((name) => name.replaceAll(sep, '/'))
  .filter((name) => !name.startsWith('.') && statSync(join(dist, name)).isFile())
  .sort();
// With a fixed date, the same sources give the same zip.
const zip = zipSync(Object.fromEntries(files.map((name) => [name, readFileSync(join(dist, name))])), {
  level: 9,
  mtime: new Date(2000, 0, 1),
});
const name = `sluice-${version}.zip`;
writeFileSync(join(root, name), zip);
console.log(`Wrote ${name}: ${files.length} files, ${Math.ceil(zip.length / 1024)} KiB.`);

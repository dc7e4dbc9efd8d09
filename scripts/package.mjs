// Makes what the stores take: each build with its manifest at the top, and for addons.mozilla.org the source of a bundle.
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { fail, installAndBuild, readJson, root } from './steps.mjs';

const { version } = readJson('manifest.json');
if (version !== readJson('package.json').version) fail('manifest.json and package.json give different versions.');

/** All that `npm run build` reads, and the pages that tell a reviewer how to run it. */
const SOURCE = [
  ...['src', 'options', 'popup', 'public', 'scripts', 'types', 'README.md', 'LICENSE', 'docs/publishing.md'],
  ...['manifest.json', 'package.json', 'package-lock.json', 'sluice.schema.json'],
  ...['tsconfig.json', 'tsconfig.types.json', 'vite.config.ts', 'vite.node.config.ts'],
];

installAndBuild();
const { zipSync } = await import('fflate');

function filesUnder(folder, path) {
  if (!statSync(join(folder, path)).isDirectory()) return [path.replaceAll(sep, '/')];
  return readdirSync(join(folder, path)).flatMap((name) =>
    name.startsWith('.') ? [] : filesUnder(folder, join(path, name)),
  );
}

function pack(name, folder, paths = ['.']) {
  const files = paths.flatMap((path) => filesUnder(folder, path)).sort();
  // With a fixed date, the same sources give the same zip.
  const zip = zipSync(Object.fromEntries(files.map((file) => [file, readFileSync(join(folder, file))])), {
    level: 9,
    mtime: new Date(2000, 0, 1),
  });
  writeFileSync(join(root, name), zip);
  console.log(`Wrote ${name}: ${files.length} files, ${Math.ceil(zip.length / 1024)} KiB.`);
}

pack(`sluice-${version}.zip`, join(root, 'dist'));
pack(`sluice-${version}-firefox.zip`, join(root, 'dist-firefox'));
pack(`sluice-${version}-source.zip`, root, SOURCE);

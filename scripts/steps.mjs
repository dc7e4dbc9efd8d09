// The steps that the npm scripts share. They run before any package is installed, so they import none.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

export const readJson = (...path) => JSON.parse(readFileSync(join(root, ...path), 'utf8'));

export function fail(message) {
  console.error(message);
  process.exit(1);
}

/** Whether every locked package is there in its locked version. */
export const isInstalled = () =>
  Object.entries(readJson('package-lock.json').packages).every(
    ([path, { version, optional }]) =>
      optional || (existsSync(join(root, path, 'package.json')) && readJson(path, 'package.json').version === version),
  );

export function install() {
  const [major, minor] = process.versions.node.split('.').map(Number);
  if (major < 20 || (major === 20 && minor < 19)) {
    fail(`Sluice needs Node.js 20.19 or later, and this is ${process.versions.node}.`);
  }
  if (isInstalled()) return;
  console.error('Installing dependencies…');
  // Through a shell, because npm is a batch file on Windows.
  const command = 'npm ci --include=dev --ignore-scripts --no-audit --no-fund';
  if (spawnSync(command, { cwd: root, shell: true, stdio: ['ignore', 2, 2] }).status !== 0) {
    fail('The dependencies could not be installed; npm says why above.');
  }
}

/** Builds in a process of its own, which sees freshly installed packages. True if that worked. */
export function build() {
  console.error('Building…');
  return spawnSync(process.execPath, [join(root, 'scripts/build.mjs')], { stdio: ['ignore', 2, 2] }).status === 0;
}

export function installAndBuild() {
  install();
  if (!build()) fail('The build failed.');
}

import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { type Browser, findBrowser, noBrowser } from './find-browser';

function run(command: string, ...args: string[]): void {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  spawnSync(command, args, { env, stdio: ['ignore', 2, 2] });
}

const canUseApt = () => process.getuid?.() === 0 && existsSync('/etc/debian_version');

function installFromDebian(): void {
  // Ubuntu's "chromium" only points to a snap.
  if (!canUseApt() || existsSync('/etc/dpkg/origins/ubuntu')) return;
  console.error('Found no browser. Installing Debian’s chromium…');
  run('apt-get', 'update', '-qq');
  run('apt-get', 'install', '-y', '-qq', '--no-install-recommends', 'chromium', 'fonts-liberation');
}

function downloadWithPlaywright(): void {
  console.error('Found no browser. Downloading Playwright’s Chromium…');
  const folder = dirname(createRequire(import.meta.url).resolve('playwright-core/package.json'));
  const systemLibraries = canUseApt() ? ['--with-deps'] : [];
  run(process.execPath, join(folder, 'cli.js'), 'install', '--no-shell', ...systemLibraries, 'chromium');
}

/** Finds a browser, and gets one if there is none. */
export async function obtainBrowser(): Promise<Browser> {
  let browser = await findBrowser();
  for (const install of [installFromDebian, downloadWithPlaywright]) {
    if (browser) break;
    install();
    browser = await findBrowser();
  }
  if (!browser) throw noBrowser();
  return browser;
}

import { execFile } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, posix, resolve, win32 } from 'node:path';
import { promisify } from 'node:util';
import { extensionPath } from './package-files';

export interface Browser {
  path: string;
  /** As it names itself, such as "Chromium 156.0.8078.73". On Windows, where it prints nothing, its path. */
  name: string;
}

type Environment = Record<string, string | undefined>;

const COMMANDS = [
  'chromium',
  'chromium-browser',
  'google-chrome',
  'google-chrome-stable',
  'chrome',
  'microsoft-edge',
  'microsoft-edge-stable',
  'msedge',
  'brave-browser',
  'brave',
];
const MAC_APPS = ['Chromium', 'Google Chrome', 'Microsoft Edge', 'Brave Browser', 'Google Chrome Canary'];
const WINDOWS_PROGRAMS = [
  'Chromium/Application/chrome.exe',
  'Google/Chrome/Application/chrome.exe',
  'Microsoft/Edge/Application/msedge.exe',
  'BraveSoftware/Brave-Browser/Application/brave.exe',
];

function onPath(command: string, platform: string, env: Environment): string[] {
  const { join, delimiter } = platform === 'win32' ? win32 : posix;
  const file = platform === 'win32' && !command.endsWith('.exe') ? `${command}.exe` : command;
  return (env.PATH ?? '').split(delimiter).flatMap((folder) => (folder ? join(folder, file) : []));
}

/** Where a browser may be, best first. */
export function browserPlaces(platform: string, env: Environment, home: string): string[] {
  const places = COMMANDS.flatMap((command) => onPath(command, platform, env));
  if (platform === 'darwin') {
    const folders = ['/Applications', `${home}/Applications`];
    places.push(...MAC_APPS.flatMap((app) => folders.map((folder) => `${folder}/${app}.app/Contents/MacOS/${app}`)));
  }
  if (platform === 'win32') {
    const folders = [env.LOCALAPPDATA, env.PROGRAMFILES, env['PROGRAMFILES(X86)']].flatMap((folder) => folder ?? []);
    places.push(...WINDOWS_PROGRAMS.flatMap((program) => folders.map((folder) => win32.join(folder, program))));
  }
  return places;
}

/** Undefined for what does not start, such as Ubuntu's stand-in for a snap that is not installed. */
export async function browserAt(path: string): Promise<Browser | undefined> {
  if (!existsSync(path)) return undefined;
  if (process.platform === 'win32') return { path, name: path };
  return promisify(execFile)(path, ['--version'], { timeout: 20_000 }).then(
    ({ stdout }) => ({ path, name: stdout.trim() }),
    () => undefined,
  );
}

const oldestVersion = (): number =>
  Number(JSON.parse(readFileSync(join(extensionPath, 'manifest.json'), 'utf8')).minimum_chrome_version);

const isTooOld = ({ name }: Browser) => Number(/ (\d+)\.\d+\.\d+/.exec(name)?.[1]) < oldestVersion();

async function chosenBrowser(choice: string): Promise<Browser> {
  const places = /[\\/]/.test(choice) ? [resolve(choice)] : onPath(choice, process.platform, process.env);
  const browser = await browserAt(places.find((place) => existsSync(place)) ?? '');
  if (!browser) throw new Error(`SLUICE_BROWSER is "${choice}", which is not a program that starts.`);
  if (isTooOld(browser))
    throw new Error(`SLUICE_BROWSER is ${browser.name}; Sluice needs ${oldestVersion()} or later.`);
  return browser;
}

/** The browser that SLUICE_BROWSER names, else an installed one, else the one that Playwright has downloaded. */
export async function findBrowser(): Promise<Browser | undefined> {
  if (!existsSync(join(extensionPath, 'manifest.json'))) {
    throw new Error(`There is no extension in ${extensionPath}. Run "npm run build" first.`);
  }
  if (process.env.SLUICE_BROWSER) return chosenBrowser(process.env.SLUICE_BROWSER);
  for (const place of browserPlaces(process.platform, process.env, homedir())) {
    const browser = await browserAt(place);
    if (browser && !isTooOld(browser)) return browser;
  }
  const { chromium } = await import('playwright-core');
  return browserAt(chromium.executablePath());
}

const INSTALL_COMMANDS: Record<string, string> = {
  darwin: 'brew install --cask google-chrome',
  win32: 'winget install Google.Chrome',
};

export function noBrowser(): Error {
  const command = INSTALL_COMMANDS[process.platform] ?? 'sudo apt-get install chromium (or: sudo dnf install chromium)';
  return new Error(
    `Found no Chromium, Chrome, Edge or Brave of version ${oldestVersion()} or later. Install one:\n  ${command}\n` +
      'If you have one in an unusual place, set SLUICE_BROWSER to its program.',
  );
}

export async function requireBrowser(): Promise<Browser> {
  const browser = await findBrowser();
  if (!browser) throw noBrowser();
  return browser;
}

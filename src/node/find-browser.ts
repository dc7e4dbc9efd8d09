import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, join, posix, resolve, win32 } from 'node:path';
import { promisify } from 'node:util';
import { extensionPath } from './package-files';

export interface Browser {
  path: string;
  /** As it names itself, such as "Chromium 156.0.8078.73". On Windows, where it prints nothing, its path. */
  name: string;
  /** For a Flatpak: the program that runs it, and its id. */
  flatpak?: { program: string; id: string };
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
const FLATPAKS = [
  'org.chromium.Chromium',
  'com.google.Chrome',
  'com.microsoft.Edge',
  'com.brave.Browser',
  'io.github.ungoogled_software.ungoogled_chromium',
];
const MAC_APPS = ['Chromium', 'Google Chrome', 'Microsoft Edge', 'Brave Browser', 'Google Chrome Canary'];
const WINDOWS_PROGRAMS = [
  'Chromium/Application/chrome.exe',
  'Google/Chrome/Application/chrome.exe',
  'Microsoft/Edge/Application/msedge.exe',
  'BraveSoftware/Brave-Browser/Application/brave.exe',
];

export function onPath(command: string, platform: string, env: Environment): string[] {
  const { join, delimiter } = platform === 'win32' ? win32 : posix;
  const file = platform === 'win32' && !command.endsWith('.exe') ? `${command}.exe` : command;
  return (env.PATH ?? '').split(delimiter).flatMap((folder) => (folder ? join(folder, file) : []));
}

/** Where a browser may be, best first. */
export function browserPlaces(platform: string, env: Environment, home: string): string[] {
  const places = COMMANDS.flatMap((command) => onPath(command, platform, env));
  if (platform === 'linux') {
    const roots = [
      env.FLATPAK_USER_DIR ?? `${env.XDG_DATA_HOME ?? `${home}/.local/share`}/flatpak`,
      env.FLATPAK_SYSTEM_DIR ?? '/var/lib/flatpak',
    ];
    const exported = (id: string) => [
      ...roots.map((root) => `${root}/exports/bin/${id}`),
      ...onPath(id, platform, env),
    ];
    places.push(...FLATPAKS.flatMap(exported));
  }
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
  const id = FLATPAKS.find((one) => one === basename(path));
  const program = id && onPath('flatpak', process.platform, process.env).find((place) => existsSync(place));
  return promisify(execFile)(path, ['--version'], { timeout: 20_000 }).then(
    ({ stdout }) => ({ path, name: stdout.trim(), ...(id && program && { flatpak: { program, id } }) }),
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

/** Each release of Playwright downloads a Chromium of its own, beside the others'. Newest first. */
export function downloadsBeside(path: string): string[] {
  const [, folder = '', rest = ''] = /^(.*)[\\/]chromium-\d+([\\/].*)$/.exec(path) ?? [];
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => /^chromium-\d+$/.test(name)) : [];
  return names.sort((a, b) => b.localeCompare(a, 'en', { numeric: true })).map((name) => join(folder, name, rest));
}

async function* allPlaces(preferred: string[]): AsyncGenerator<string> {
  yield* preferred;
  yield* browserPlaces(process.platform, process.env, homedir());
  yield* downloadsBeside((await import('playwright-core')).chromium.executablePath());
}

/**
 * The browser that SLUICE_BROWSER names and no other; or else the `preferred` programs, the installed browsers and those
 * that Playwright has downloaded. Each is looked at only when it is asked for.
 */
export async function* findBrowsers(...preferred: string[]): AsyncGenerator<Browser> {
  if (!existsSync(join(extensionPath, 'manifest.json'))) {
    throw new Error(`There is no extension in ${extensionPath}. Run "npm run build" first.`);
  }
  if (process.env.SLUICE_BROWSER) return yield await chosenBrowser(process.env.SLUICE_BROWSER);
  const seen = new Set<string>();
  for await (const place of allPlaces(preferred)) {
    // Each snap is a link to one program, which goes by the name that it is called with.
    const program = existsSync(place) && realpathSync(place).replace(/\/snap$/, () => place);
    const browser = program && !seen.has(program) && (await browserAt(place));
    if (program) seen.add(program);
    if (browser && !isTooOld(browser)) yield browser;
  }
}

export const findBrowser = async (): Promise<Browser | undefined> => (await findBrowsers().next()).value ?? undefined;

const INSTALL_COMMANDS: Record<string, string> = {
  darwin: 'brew install --cask google-chrome',
  win32: 'winget install Google.Chrome',
};

export function noBrowser(install?: string): Error {
  const command =
    install ?? INSTALL_COMMANDS[process.platform] ?? 'sudo apt-get install chromium (or: sudo dnf install chromium)';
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

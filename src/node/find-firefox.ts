import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve, win32 } from 'node:path';
import { type Browser, browserAt, onPath } from './find-browser';
import { firefoxPath } from './package-files';

const COMMANDS = ['firefox', 'firefox-esr', 'firefox-developer-edition', 'firefox-nightly'];
const NAMES = ['Firefox', 'Firefox Developer Edition', 'Firefox Nightly'];

const INSTALL_COMMANDS: Record<string, string> = {
  darwin: 'brew install --cask firefox',
  win32: 'winget install Mozilla.Firefox',
};

function placesOfFirefox({ platform, env } = process): string[] {
  const apps = NAMES.flatMap((name) =>
    ['', homedir()].map((home) => `${home}/Applications/${name}.app/Contents/MacOS/firefox`),
  );
  const programs = ['Mozilla Firefox', ...NAMES.slice(1)].flatMap((name) =>
    [env.PROGRAMFILES, env.LOCALAPPDATA].flatMap((folder) => (folder ? win32.join(folder, name, 'firefox.exe') : [])),
  );
  return [
    ...COMMANDS.flatMap((command) => onPath(command, platform, env)),
    ...({ darwin: apps, win32: programs }[platform as string] ?? []),
  ];
}

export function geckoSettings(): { id: string; strict_min_version: string } {
  const path = join(firefoxPath, 'manifest.json');
  if (!existsSync(path)) throw new Error(`There is no extension in ${firefoxPath}. Run "npm run build" first.`);
  return JSON.parse(readFileSync(path, 'utf8')).browser_specific_settings.gecko;
}

const oldestVersion = () => Number.parseInt(geckoSettings().strict_min_version, 10);

/** The program that SLUICE_FIREFOX names and no other, or else the first that is new enough. Else a sentence that says why not. */
export async function findFirefox(): Promise<Browser | string> {
  const { SLUICE_FIREFOX: choice } = process.env;
  const chosen = choice && (/[\\/]/.test(choice) ? [resolve(choice)] : onPath(choice, process.platform, process.env));
  let old: Browser | undefined;
  for (const place of chosen || placesOfFirefox()) {
    const browser = await browserAt(place);
    if (browser && !(Number(/ (\d+)\.\d/.exec(browser.name)?.[1]) < oldestVersion())) return browser;
    old ??= browser;
  }
  if (old) return `${old.path} is ${old.name}; Sluice needs ${oldestVersion()} or later.`;
  return choice ? `SLUICE_FIREFOX is "${choice}", which is not a program that starts.` : 'Found no Firefox.';
}

export async function requireFirefox(): Promise<Browser> {
  const found = await findFirefox();
  if (typeof found !== 'string') return found;
  const command =
    INSTALL_COMMANDS[process.platform] ?? 'sudo apt-get install firefox-esr (or: sudo dnf install firefox)';
  throw new Error(
    `${found} Install one:\n  ${command}\nIf you have one in an unusual place, set SLUICE_FIREFOX to its program.`,
  );
}

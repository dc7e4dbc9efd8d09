import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, realpathSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import type { Browser } from '../../node/find-browser';
import { Hopeless } from '../../node/first-that-starts';
import { loadingPlan } from '../../node/load-extensions';
import { extensionPath } from '../../node/package-files';
import { type BrowserOptions, type Driver, NoDisplay } from '../driver';
import { RunningProgram } from '../program';
import { DevToolsPipe } from './devtools-pipe';

type BrowserProcess = Pick<Driver, 'ended' | 'close'> & { pipe: DevToolsPipe };

const QUIET = [
  '--no-first-run',
  '--no-default-browser-check',
  '--disable-search-engine-choice-screen',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-default-apps',
  '--disable-domain-reliability',
  '--disable-sync',
  '--disable-features=AutofillServerCommunication,MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,Translate',
  // No flag stops the browser from asking for its accounts and for one component, so those go to no port.
  '--gaia-url=http://127.0.0.1:0',
  '--component-updater=url-source=http://127.0.0.1:0',
];
/** A profile that will be thrown away should not ask to unlock the system's keyring. */
const NO_KEYRING = ['--password-store=basic', '--use-mock-keychain'];

/** The browser derives an unpacked extension's id from its path. */
function extensionId(): string {
  const path = Buffer.from(realpathSync(extensionPath), process.platform === 'win32' ? 'utf16le' : 'utf8');
  const digits = createHash('sha256').update(path).digest('hex').slice(0, 32);
  return digits.replace(/./g, (digit) => 'abcdefghijklmnop'.charAt(Number.parseInt(digit, 16)));
}

/** Pins Sluice's icon to the toolbar, where it would else hide in a menu. */
function temporaryProfile(): string {
  const folder = mkdtempSync(join(tmpdir(), 'sluice-profile-'));
  mkdirSync(join(folder, 'Default'));
  const preferences = { extensions: { pinned_extensions: [extensionId()] } };
  writeFileSync(join(folder, 'Default', 'Preferences'), JSON.stringify(preferences));
  return folder;
}

/** A Flatpak sees only the folders that it is given. The working directory is where rules serve files from. */
function commandOf({ path, flatpak }: Browser, profile: string): [program: string, args: string[]] {
  if (!flatpak) return [path, []];
  const folders = [`${process.cwd()}:ro`, `${extensionPath}:ro`, `${profile}:create`].filter((one) => one !== '/:ro');
  return [flatpak.program, ['run', ...folders.map((folder) => `--filesystem=${folder}`), flatpak.id]];
}

export async function startBrowser(browser: Browser, options: BrowserOptions): Promise<BrowserProcess> {
  const { args, toLoad } = loadingPlan(browser, [extensionPath]);
  const profile = options.profile ? resolve(options.profile) : temporaryProfile();
  const flags = [
    ...QUIET,
    ...(options.profile ? [] : NO_KEYRING),
    ...(options.headless ? ['--headless'] : []),
    ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
    ...args,
    ...(options.browserArg ?? []),
    `--user-data-dir=${profile}`,
    '--remote-debugging-pipe',
  ];
  const [program, before] = commandOf(browser, profile);
  const running = new RunningProgram(
    program,
    [...before, ...flags, 'about:blank'],
    { stdio: ['ignore', 'ignore', 'pipe', 'pipe', 'pipe'] },
    options.profile ? undefined : profile,
  );
  const { child, ended } = running;
  const pipe = new DevToolsPipe(child.stdio[3] as Writable, child.stdio[4] as Readable);
  const close = () => running.close(() => pipe.send('Browser.close'));
  try {
    await running.answering(pipe.send('Browser.getVersion'));
    for (const path of toLoad) await pipe.send('Extensions.loadUnpacked', { path });
  } catch (error) {
    await close();
    const lastWords = await running.lastWords();
    const cause = `${(error as Error).message}\n${lastWords}`;
    const isInUse = (await ended) || /Singleton|profile appears to be in use/i.test(lastWords);
    if (options.profile && isInUse)
      throw new Hopeless(
        `${browser.path} did not start with Sluice. Is another browser using the profile ${profile}? ${cause.slice(0, 2000)}`,
      );
    throw new (/Missing X server|platform failed to initialize/i.test(lastWords) ? NoDisplay : Error)(cause);
  }
  return { pipe, ended, close };
}

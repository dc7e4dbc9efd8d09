import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, realpathSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Browser } from '../node/find-browser';
import { Hopeless } from '../node/first-that-starts';
import { loadingPlan } from '../node/load-extensions';
import { extensionPath } from '../node/package-files';
import { DevToolsPipe } from './devtools-pipe';

export interface BrowserOptions {
  headless?: boolean;
  /** A folder that is kept. Without it the profile is temporary. */
  profile?: string;
  /** More flags for the browser. */
  browserArg?: string[];
}

export interface BrowserProcess {
  pipe: DevToolsPipe;
  /** Resolves once the browser is gone and its temporary profile too: true unless it crashed or was killed. */
  ended: Promise<boolean>;
  close(): Promise<unknown>;
}

export class NoDisplay extends Error {}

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
const CLOSE_WAIT_MS = 10_000;

export const hasDisplay = ({ DISPLAY, WAYLAND_DISPLAY, SSH_CONNECTION, CI } = process.env): boolean =>
  ['darwin', 'win32'].includes(process.platform) ? !SSH_CONNECTION && !CI : Boolean(DISPLAY || WAYLAND_DISPLAY);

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
  const child = spawn(program, [...before, ...flags, 'about:blank'], {
    stdio: ['ignore', 'ignore', 'pipe', 'pipe', 'pipe'],
    // In a group of its own, Ctrl-C reaches only this process, which then closes the browser in good order.
    detached: process.platform !== 'win32',
  });
  let lastWords = '';
  child.stderr?.setEncoding('utf8').on('data', (text) => {
    lastWords = (lastWords + text).slice(-20_000);
  });
  const pipe = new DevToolsPipe(child.stdio[3] as Writable, child.stdio[4] as Readable);

  function kill() {
    try {
      if (child.pid) process.kill(process.platform === 'win32' ? child.pid : -child.pid, 'SIGKILL');
    } catch {
      // Nothing of it is left.
    }
  }
  const ended = new Promise<boolean>((resolve) => {
    child.once('exit', (code) => resolve(code === 0));
    child.once('error', (error) => {
      lastWords = error.message;
      resolve(false);
    });
  }).then(async (isClean) => {
    // Its helper processes can outlive it, and write to the profile.
    if (process.platform !== 'win32') kill();
    if (!options.profile) await rm(profile, { recursive: true, force: true, maxRetries: 10 });
    return isClean;
  });
  async function close() {
    pipe.send('Browser.close').catch(() => undefined);
    const timer = setTimeout(kill, CLOSE_WAIT_MS);
    await ended.finally(() => clearTimeout(timer));
  }

  try {
    const silence = sleep(60_000, undefined, { ref: false }).then(() =>
      Promise.reject(new Error('It did not answer.')),
    );
    await Promise.race([pipe.send('Browser.getVersion'), silence]);
    for (const path of toLoad) await pipe.send('Extensions.loadUnpacked', { path });
  } catch (error) {
    await close();
    // Its last words can come after the news of its end.
    if (child.stderr) await Promise.race([finished(child.stderr).catch(() => {}), sleep(500)]);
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

// Puppeteer only connects. Its own launch would give Firefox a test profile's ways, which hide what users meet.
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { connect, type Browser as Puppet } from 'puppeteer-core';
import type { Browser } from '../../node/find-browser';
import { geckoSettings } from '../../node/find-firefox';
import { firefoxPath } from '../../node/package-files';
import { messageOf } from '../../rules/problem';
import { type BrowserOptions, type Driver, NoDisplay } from '../driver';
import { RunningProgram } from '../program';
import { prepareProfile } from './profile';

export interface FirefoxProcess extends Pick<Driver, 'ended' | 'close'> {
  puppet: Puppet;
  /** The extension's. */
  origin: string;
}

function endpointOf({ child, ended }: RunningProgram): Promise<string> {
  return new Promise((found, fail) => {
    let printed = '';
    const read = (text: string) => {
      printed += text;
      const endpoint = /BiDi listening on (ws:\S+)\s/.exec(printed)?.[1];
      if (!endpoint) return;
      child.stderr?.off('data', read);
      found(`${endpoint}/session`);
    };
    child.stderr?.on('data', read);
    void ended.then(() => fail(new Error('It ended at once.')));
  });
}

export async function startFirefox(
  { path }: Browser,
  options: BrowserOptions,
  extension = { path: firefoxPath, id: geckoSettings().id },
): Promise<FirefoxProcess> {
  const profile = options.profile ? resolve(options.profile) : mkdtempSync(join(tmpdir(), 'sluice-profile-'));
  const origin = prepareProfile(profile, extension.id);
  const flags = [
    // Without system access, the driver may not open an extension's page.
    ...['--no-remote', '--remote-debugging-port=0', '--remote-allow-system-access', '--profile', profile],
    ...(options.headless ? ['--headless'] : []),
    ...(process.platform === 'win32' ? ['--wait-for-browser'] : []),
    ...(options.browserArg ?? []),
  ];
  // A release heeds `services.settings.server` only with this.
  const env = { ...process.env, MOZ_REMOTE_SETTINGS_DEVTOOLS: '1' };
  const running = new RunningProgram(
    path,
    [...flags, 'about:blank'],
    { env, stdio: ['ignore', 'ignore', 'pipe'] },
    options.profile ? undefined : profile,
  );
  try {
    const browserWSEndpoint = await running.answering(endpointOf(running));
    const puppet = await connect({
      browserWSEndpoint,
      protocol: 'webDriverBiDi',
      networkEnabled: false,
      defaultViewport: null,
    });
    await puppet.installExtension(extension.path);
    return { puppet, origin, ended: running.ended, close: () => running.close(() => puppet.close()) };
  } catch (error) {
    await running.close(async () => running.kill());
    const lastWords = await running.lastWords();
    const hint = options.profile ? ` Is another Firefox using the profile ${profile}?` : '';
    const cause = `${path} did not start with Sluice.${hint} ${messageOf(error)} ${lastWords.trim().split('\n').slice(-3).join(' ').slice(0, 600)}`;
    throw new (/cannot open display|no DISPLAY/i.test(lastWords) ? NoDisplay : Error)(cause);
  }
}

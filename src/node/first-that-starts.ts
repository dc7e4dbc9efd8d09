import { messageOf } from '../rules/problem';
import { type Browser, noBrowser } from './find-browser';

/** No other browser would do better, so none is tried. */
export class Hopeless extends Error {}

const NO_SANDBOX = /No usable sandbox|SUID sandbox helper|Failed to move to new namespace/i;

const SANDBOX_REMEDY = `The system does not let this browser set up its sandbox. Ubuntu 23.10 and later allow that only to a program with an AppArmor profile. Do one of these:
  - install Google Chrome from its .deb, which has such a profile;
  - give this browser one: https://chromium.googlesource.com/chromium/src/+/main/docs/security/apparmor-userns-restrictions.md
  - only for pages that you trust, as in CI: pass --browser-arg=--no-sandbox`;
const LIBRARY_REMEDY =
  'It lacks a system library. "npx playwright install-deps chromium" installs what a browser needs.';
const OTHER_REMEDY = 'Install another Chromium, Chrome, Edge or Brave, or set SLUICE_BROWSER to one that starts.';

/** A browser prints much as it dies. */
function causeIn(message: string): string {
  const lines = message.split('\n').filter((line) => line.trim());
  const telling = lines.find((line) => NO_SANDBOX.test(line) || /FATAL|error while loading/.test(line));
  return (
    telling?.replace(/^.*(FATAL|ERROR):[^\]]*\]\s*/, '') ?? [...new Set([lines[0], ...lines.slice(-3)])].join(' ')
  ).slice(0, 600);
}

interface Options {
  /** Told of each browser that is passed over. */
  onFailure?(line: string): void;
  /** The command that gets a browser, if there is none. */
  install?: string;
}

/** Tries each browser in turn. If none starts, throws with each one's cause, and the remedy. */
export async function firstThatStarts<Started>(
  browsers: AsyncIterable<Browser> | Iterable<Browser>,
  start: (browser: Browser) => Promise<Started>,
  { onFailure, install }: Options = {},
): Promise<Started> {
  const failures: string[] = [];
  for await (const browser of browsers) {
    if (failures.length > 0) onFailure?.(`${failures.at(-1)}\nTrying ${browser.path}.`);
    try {
      return await start(browser);
    } catch (error) {
      if (error instanceof Hopeless) throw error;
      failures.push(`${browser.path} did not start with Sluice: ${causeIn(messageOf(error))}`);
    }
  }
  if (failures.length === 0) throw noBrowser(install);
  const all = failures.join('\n');
  const remedy = NO_SANDBOX.test(all) ? SANDBOX_REMEDY : /shared libraries/.test(all) ? LIBRARY_REMEDY : OTHER_REMEDY;
  throw new Error(`${all}\n${remedy}`);
}

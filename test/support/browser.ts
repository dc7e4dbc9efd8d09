import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { chromium } from '@playwright/test';

const executablePath = () =>
  process.env.SLUICE_BROWSER ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();

/** Starts Chromium with the built extension. Only loopback and `*.test` names resolve. */
export async function launch(profile = '', { extensions = [resolve('dist')], args = [], ...options } = {}) {
  const context = await chromium.launchPersistentContext(profile, {
    executablePath: executablePath(),
    ignoreDefaultArgs: ['--disable-extensions'],
    args: [
      `--load-extension=${extensions.join(',')}`,
      '--host-resolver-rules=MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
      ...args,
    ],
    ...options,
  });
  const worker = async () => {
    for (;;) {
      for (const candidate of context.serviceWorkers()) {
        if (await candidate.evaluate(() => 'sluice' in globalThis).catch(() => false)) return candidate;
      }
      await new Promise((again) => setTimeout(again, 25));
    }
  };
  const call =
    (name) =>
    async (...args) =>
      (await worker()).evaluate(([name, args]) => globalThis.sluice[name](...args), [name, args]);
  const sluice = new Proxy({}, { get: (_, name) => (name === 'then' ? undefined : call(name)) });
  return { context, worker, sluice };
}

import type { Sluice } from '../commands/table';
import { type Browser, findBrowsers } from '../node/find-browser';
import { requireFirefox } from '../node/find-firefox';
import { firstThatStarts } from '../node/first-that-starts';
import { remoteSluice } from '../node/remote';
import { driveChromium } from './chromium/driver';
import { type BrowserOptions, type Driver, hasDisplay, NoDisplay } from './driver';
import { warn } from './terminal';

/** A running browser with Sluice in it. */
export interface Session extends Pick<Driver, 'browser' | 'inWorker' | 'load' | 'inPage' | 'isClosed' | 'reinstall'> {
  sluice: Sluice;
  headless: boolean;
  /** Aborts on Ctrl-C, when the browser closes, and when the work is done. */
  signal: AbortSignal;
  /** Resolves when `signal` aborts. */
  over: Promise<unknown>;
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

async function start(
  drive: typeof driveChromium,
  browser: Browser,
  options: BrowserOptions,
): Promise<Driver & { headless: boolean }> {
  const headless = options.headless || !hasDisplay();
  try {
    return { ...(await drive(browser, { ...options, headless })), headless };
  } catch (error) {
    if (headless || !(error instanceof NoDisplay)) throw error;
    return start(drive, browser, { ...options, headless: true });
  }
}

async function startFirst(options: BrowserOptions) {
  if (options.browser === 'firefox')
    return start((await import('./firefox/driver')).driveFirefox, await requireFirefox(), options);
  const onFailure = (text: string) => text.split('\n').map((line) => warn(line));
  return firstThatStarts(findBrowsers(), (one) => start(driveChromium, one, options), { onFailure });
}

/** Starts the first browser that will, for `work`, and leaves nothing of it behind, however that ends. */
export async function withSession(
  options: BrowserOptions,
  work: (session: Session) => Promise<unknown>,
): Promise<void> {
  const ending = new AbortController();
  const end = () => ending.abort();
  const over = new Promise((resolve) => ending.signal.addEventListener('abort', resolve));
  for (const signal of SIGNALS) process.on(signal, end);
  process.stdout.on('error', end);
  const driver = await startFirst(options);
  const { ended, close } = driver;
  const gone = ended.then((isClean) => {
    if (!isClean) throw new Error('The browser crashed or was killed.');
  });
  try {
    const session = { ...driver, sluice: remoteSluice(driver.inWorker), signal: ending.signal, over };
    // A call that fails because the browser is closing is no error of its own.
    const owning = Promise.all([session.sluice.catchEveryTab(true), driver.prepare()]);
    const working = owning
      .then(() => work(session))
      .catch((error) => (driver.isClosed() ? gone : Promise.reject(error)));
    await Promise.race([working, over, gone]);
  } finally {
    end();
    await close();
  }
}

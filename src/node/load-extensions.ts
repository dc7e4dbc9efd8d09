import type { Browser } from './find-browser';

/** The browser is the program's own, so it need not warn its user of the debugger. */
const NO_BAR = '--silent-debugger-extension-api';

/**
 * How to get unpacked extensions into a browser: `args` to start it with, then `Extensions.loadUnpacked` for each of
 * `toLoad`. Branded Chrome ignores --load-extension, so only the builds known to obey it are given it.
 */
export function loadingPlan({ name }: Browser, folders: string[]): { args: string[]; toLoad: string[] } {
  const takesFlag = /chromium|for testing/i.test(name) && !folders.some((folder) => folder.includes(','));
  return takesFlag
    ? { args: [NO_BAR, `--load-extension=${folders.join(',')}`], toLoad: [] }
    : { args: [NO_BAR, '--enable-unsafe-extension-debugging'], toLoad: folders };
}

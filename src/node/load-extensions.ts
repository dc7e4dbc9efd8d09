import type { Browser } from './find-browser';

/**
 * How to get unpacked extensions into a browser: `args` to start it with, then `Extensions.loadUnpacked` for each of
 * `toLoad`. Branded Chrome ignores --load-extension, so only the builds known to obey it are given it.
 */
export function loadingPlan({ name }: Browser, folders: string[]): { args: string[]; toLoad: string[] } {
  const takesFlag = /chromium|for testing/i.test(name) && !folders.some((folder) => folder.includes(','));
  return takesFlag
    ? { args: [`--load-extension=${folders.join(',')}`], toLoad: [] }
    : { args: ['--enable-unsafe-extension-debugging'], toLoad: folders };
}

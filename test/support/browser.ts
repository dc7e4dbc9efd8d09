import { chromium } from '@playwright/test';
import { launchWithSluice } from '../../src/playwright/launch';

export const LOOPBACK_ONLY =
  '--host-resolver-rules=MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost';

/** Starts an everyday browser with the built extension, or with `extensions`. Only loopback and `*.test` names resolve. */
export const launch = (profile = '', { args = [], ...options } = {}) =>
  launchWithSluice(chromium, profile, {
    catchEveryTab: false,
    args: [LOOPBACK_ONLY, '--ignore-certificate-errors', ...args],
    ...options,
  });

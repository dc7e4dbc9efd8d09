import { chromium } from '@playwright/test';
import { launchWithSluice } from '../../src/playwright/launch';

export const LOOPBACK_ONLY =
  '--host-resolver-rules=MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost';

/** The first few start processes that no test needs. This flag replaces Playwright's own, so its picks follow. */
const UNNEEDED = [
  ...['WebUIOmniboxPopup', 'WebUIOmniboxAimPopup', 'InitialWebUI', 'WebUIReloadButton', 'PreloadTopChromeWebUI'],
  ...['SpareRendererForSitePerProcess', 'AimEnabled', 'LensOverlay', 'MediaRouter', 'OptimizationHints'],
  ...['HttpsUpgrades', 'HttpsFirstBalancedModeAutoEnable', 'PaintHolding', 'DestroyProfileOnBrowserClose'],
  ...['AvoidUnnecessaryBeforeUnloadCheckSync', 'AvoidCorsURLLoaderRestartOnRedirect', 'NetworkTimeServiceQuerying'],
];

/** For a browser that a test starts in some other way. It keeps frames' storage partitioned, as Playwright's own list does not. */
export const LEAN = `--disable-features=${UNNEEDED}`;

/** Starts an everyday browser with the built extension, or with `extensions`. Only loopback and `*.test` names resolve. */
export const launch = (profile = '', { args = [], ...options } = {}) =>
  launchWithSluice(chromium, profile, {
    catchEveryTab: false,
    args: [LOOPBACK_ONLY, '--ignore-certificate-errors', LEAN, ...args],
    ...options,
  });

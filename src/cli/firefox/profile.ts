// Firefox takes its settings from its profile, and not from flags.
import { randomUUID } from 'node:crypto';
import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

type Preferences = Record<string, string | number | boolean>;

const UUIDS = 'extensions.webextensions.uuids';

const all = (value: Preferences[string], names: string[]) => Object.fromEntries(names.map((name) => [name, value]));

/** No first-run pages, and none of the browser's own services. */
const QUIET: Preferences = {
  ...all(false, [
    ...['app.normandy.enabled', 'browser.aboutwelcome.enabled', 'browser.preonboarding.enabled'],
    ...['browser.shell.checkDefaultBrowser', 'browser.newtabpage.enabled', 'browser.newtab.preload'],
    ...['browser.discovery.enabled', 'browser.ml.enable', 'browser.region.update.enabled', 'browser.search.update'],
    ...['browser.topsites.contile.enabled', 'browser.translations.enable', 'browser.safebrowsing.update.enabled'],
    ...['browser.newtabpage.activity-stream.testing.shouldInitializeFeeds', 'identity.fxaccounts.enabled'],
    ...['datareporting.healthreport.uploadEnabled', 'datareporting.policy.dataSubmissionEnabled'],
    ...['datareporting.usage.uploadEnabled', 'dom.push.connection.enabled', 'media.gmp-manager.updateEnabled'],
    ...['extensions.update.enabled', 'extensions.systemAddon.update.enabled', 'extensions.getAddons.cache.enabled'],
    ...['network.captive-portal-service.enabled', 'network.connectivity-service.enabled'],
  ]),
  ...all(true, ['app.update.disabledForTesting', 'termsofuse.bypassNotification', 'doh-rollout.disable-heuristics']),
  ...all('', ['browser.region.network.url', 'toolkit.telemetry.server']),
  'browser.startup.homepage_override.mstone': 'ignore',
  'services.settings.server': 'data:,#remote-settings-dummy/v1',
  'telemetry.fog.test.localhost_port': -1,
};

const NEEDED: Preferences = {
  // A driven Firefox would otherwise allow pop-ups, and treat cookies and certificates as no user's does.
  'remote.prefs.recommended': false,
  // A temporary add-on is uninstalled at each exit.
  ...all(true, ['extensions.webextensions.keepStorageOnUninstall', 'extensions.webextensions.keepUuidOnUninstall']),
};

export const preferenceLines = (preferences: Preferences): string =>
  Object.entries(preferences)
    .map(([name, value]) => `user_pref(${JSON.stringify(name)}, ${JSON.stringify(value)});\n`)
    .join('');

/** Gives the origin that the extension will have there. A profile that Firefox has used before keeps its services. */
export function prepareProfile(folder: string, extensionId: string): string {
  mkdirSync(folder, { recursive: true });
  const [path, grants] = ['prefs.js', 'extension-preferences.json'].map((name) => join(folder, name)) as [
    string,
    string,
  ];
  const before = existsSync(path) ? readFileSync(path, 'utf8') : undefined;
  const stored = before?.split('\n').findLast((line) => line.startsWith(`user_pref("${UUIDS}"`));
  const uuids = {
    [extensionId]: randomUUID(),
    ...JSON.parse(JSON.parse(/, (".*")\);/.exec(stored ?? '')?.[1] ?? '"{}"')),
  };
  appendFileSync(
    path,
    preferenceLines({ ...(before === undefined && QUIET), ...NEEDED, [UUIDS]: JSON.stringify(uuids) }),
  );
  if (!existsSync(grants))
    writeFileSync(grants, JSON.stringify({ [extensionId]: { permissions: ['userScripts'], origins: [] } }));
  return `moz-extension://${uuids[extensionId]}`;
}

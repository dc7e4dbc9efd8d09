import type { ManifestV3Export } from '@crxjs/vite-plugin';

type Manifest = typeof import('../manifest.json');

const LISTENING = ['webRequestBlocking', 'webRequestFilterResponse', 'webRequestFilterResponse.serviceWorkerScript'];

/** manifest.json is Chromium's. */
export function forFirefox({
  minimum_chrome_version: _,
  permissions,
  action,
  commands,
  ...rest
}: Manifest): ManifestV3Export {
  return {
    ...rest,
    background: { scripts: ['src/background/firefox.ts'], type: 'module' },
    // With no rule, nothing wakes the event page to dim the icon.
    action: { ...action, default_icon: { 16: 'icons/off-16.png', 32: 'icons/off-32.png' }, default_area: 'navbar' },
    permissions: [...permissions.filter((name) => name !== 'debugger' && name !== 'userScripts'), ...LISTENING],
    // On Linux and Windows, Alt+Shift+S opens the History menu.
    commands: {
      ...commands,
      'toggle-tab-too': { ...commands['toggle-tab'], suggested_key: { default: 'Alt+Shift+U' } },
    },
    // Firefox grants it only when the user is asked.
    optional_permissions: ['userScripts'],
    browser_specific_settings: {
      gecko: {
        id: 'sluice@sluice-extension',
        strict_min_version: '153.0',
        data_collection_permissions: { required: ['none'] },
      },
    },
  } as ManifestV3Export;
}

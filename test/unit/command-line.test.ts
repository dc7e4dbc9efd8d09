import { expect, test } from 'vitest';
import { webAddress } from '../../src/cli/tabs';
import { browserPlaces, downloadsBeside } from '../../src/node/find-browser';
import { loadingPlan } from '../../src/node/load-extensions';
import { makeFolder } from '../support/folder';

test('a browser is looked for on PATH, then in the usual places of the system', () => {
  expect(browserPlaces('linux', { PATH: '/opt/bin::/usr/bin' }, '/home/ada').slice(0, 3)).toEqual([
    '/opt/bin/chromium',
    '/usr/bin/chromium',
    '/opt/bin/chromium-browser',
  ]);
  expect(browserPlaces('darwin', {}, '/Users/ada')).toEqual(
    expect.arrayContaining([
      '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
      '/Users/ada/Applications/Brave Browser.app/Contents/MacOS/Brave Browser',
    ]),
  );
  const env = { PATH: 'C:\\tools;D:\\bin', 'PROGRAMFILES(X86)': 'C:\\Program Files (x86)' };
  expect(browserPlaces('win32', env, '')).toEqual(
    expect.arrayContaining([
      'D:\\bin\\chrome.exe',
      'C:\\Program Files (x86)\\Microsoft\\Edge\\Application\\msedge.exe',
    ]),
  );
});

test.each([
  ['Chromium 156.0.1.2', '/dist', []],
  ['Google Chrome for Testing 150.0.1.2', '/dist', []],
  ['Google Chrome 150.0.1.2', '/dist', ['/dist']],
  ['Chromium 156.0.1.2', '/a,b/dist', ['/a,b/dist']],
])('%s needs these of %s loaded over DevTools: %j', (name, folder, toLoad) => {
  expect(loadingPlan({ path: '', name }, [folder]).toLoad).toEqual(toLoad);
});

test.each([
  ['example.com/a', 'https://example.com/a'],
  ['example.com:8443', 'https://example.com:8443/'],
  ['localhost:3000', 'http://localhost:3000/'],
  ['127.0.0.1/a', 'http://127.0.0.1/a'],
  ['http://example.com', 'http://example.com/'],
  ['./rules.json', undefined],
  ['file:///tmp/page.html', undefined],
  ['javascript:alert(1)', undefined],
])('the address %s is %s', (text, url) => {
  expect(webAddress(text)).toBe(url);
});

test('Flatpaks come after the browsers on PATH, and any Playwright’s download will do', () => {
  const places = browserPlaces('linux', { PATH: '/usr/bin' }, '/home/ada');
  expect(places.indexOf('/var/lib/flatpak/exports/bin/com.google.Chrome')).toBeGreaterThan(
    places.indexOf('/usr/bin/brave'),
  );
  expect(places).toContain('/home/ada/.local/share/flatpak/exports/bin/org.chromium.Chromium');
  const folder = makeFolder();
  const found = ['chromium-1217', 'chromium-999', 'chromium_headless_shell-1217'].map((name) =>
    folder.write(`${name}/linux/chrome`, ''),
  );
  expect(downloadsBeside(folder.path('chromium-1300/linux/chrome'))).toEqual(found.slice(0, 2));
  folder.remove();
});

import { chmodSync, readFileSync, symlinkSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { expect, test } from '@playwright/test';
import { unzipSync } from 'fflate';
import { requireBrowser } from '../../src/node/find-browser';
import { LOOPBACK_ONLY, launch } from '../support/browser';
import { HEADLESS, start } from '../support/command';
import { copyProject, makeFolder, mockRule } from '../support/folder';

// Without the variables by which npm and Playwright tell their children about this project and this run.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local)|INIT_CWD|TEST_|PW_|FORCE_COLOR)/.test(name),
  ),
);
// web-ext would look for a newer version of itself.
env.NO_UPDATE_NOTIFIER = '1';
let folder;

async function run(command, cwd = folder.root) {
  const { code, stdout, stderr } = await start(command, [], { shell: true, cwd, env }).done;
  expect(code, `${command}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

const pinned = (name) => `${name}@${JSON.parse(readFileSync(`node_modules/${name}/package.json`, 'utf8')).version}`;
const install = (...packages) => run(`npm install --prefer-offline --no-audit --no-fund ${packages.join(' ')}`);

test.describe.configure({ timeout: 300_000 });
test.beforeAll(async () => {
  test.setTimeout(300_000);
  folder = makeFolder();
  folder.write('package.json', { private: true });
  const printed = await run(`npm pack --ignore-scripts --silent --pack-destination "${folder.root}"`, '.');
  await install(`./${printed.trim().split('\n').at(-1)}`);
});
test.afterAll(() => folder.remove());

test('each store’s zip holds an extension for that browser alone, and the source archive builds Firefox’s', async () => {
  const printed = await run('npm run --silent package', copyProject(folder.path('project')));
  const unzip = (suffix) => {
    const [name] = new RegExp(`sluice-[\\d.]+${suffix}\\.zip`).exec(printed);
    const files = unzipSync(readFileSync(folder.path('project', name)));
    for (const [path, bytes] of Object.entries(files)) folder.write(`unzipped${suffix}/${path}`, bytes);
    return files;
  };
  const [chromium, firefox] = ['', '-firefox', '-source'].map(unzip);
  const { context, sluice } = await launch('', { extensions: [folder.path('unzipped')] });
  expect(await sluice.rulesets().finally(() => context.close())).toEqual([]);

  const signs = ['.debugger.', 'Fetch.enable', 'gate/typed', 'filterResponseData', 'onBeforeSendHeaders'];
  const signsIn = (files) =>
    signs.filter((sign) => Object.values(files).some((bytes) => Buffer.from(bytes).includes(sign)));
  expect([signsIn(chromium), signsIn(firefox)]).toEqual([signs.slice(0, 3), signs.slice(3)]);
  const linted = await run(
    `npx --no web-ext lint --no-config-discovery --output json --source-dir "${folder.path('unzipped-firefox')}"`,
    '.',
  );
  expect(JSON.parse(linted).errors).toEqual([]);

  symlinkSync(resolve('node_modules'), folder.path('unzipped-source/node_modules'), 'junction');
  await run('npm run --silent build', folder.path('unzipped-source'));
  const differs = ([path, bytes]) => !readFileSync(folder.path('unzipped-source/dist-firefox', path)).equals(bytes);
  expect(
    Object.entries(firefox)
      .filter(differs)
      .map(([path]) => path),
  ).toEqual([]);
});

test('the installed command checks a file', async () => {
  folder.write('rules.json', [mockRule('mock', '/a', 'A')]);
  expect(await run('npx --no sluice check rules.json')).toBe('rules.json: ok, 1 rule (sluice)\n');
});

test('the installed command runs a script', async () => {
  folder.write('hook.js', 'function onRequest() { console.log(6 * 7); }');
  expect(await run('npx --no sluice explain hook.js --url https://a.test/')).toMatch(/script log.*: 42/);
});

test('the installed demo prints what the page received with the rules off and on', async () => {
  const printed = await run(`npx --no sluice demo ${HEADLESS.map((flag) => `"${flag}"`).join(' ')}`);
  const pairs = [...printed.matchAll(/rules off: +(.*)\n +rules on: +(.*)/g)].map((match) => match.slice(1));
  expect(pairs).toEqual([
    ['404 {"error":"Not found"}', '200 [{"item":"Teapot","count":2}]'],
    ['200 {"id":7,"plan":"free"}', '200 {"id":7,"plan":"pro"}'],
    ['200 {"user":"anonymous"}', '200 {"user":"tester"}'],
    ['200 {"tracked":true}', 'network error'],
    ['200 {"engine":"v1","results":3}', '200 {"engine":"v2","results":12}'],
    ['200 {"paid":true}', '503 {"retry":true}'],
  ]);
});

const SHOP_SPEC = `import { expect, test } from 'sluice-extension/playwright';
  test.use({ baseURL: 'http://shop.test', launchOptions: { args: ['${LOOPBACK_ONLY}'] } });
  test.describe.configure({ mode: 'parallel' });
  test.beforeEach(({ sluice }) => sluice.loadRules([{ id: 'home', do: [{ type: 'respond', body: '<a href=/next target=_blank>mocked</a>' }] }]));
  for (const round of [1, 2]) {
    test('mocks ' + round, async ({ page, sluice }) => {
      await page.goto('/');
      expect(await page.evaluate('document.cookie')).toBe('');
      await page.evaluate('document.cookie = "left=1"');
      await page.evaluate('document.body.append(Object.assign(document.createElement("iframe"), { src: "/frame" }))');
      const [popup] = await Promise.all([page.waitForEvent('popup'), page.getByText('mocked').click()]);
      await popup.waitForLoadState();
      expect(popup.url()).toBe('http://shop.test/next');
      // @ts-expect-error
      await expect(sluice.loadRules([{ id: 'typo', do: [{ type: 'respnod' }] }])).rejects.toThrow('respnod');
      // @ts-expect-error
      await expect(sluice.setEnabled('no')).rejects.toThrow();
    });
  }
  test('fails', async ({ page }) => {
    await page.goto('/');
    throw new Error('on purpose');
  });`;

const { peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const OLDEST = `@playwright/test@${peerDependencies['@playwright/test'].replace('>=', '')}.0`;

for (const [playwright, workers] of [
  [OLDEST, 1],
  [pinned('@playwright/test'), 2],
]) {
  test(`another project’s tests run under ${playwright} in its own browser, and a failed one has the log`, async () => {
    test.skip(process.platform === 'win32', 'The stand-in for Playwright’s browser is a shell script.');
    await install(playwright, ...['typescript', '@types/node'].map(pinned));
    const browsers = `PLAYWRIGHT_BROWSERS_PATH="${folder.path(`browsers-${workers}`)}" SLUICE_BROWSER=`;
    const place = await run(`${browsers} node -p "require('@playwright/test').chromium.executablePath()"`);
    const started = folder.path(`started-${workers}`);
    const script = `#!/bin/sh\n[ "$1" = --version ] || echo >> "${started}"\nexec "${(await requireBrowser()).path}" "$@"`;
    chmodSync(folder.write(relative(folder.root, place.trim()), script), 0o755);
    folder.write('shop.spec.ts', SHOP_SPEC);
    await run('npx --no -- tsc --noEmit --strict --module nodenext --types node shop.spec.ts');
    const report = JSON.parse(
      await run(`${browsers} npx --no -- playwright test --reporter=json --workers=${workers} || true`),
    );
    const results = report.suites[0].specs.map(({ tests }) => tests[0].results[0]);
    expect(results.map(({ status, error }) => error?.message ?? status)).toEqual([
      'passed',
      'passed',
      'Error: on purpose',
    ]);
    const log = results[2].attachments.find(({ name }) => name === 'sluice-log');
    expect(JSON.parse(Buffer.from(log.body, 'base64').toString())).toContainEqual(
      expect.objectContaining({ rules: ['home'] }),
    );
    expect(readFileSync(started, 'utf8')).toHaveLength(workers);
  });
}

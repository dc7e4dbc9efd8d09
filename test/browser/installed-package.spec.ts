import { readFileSync } from 'node:fs';
import { expect, test } from '@playwright/test';
import { unzipSync } from 'fflate';
import { LOOPBACK_ONLY, launch } from '../support/browser';
import { HEADLESS, start } from '../support/command';
import { makeFolder, mockRule } from '../support/folder';

// Without the variables by which npm and Playwright tell their children about this project and this run.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local)|INIT_CWD|TEST_|PW_|FORCE_COLOR)/.test(name),
  ),
);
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

test('the store zip holds an extension that starts', async () => {
  const [name] = /sluice-[\d.]+zip/.exec(await run('npm run --silent package', '.'));
  for (const [path, bytes] of Object.entries(unzipSync(readFileSync(name)))) folder.write(`unzipped/${path}`, bytes);
  const { context, sluice } = await launch('', { extensions: [folder.path('unzipped')] });
  expect(await sluice.rulesets().finally(() => context.close())).toEqual([]);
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

test('another project’s test runs with the installed fixture, and its types catch mistakes', async () => {
  await install(...['@playwright/test', 'typescript', '@types/node'].map(pinned));
  folder.write(
    'shop.spec.ts',
    `import { expect, test } from 'sluice-extension/playwright';
    test.use({ baseURL: 'http://shop.test', launchOptions: { args: ['${LOOPBACK_ONLY}'] } });
    test('mocks', async ({ page, sluice }) => {
      await sluice.loadRules([{ id: 'home', do: [{ type: 'respond', body: 'mocked' }] }]);
      await page.goto('/');
      await expect(page.getByText('mocked')).toBeVisible();
      // @ts-expect-error
      await expect(sluice.loadRules([{ id: 'typo', do: [{ type: 'respnod' }] }])).rejects.toThrow('respnod');
      // @ts-expect-error
      await expect(sluice.setEnabled('no')).rejects.toThrow();
    });`,
  );
  await run('npx --no -- tsc --noEmit --strict --module nodenext --types node shop.spec.ts');
  expect(await run('npx --no -- playwright test --reporter=line')).toContain('1 passed');
});

// A whole run of small tests, with the Playwright fixture and with Playwright alone, in the same browser.
import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { pathOf } from '../scripts/source.mjs';
import { executable, LOOPBACK_ONLY } from './browser.mjs';
import { interleave, row } from './measure.mjs';

const TESTS = 20;
const ROUNDS = 3;

const RULE = {
  id: 'mock',
  when: { field: 'path', op: 'equals', value: '/api' },
  do: [{ type: 'respond', body: 'mock' }],
};

/** Each test mocks one call, in its own tool's way, loads a page and makes the call. */
const specOf = (module, fixtures, mock, origin) => `import { expect, test } from '${module}';
  test.use({ launchOptions: ${JSON.stringify({ executablePath: executable.path, args: [LOOPBACK_ONLY] })} });
  test.describe.configure({ mode: 'parallel' });
  for (let at = 0; at < ${TESTS}; at++) test('test ' + at, async ({ ${fixtures} }) => {
    await ${mock};
    await page.goto('${origin}/');
    expect(await page.evaluate(() => fetch('/api').then((answer) => answer.text()))).toBe('mock');
  });`;

export async function fixture({ origin }) {
  const folder = mkdtempSync(join(tmpdir(), 'sluice-bench-'));
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(pathOf('node_modules/@playwright'), join(folder, 'node_modules/@playwright'), 'junction');
  symlinkSync(pathOf('.'), join(folder, 'node_modules/sluice-extension'), 'junction');
  const specs = {
    sluice: specOf(
      'sluice-extension/playwright',
      'page, sluice',
      `sluice.loadRules([${JSON.stringify(RULE)}])`,
      origin,
    ),
    baseline: specOf(
      '@playwright/test',
      'page',
      `page.route('**/api', (route) => route.fulfill({ body: 'mock' }))`,
      origin,
    ),
  };
  for (const [name, text] of Object.entries(specs)) writeFileSync(join(folder, `${name}.spec.mjs`), text);
  const timed = (name, workers) => async () => {
    const start = performance.now();
    const args = [pathOf('node_modules/@playwright/test/cli.js'), 'test', `/${name}.spec`, `--workers=${workers}`];
    await promisify(execFile)(process.execPath, args, { cwd: folder });
    return (performance.now() - start) / 1000;
  };
  const rows = [];
  try {
    for (const [workers, name] of [
      [1, `${TESTS} small tests with the Playwright fixture`],
      [2, 'the same, in two workers'],
    ]) {
      const samples = await interleave(ROUNDS, {
        sluice: timed('sluice', workers),
        baseline: timed('baseline', workers),
      });
      rows.push(row(name, samples, { against: 'Playwright alone', unit: 's', most: 1.5 }));
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  return rows;
}

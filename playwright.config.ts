import { defineConfig } from '@playwright/test';

/** They would take `npm test` past ten minutes: those that build or install the package or start browsers of their own, and three long walks. */
const SLOW = [
  'installed-package',
  'dev',
  'cli-api',
  'cli-mcp',
  'cli-open',
  'playwright-fixture',
  'gate-unseen',
  'ui-access',
  'crossings',
].map((name) => `${name}.spec.ts`);

export default defineConfig({
  testDir: 'test/browser',
  projects: [
    { name: 'browser', testIgnore: SLOW },
    { name: 'firefox', testDir: 'test/firefox' },
    { name: 'slow', testMatch: SLOW },
  ],
  timeout: 90_000,
  expect: { timeout: 10_000 },
  workers: 2,
  // A shared CI machine can stall a real browser. A test that needs its second try is listed as flaky.
  retries: process.env.CI ? 1 : 0,
  reporter: 'list',
  forbidOnly: true,
});

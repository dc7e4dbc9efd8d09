import { defineConfig } from '@playwright/test';

/** These build copies of the project, or install it with packages from a registry. */
const PACKAGE = ['installed-package.spec.ts', 'dev.spec.ts'];

export default defineConfig({
  testDir: 'test/browser',
  projects: [
    { name: 'browser', testIgnore: PACKAGE },
    { name: 'firefox', testDir: 'test/firefox' },
    { name: 'package', testMatch: PACKAGE },
  ],
  timeout: 90_000,
  expect: { timeout: 10_000 },
  workers: 2,
  // A shared CI machine can stall a real browser. A test that needs its second try is listed as flaky.
  retries: process.env.CI ? 1 : 0,
  reporter: 'list',
  forbidOnly: true,
});

import { defineConfig } from '@playwright/test';

export default defineConfig({
  testDir: 'test/browser',
  timeout: 90_000,
  expect: { timeout: 10_000 },
  workers: 2,
  // A shared CI machine can stall a real browser. A test that needs its second try is listed as flaky.
  retries: process.env.CI ? 1 : 0,
  reporter: 'list',
  forbidOnly: true,
});

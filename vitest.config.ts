import { defineConfig } from 'vitest/config';

export default defineConfig({
  oxc: { jsx: { runtime: 'automatic', importSource: 'preact' } },
  test: {
    include: ['test/{unit,property}/**/*.test.ts'],
    testTimeout: 60_000,
    isolate: false,
    pool: 'threads',
    maxWorkers: '100%',
  },
});

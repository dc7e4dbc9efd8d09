import { defineConfig } from 'vite';

// What runs in Node. Packages stay outside the bundle, so each that it imports belongs in "dependencies".
export default defineConfig({
  publicDir: false,
  build: {
    ssr: true,
    target: 'node20',
    outDir: 'lib',
    rolldownOptions: {
      input: {
        sluice: 'src/cli/main.ts',
        playwright: 'src/playwright/index.ts',
        'obtain-browser': 'src/node/obtain-browser.ts',
      },
    },
  },
});

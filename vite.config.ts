import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { crx } from '@crxjs/vite-plugin';
import { defineConfig } from 'vite';
import manifest from './manifest.json' with { type: 'json' };

/** Compiled rulesets are stored with this, so that a build with other code compiles them again. */
function sourceHash(): string {
  const names = readdirSync('src', { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.ts'));
  return names
    .sort()
    .reduce((hash, name) => hash.update(readFileSync(`src/${name}`)), createHash('sha256').update(manifest.version))
    .digest('hex');
}

export default defineConfig({
  plugins: [crx({ manifest })],
  define: { BUILD: JSON.stringify(sourceHash()) },
  oxc: { jsx: { runtime: 'automatic', importSource: 'preact' } },
  build: {
    target: 'chrome128',
    modulePreload: false,
    chunkSizeWarningLimit: 1000,
    rolldownOptions: { input: { gate: 'src/gate/wait.html' } },
  },
});

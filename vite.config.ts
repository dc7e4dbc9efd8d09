import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { crx } from '@crxjs/vite-plugin';
import { build, defineConfig, type Plugin, type Rolldown } from 'vite';
import manifest from './manifest.json' with { type: 'json' };

/** Compiled rulesets are stored with this, so that a build with other code compiles them again. */
function sourceHash(): string {
  const names = readdirSync('src', { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.ts'));
  return names
    .sort()
    .reduce((hash, name) => hash.update(readFileSync(`src/${name}`)), createHash('sha256').update(manifest.version))
    .digest('hex');
}

/** The worker injects these itself. Each must be one plain script: a module would run after the page's first script. */
const contentScripts: Plugin = {
  name: 'content-scripts',
  async buildStart() {
    for (const name of ['relay', 'bridge']) {
      const [result] = (await build({
        configFile: false,
        publicDir: false,
        logLevel: 'warn',
        build: {
          target: 'chrome145',
          write: false,
          lib: { entry: `src/content/${name}.ts`, name, formats: ['iife'] },
          rolldownOptions: { output: { strict: true } },
        },
      })) as [Rolldown.RolldownOutput];
      const { code } = result.output[0];
      this.emitFile({ type: 'asset', fileName: `content/${name}.js`, source: code });
      const inFrames = `if (self !== top) (() => {${code}\n})();`;
      this.emitFile({ type: 'asset', fileName: `content/frame-${name}.js`, source: inFrames });
    }
    this.emitFile({ type: 'asset', fileName: 'content/diverting.js', source: 'self.sluiceMayDivert = true;' });
  },
};

export default defineConfig({
  plugins: [crx({ manifest }), contentScripts],
  define: { BUILD: JSON.stringify(sourceHash()) },
  oxc: { jsx: { runtime: 'automatic', importSource: 'preact' } },
  build: {
    target: 'chrome145',
    modulePreload: false,
    chunkSizeWarningLimit: 1000,
    rolldownOptions: { input: { gate: 'src/gate/typed.html' } },
  },
});

import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { crx } from '@crxjs/vite-plugin';
import { build, defineConfig, type Plugin, type Rolldown } from 'vite';
import manifest from './manifest.json' with { type: 'json' };
import { forFirefox } from './scripts/firefox-manifest.ts';
import { FRAME_SCRIPT_FILES, fileOfNeed, JUDGE_FILE, NEEDS, SCRIPT_FILES } from './src/content/protocol.ts';

const TARGETS = [`chrome${manifest.minimum_chrome_version}`, 'firefox153'];

/** Compiled rulesets are stored with this, so that a build with other code compiles them again. */
function sourceHash(): string {
  const names = readdirSync('src', { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.ts'));
  return names
    .sort()
    .reduce((hash, name) => hash.update(readFileSync(`src/${name}`)), createHash('sha256').update(manifest.version))
    .digest('hex');
}

/** Each must be one plain script: a module would run after the page's first script. */
async function scriptOf(entry: string): Promise<string> {
  const [result] = (await build({
    configFile: false,
    publicDir: false,
    logLevel: 'warn',
    build: {
      target: TARGETS,
      write: false,
      lib: { entry, name: 'script', formats: ['iife'] },
      rolldownOptions: { output: { strict: true } },
    },
  })) as [Rolldown.RolldownOutput];
  return result.output[0].code;
}

/** The worker injects these itself. An import that ends in "?as-script" gives such a script as text. */
const contentScripts: Plugin = {
  name: 'content-scripts',
  enforce: 'pre',
  async buildStart() {
    const emit = (fileName: string, source: string) => this.emitFile({ type: 'asset', fileName, source });
    for (const name of ['relay', 'bridge'] as const) {
      const code = await scriptOf(`src/content/${name}.ts`);
      emit(SCRIPT_FILES[name], code);
      emit(FRAME_SCRIPT_FILES[name], `if (self !== top) (() => {${code}\n})();`);
    }
    emit(JUDGE_FILE, await scriptOf('src/content/judge.ts'));
    for (const need of NEEDS) emit(fileOfNeed(need), `(globalThis.sluiceMay ??= {}).${need} = true;`);
  },
  async load(id) {
    const [entry = '', query] = id.split('?');
    return query === 'as-script' ? `export default ${JSON.stringify(await scriptOf(entry))};` : undefined;
  },
};

/** The mode "firefox" builds for Firefox, and any other for Chromium. */
export default defineConfig(({ mode }) => {
  const isFirefox = mode === 'firefox';
  const gate = isFirefox ? undefined : { gate: 'src/gate/typed.html' };
  return {
    plugins: [
      isFirefox ? crx({ manifest: forFirefox(manifest), browser: 'firefox' }) : crx({ manifest }),
      contentScripts,
    ],
    define: { BUILD: JSON.stringify(sourceHash()) },
    oxc: { jsx: { runtime: 'automatic', importSource: 'preact' } },
    build: {
      target: TARGETS,
      outDir: isFirefox ? 'dist-firefox' : 'dist',
      modulePreload: false,
      chunkSizeWarningLimit: 1200,
      rolldownOptions: { input: { ...gate, panel: 'options/panel/index.html' } },
    },
  };
});

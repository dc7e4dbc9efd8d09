// npm run dev [-- BROWSER FLAG…]. A browser with Sluice and the playground, which follows the source as it is saved.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { watch } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fromSource } from './source.mjs';
import { root } from './steps.mjs';

const { LiveRules } = await fromSource('src/cli/live-rules.ts');
const { servePlayground } = await fromSource('src/cli/playground.ts');
const { withSession } = await fromSource('src/cli/session.ts');
const { firstTab, navigate } = await fromSource('src/cli/tabs.ts');
const { print } = await fromSource('src/cli/terminal.ts');
const { OPTIONS_PAGE } = await fromSource('src/commands/wire.ts');

const SOURCES = ['src', 'options', 'popup', 'public', 'demo/site'];
const QUIET_MS = 150;

/** Calls `work` after each burst of saves, one run at a time. */
function onSave(signal, work) {
  let timer;
  let last = Promise.resolve();
  const note = () => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      last = last.then(work).catch(({ message }) => signal.aborted || console.error(message));
    }, QUIET_MS);
  };
  for (const folder of SOURCES) watch(join(root, folder), { recursive: true, signal }, note);
  watch(root, { signal }, (_, name) => name === 'manifest.json' && note());
}

/** A build that fails writes nothing, so the last good one stays in the browser. */
async function build(signal) {
  const args = ['node_modules/vite/bin/vite.js', 'build', '--logLevel', 'warn', '--emptyOutDir', 'false'];
  const [status] = await once(spawn(process.execPath, args, { cwd: root, stdio: 'inherit', signal }), 'exit');
  if (status !== 0) throw new Error('The build failed. Save again when it is mended.');
}

/** Reloading an extension closes its pages, so they are opened again where they were. */
async function reload({ inWorker, reinstall, isClosed, sluice }, playground) {
  const pages = await inWorker(async () => {
    globalThis.isOutdated = true;
    return chrome.tabs.query({ url: `${location.origin}/*` });
  }, null);
  await reinstall();
  while (await inWorker(() => 'isOutdated' in globalThis, null).catch(() => !isClosed())) await sleep(50);
  await sluice.enabled();
  await inWorker(
    async ([pages, playground]) => {
      const open = await chrome.tabs.query({});
      for (const { id, url, index, active, windowId } of pages) {
        if (open.some((tab) => tab.id === id)) await chrome.tabs.update(id, { url });
        else await chrome.tabs.create({ url, index, active, windowId }).catch(() => chrome.tabs.create({ url }));
      }
      for (const { id, url } of open) if (url.startsWith(playground)) await chrome.tabs.reload(id);
    },
    [pages, playground],
  );
}

const rules = new LiveRules([join(root, 'demo/rules.json')], print);
const browserArg = ['--enable-unsafe-extension-debugging', ...process.argv.slice(2)];
await withSession({ browserArg }, async (session) => {
  const { sluice, signal, inWorker, over } = session;
  const playground = await servePlayground(signal);
  await rules.putInForce(sluice);
  rules.watch(sluice, signal);
  await navigate(session, await firstTab(session), playground);
  await inWorker((path) => chrome.tabs.create({ url: chrome.runtime.getURL(path) }), OPTIONS_PAGE);
  onSave(signal, async () => {
    await build(signal);
    await reload(session, playground);
    print('Reloaded.');
  });
  print(`The playground is at ${playground}. Watching the source; Ctrl-C ends.`);
  await over;
});

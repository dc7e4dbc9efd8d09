import { appendFileSync, readFileSync } from 'node:fs';
import { chromium, expect } from '@playwright/test';
import { LEAN, LOOPBACK_ONLY } from '../support/browser';
import { start, test } from '../support/command';
import { copyProject } from '../support/folder';

test('the development browser follows a save in its worker and its pages, and outlives a broken one', async ({
  folder,
  temporary,
}) => {
  copyProject(folder.root);
  const flags = ['--headless', LOOPBACK_ONLY, LEAN, '--remote-debugging-port=0'];
  const dev = start(process.execPath, ['scripts/dev.mjs', ...flags], { cwd: folder.root, env: temporary.env });
  try {
    await dev.prints(/Watching/);
    const worker = 'src/background/worker.ts';
    const source = readFileSync(worker, 'utf8');
    folder.write(worker, `${source}\nconst = ;`);
    await dev.prints(/The build failed/);
    appendFileSync(folder.path('options/main.ts'), 'document.documentElement.dataset.saved = "yes";');
    appendFileSync(folder.path('demo/site/page.js'), 'window.saved = "yes";');
    folder.write(worker, `${source}\nObject.assign(globalThis, { saved: 'yes' });`);
    await dev.prints(/Reloaded\./);

    const [port] = readFileSync(folder.path('tmp', temporary.profiles()[0], 'DevToolsActivePort'), 'utf8').split('\n');
    const [context] = (await chromium.connectOverCDP(`http://127.0.0.1:${port}`)).contexts();
    const marks = () =>
      Promise.all(
        [...context.pages(), ...context.serviceWorkers()].map((target) =>
          target.evaluate(() => globalThis.saved ?? globalThis.document?.documentElement.dataset.saved).catch(String),
        ),
      );
    await expect.poll(marks).toEqual(['yes', 'yes', 'yes']);
  } finally {
    dev.child.kill();
    await dev.done;
  }
});

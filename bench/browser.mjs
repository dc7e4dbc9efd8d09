// A test driver watches every request, which costs more than what is being measured. This attaches only when asked.
import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fromSource } from '../scripts/source.mjs';

const { DevToolsPipe } = await fromSource('src/cli/chromium/devtools-pipe.ts');
const { requireBrowser } = await fromSource('src/node/find-browser.ts');
const { loadingPlan } = await fromSource('src/node/load-extensions.ts');

export const executable = await requireBrowser();

export const LOOPBACK_ONLY = '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost';

async function until(what, probe) {
  for (let attempt = 0; attempt < 1500; attempt++) {
    const found = await probe().catch(() => undefined);
    if (found) return found;
    await sleep(20);
  }
  throw new Error(`Gave up waiting for ${what}.`);
}

export async function launch(extension) {
  const profile = mkdtempSync(join(tmpdir(), 'sluice-bench-'));
  const { args, toLoad } = extension ? loadingPlan(executable, [extension]) : { args: [], toLoad: [] };
  const flags = [
    ...[
      '--headless',
      '--disable-gpu',
      '--no-first-run',
      '--disable-sync',
      '--disable-popup-blocking',
      '--remote-debugging-pipe',
    ],
    ...['--disable-background-networking', '--disable-component-update', `--user-data-dir=${profile}`],
    LOOPBACK_ONLY,
    ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
  ];
  const child = spawn(executable.path, [...flags, ...args, 'about:blank'], {
    stdio: ['ignore', 'ignore', 'ignore', 'pipe', 'pipe'],
  });
  const exited = new Promise((done) => child.once('exit', done));
  const pipe = new DevToolsPipe(child.stdio[3], child.stdio[4]);
  for (const path of toLoad) await pipe.send('Extensions.loadUnpacked', { path });

  const findWorker = async () =>
    (await pipe.send('Target.getTargets')).targetInfos.find(
      ({ type, url }) => type === 'service_worker' && /^chrome-extension:.*(loader|bare)\.js$/.test(url),
    );

  async function withWorker(use) {
    // A case may outlast its 30 idle seconds. A new tab wakes it.
    if (!(await findWorker()))
      await pipe.send(
        'Target.closeTarget',
        await pipe.send('Target.createTarget', { url: 'about:blank', background: true }),
      );
    const session = await until('the worker', async () => {
      const session = await pipe.attach((await findWorker()).targetId);
      if (await pipe.evaluate(session, () => 'sluice' in globalThis || 'bare' in globalThis, null)) return session;
      await pipe.send('Target.detachFromTarget', { sessionId: session });
    });
    return use(session).finally(() => pipe.send('Target.detachFromTarget', { sessionId: session }).catch(() => {}));
  }
  const inWorker = (run, argument = null) => withWorker((session) => pipe.evaluate(session, run, argument));

  /** What a heap and its buffers hold after a collection, in MB. */
  async function heapOf(session) {
    await pipe.send('HeapProfiler.collectGarbage', {}, session);
    const { usedSize, backingStorageSize = 0 } = await pipe.send('Runtime.getHeapUsage', {}, session);
    return (usedSize + backingStorageSize) / 1e6;
  }

  async function open(url) {
    const { targetId } = await pipe.send('Target.createTarget', { url });
    const session = await pipe.attach(targetId);
    const run = (work, argument = null) => pipe.evaluate(session, work, argument);
    const loaded = (url) =>
      until(url, () => run((url) => location.href === url && document.readyState === 'complete', url));
    await loaded(url);
    const goto = (url) => pipe.send('Page.navigate', { url }, session).then(() => loaded(url));
    return { run, goto, heap: () => heapOf(session), close: () => pipe.send('Target.closeTarget', { targetId }) };
  }

  /** The resident memory of the extension's process in MB, now and at its peak since the last call. Linux only. */
  async function memory() {
    const { processInfo } = await pipe.send('SystemInfo.getProcessInfo');
    const file = (id, name) => `/proc/${id}/${name}`;
    const isIt = ({ id }) =>
      existsSync(file(id, 'cmdline')) && readFileSync(file(id, 'cmdline'), 'utf8').includes('--extension-process');
    const found = processInfo.find(isIt);
    if (!found) return { now: Number.NaN, peak: Number.NaN };
    const status = readFileSync(file(found.id, 'status'), 'utf8');
    const [now, peak] = ['VmRSS', 'VmHWM'].map(
      (name) => (Number(new RegExp(`${name}:\\s*(\\d+)`).exec(status)[1]) * 1024) / 1e6,
    );
    writeFileSync(file(found.id, 'clear_refs'), '5');
    return { now, peak };
  }

  return {
    pipe,
    open,
    inWorker,
    withWorker,
    memory,
    sluice: new Proxy(
      {},
      {
        get:
          (_, name) =>
          (...args) =>
            inWorker(([name, args]) => sluice[name](...args), [name, args]),
      },
    ),
    isAwake: async () => Boolean(await findWorker()),
    heap: () => withWorker(heapOf),
    async stopWorker() {
      const worker = await findWorker();
      if (worker) await pipe.send('Target.closeTarget', { targetId: worker.targetId });
    },
    async close() {
      pipe.send('Browser.close').catch(() => {});
      await exited;
      rmSync(profile, { recursive: true, force: true, maxRetries: 10 });
    },
  };
}

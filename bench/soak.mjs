// npm run soak. 20,000 requests over 10 tabs, while the rules change and the worker is stopped. Exits 1 if a request
// hangs or comes back damaged, or if the worker's memory grows.
import { setTimeout as sleep } from 'node:timers/promises';
import { pathOf } from '../scripts/source.mjs';
import { launch } from './browser.mjs';
import { figure } from './measure.mjs';
import { load, MOCK, PATCH, prefix } from './rules.mjs';
import { startSite } from './site.mjs';

const TABS = 10;
const BATCHES = 10;
const PER_BATCH = 200;
/** A stop resets the worker's memory, so the later batches have none. */
const BATCHES_WITH_STOPS = 4;
/** In a lull the worker frees what a stop left held. With none it does so after 5 s, and costs the next batch some requests. */
const LULL_MS = 2000;

const { origin, close } = await startSite();
const version = (count) => [
  { id: 'header', when: prefix(`${origin}/`), do: [{ type: 'setHeader', name: 'X-Mark', value: `v${count}` }] },
  { id: 'mock', when: prefix(`${origin}/mock`), do: [MOCK] },
  { id: 'delay', when: prefix(`${origin}/delay`), do: [{ type: 'delay', ms: 5 + (count % 5) }] },
  { id: 'pause', when: prefix(`${origin}/pause`), do: [{ type: 'pause', timeoutMs: 10 }] },
  { id: 'patch', stage: 'response', when: prefix(`${origin}/patch`), do: [PATCH] },
];

/** Runs in each page. */
async function batch(count) {
  const tally = { ruled: 0, untouched: 0, hung: 0, damaged: 0, slowestMs: 0 };
  for (let at = 0; at < count; at++) {
    const path = ['mock', 'patch', 'delay', 'pause', 'header'][at % 5];
    const start = performance.now();
    try {
      const { mock, flag, mark } = await (
        await fetch(`/${path}?${at}`, { signal: AbortSignal.timeout(40_000) })
      ).json();
      tally[(path === 'mock' ? mock : mark && flag === (path === 'patch')) ? 'ruled' : 'untouched']++;
    } catch (error) {
      tally[error.name === 'TimeoutError' ? 'hung' : 'damaged']++;
    }
    tally.slowestMs = Math.max(tally.slowestMs, performance.now() - start);
  }
  return tally;
}

const browser = await launch(pathOf('dist'));
let isSound = true;
try {
  const pages = [];
  for (let tab = 0; tab < TABS; tab++) pages.push(await browser.open(`${origin}/?${tab}`));
  let changes = 0;
  await load(browser, version(changes));
  const heaps = [];
  console.log(
    '| batch | changes | stops | with rules | untouched | hung | damaged | slowest | heap |\n|---|---|---|---|---|---|---|---|---|',
  );
  for (let number = 1; number <= BATCHES; number++) {
    let isRunning = true;
    const running = Promise.all(pages.map((page) => page.run(batch, PER_BATCH))).finally(() => {
      isRunning = false;
    });
    const [before, stops] = [changes, number <= BATCHES_WITH_STOPS ? [2, 5] : []];
    let stopped = 0;
    for (let turn = 1; isRunning; turn++) {
      await sleep(700);
      if (!stops.includes(turn)) await load(browser, version(++changes));
      else if (isRunning) await browser.stopWorker().then(() => stopped++);
    }
    const tallies = await running;
    if (stopped > 0) await sleep(LULL_MS);
    const [ruled, untouched, hung, damaged] = ['ruled', 'untouched', 'hung', 'damaged'].map((kind) =>
      tallies.reduce((sum, tally) => sum + tally[kind], 0),
    );
    const slowest = Math.max(...tallies.map(({ slowestMs }) => slowestMs));
    heaps.push(await browser.heap());
    if (hung + damaged > 0 || (stopped === 0 && untouched > 0)) isSound = false;
    console.log(
      `| ${[number, changes - before, stopped, ruled, untouched, hung, damaged, `${figure(slowest)} ms`, `${figure(heaps.at(-1))} MB`].join(' | ')} |`,
    );
  }
  // The log is full four batches after the last stop.
  if (heaps.at(-1) > 1.1 * heaps[BATCHES_WITH_STOPS + 3]) isSound = false;
} finally {
  await browser.close();
  close();
}
console.log(isSound ? 'Sound.' : 'Not sound.');
process.exitCode = isSound ? 0 : 1;

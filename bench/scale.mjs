// The cases that hold Sluice against itself as the number of rules grows.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { build } from 'vite';
import { pathOf } from '../scripts/source.mjs';
import { launch } from './browser.mjs';
import { fact, figure, interleave, row } from './measure.mjs';
import { load, MOCK, many, mixedMocks, mixedUrl, prefix } from './rules.mjs';

/** Runs in the page, where `core` is the engine: the time in µs to find the rules that match one URL. */
function choose([count, urls, isScan]) {
  const program = programs[count];
  const every = Array.from({ length: program.size }, (_, at) => at);
  const host = core.dryHost({ now: Date.now, random: Math.random });
  const turns = isScan ? 1 : 100;
  let found = 0;
  const start = performance.now();
  for (let turn = 0; turn < turns; turn++) {
    for (const url of urls) {
      const exchange = core.createExchange('', 0, {}, { request: { url, method: 'GET', headers: [] } });
      for (const at of isScan ? every : program.candidates('request', url)) {
        found += core.matches(new core.RuleScope(exchange, 'request', host, program.rule(at), program));
      }
    }
  }
  return [(1000 * (performance.now() - start)) / (turns * urls.length), found / turns];
}

export async function choosing({ pages }) {
  const lib = { entry: pathOf('bench/core.mjs'), formats: ['iife'], name: 'core' };
  const [{ output }] = await build({
    configFile: false,
    logLevel: 'error',
    publicDir: false,
    build: { lib, write: false },
  });
  await pages.none.run(
    (code) => void document.head.append(Object.assign(document.createElement('script'), { text: code })),
    output[0].code,
  );
  for (const count of [100, 10_000]) {
    await pages.none.run((rules) => {
      window.programs = { ...window.programs, [rules.length]: core.Program.compile('bench', { rules }) };
    }, mixedMocks(count));
  }
  const timing = (count, isScan) => async () => {
    // Half of the URLs match one rule, from all over the ruleset, and half match none.
    const urls = many(100, (at) => mixedUrl(at % 2 ? ((at >> 1) * 197) % count : 1e6 + (at >> 1)));
    const [micros, found] = await pages.none.run(choose, [count, urls, isScan]);
    assert.equal(found, 50);
    return micros;
  };
  const { large, small, scan } = await interleave(15, {
    large: timing(10_000),
    small: timing(100),
    scan: timing(10_000, true),
  });
  return [
    row(
      'choosing among 10,000 URL rules',
      { sluice: large, baseline: small },
      { against: 'among 100', unit: 'µs', most: 2 },
    ),
    row('a linear scan of them', { sluice: scan, baseline: large }, { against: 'the index', unit: 'µs', least: 100 }),
  ];
}

export async function importing({ origin, served }) {
  const peaks = [];
  const timing = (count) => async () => {
    // A browser of its own each time, so that one import's garbage is not the next one's peak.
    const browser = await launch(pathOf('dist'));
    try {
      await browser.open(`${origin}/`);
      const rules = mixedMocks(count).map((rule, at) => (at % 8 === 0 ? { ...rule, do: [{ type: 'block' }] } : rule));
      // Sent through the debugging protocol, the text alone would take 80 MB.
      served['/rules'] = JSON.stringify({ sluice: 1, rules });
      const [ms, imported] = await browser.inWorker(async (url) => {
        const text = await (await fetch(url)).text();
        const start = performance.now();
        const { rulesets } = await sluice.importFiles([{ name: 'large.json', text }]);
        return [performance.now() - start, rulesets[0].rules.length];
      }, `${origin}/rules`);
      assert.equal(imported, count);
      if (count === 50_000) peaks.push((await browser.memory()).peak);
      return ms;
    } finally {
      await browser.close();
    }
  };
  const samples = await interleave(5, { sluice: timing(50_000), baseline: timing(5000) });
  const peak = Math.max(...peaks);
  return [
    row('importing 50,000 rules', samples, { against: '5,000', most: 12 }),
    fact('the peak memory of the worker’s whole process meanwhile', `${figure(peak)} MB`, '< 300 MB', peak < 300),
  ];
}

export async function waking({ origin }) {
  const browsers = [await launch(pathOf('dist')), await launch(pathOf('dist'))];
  const prepare = async (browser, count) => {
    const page = await browser.open(`${origin}/`);
    await load(browser, [...mixedMocks(count - 1), { id: 'mock', when: prefix(`${origin}/mock`), do: [MOCK] }]);
    return async () => {
      await browser.stopWorker();
      await sleep(500);
      assert.equal(await browser.isAwake(), false);
      const [ms, { mock }] = await page.run(async () => {
        const start = performance.now();
        const json = await (await fetch('/mock')).json();
        return [performance.now() - start, json];
      });
      assert.ok(mock);
      await sleep(2500);
      return ms;
    };
  };
  try {
    const samples = await interleave(9, {
      sluice: await prepare(browsers[0], 10_000),
      baseline: await prepare(browsers[1], 10),
    });
    return [
      row('the first request after the worker wakes, with 10,000 rules', samples, { against: 'with 10', most: 3 }),
    ];
  } finally {
    await Promise.all(browsers.map((browser) => browser.close()));
  }
}

// Files that are under the limits, and could still take all the time or memory there is. The command has a heap of 1 GB.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathOf } from '../scripts/source.mjs';
import { launch } from './browser.mjs';
import { fact, figure, interleave, row } from './measure.mjs';
import { MOCK, many, prefix } from './rules.mjs';

const REPORT_PEAK = 'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';

/** Gives the time in ms, and the peak memory in bytes. */
function check(path) {
  const start = performance.now();
  const flags = ['--max-old-space-size=1024', `--import=${REPORT_PEAK}`];
  const { status, stdout, stderr } = spawnSync(process.execPath, [...flags, pathOf('lib/sluice.js'), 'check', path], {
    encoding: 'utf8',
  });
  assert.equal(status, 0, stdout + stderr);
  return { ms: performance.now() - start, peak: 1024 * Number(stderr) };
}

async function inFolder(work) {
  const folder = mkdtempSync(join(tmpdir(), 'sluice-bench-'));
  return work(folder).finally(() => rmSync(folder, { recursive: true }));
}

export const diamonds = () =>
  inFolder(async (folder) => {
    const level = (depth) => (depth > 5 ? [] : many(10, (at) => `./${depth}-${at}.json`));
    const rulesOf = (name) =>
      many(100, (at) => ({ id: `${name}${at}`, when: prefix(`https://a.test/${name.slice(2)}/${at}/`), do: [MOCK] }));
    const write = (name, parents, rules = rulesOf(name)) =>
      writeFileSync(join(folder, name), JSON.stringify({ sluice: 1, extends: parents, rules }));
    const depths = [1, 2, 3, 4, 5];
    write('./top.json', level(1));
    for (const depth of depths) for (const name of level(depth)) write(name, level(depth + 1));
    write('./flat.json', [], ['./top.json', ...depths.flatMap(level)].flatMap(rulesOf));
    const timing = (name) => async () => check(join(folder, name)).ms;
    const samples = await interleave(3, { sluice: timing('top.json'), baseline: timing('flat.json') });
    return [
      row('checking 51 files of 100 rules that extend each other in diamonds', samples, {
        against: 'the same rules in one file',
      }),
    ];
  });

export const recording = ({ origin }) =>
  inFolder(async (folder) => {
    const path = join(folder, 'large.har');
    const headers = many(15, (at) => ({ name: `x-header-${at}`, value: 'a value of a usual length' }));
    const bodyOf = (at) => JSON.stringify(many(1080, (item) => ({ id: at, item, name: '名 and words' })));
    writeFileSync(path, '{"log":{"entries":[');
    for (let at = 0; statSync(path).size < 250e6; at++) {
      const response = { status: 200, headers, content: { mimeType: 'application/json', text: bodyOf(at) } };
      appendFileSync(
        path,
        (at ? ',' : '') + JSON.stringify({ request: { method: 'GET', url: `${origin}/${at}`, headers }, response }),
      );
    }
    appendFileSync(path, ']}}');
    const browser = await launch(pathOf('dist'));
    try {
      const workbench = await browser.open(await browser.inWorker(() => chrome.runtime.getURL('options/index.html')));
      await workbench.run(async (url) => {
        const data = new DataTransfer();
        data.items.add(new File([await (await fetch(url)).blob()], 'large.har'));
        const buttonOf = () => document.querySelector('dialog button[type=submit]:enabled');
        const until = async (isDone) => {
          while (!isDone()) await new Promise((again) => setTimeout(again, 100));
        };
        await until(() => document.querySelector('main'));
        dispatchEvent(new DragEvent('drop', { dataTransfer: data }));
        await until(buttonOf);
        buttonOf().click();
        await until(() => !document.querySelector('dialog[open]'));
      }, `file://${path}`);
      const page = await browser.open(`${origin}/`);
      assert.equal(await page.run(async () => (await (await fetch('/1000')).json())[0].id), 1000);
      const peaks = { 'the command': check(path).peak, 'the extension’s process': (await browser.memory()).peak * 1e6 };
      return Object.entries(peaks).map(([where, peak]) =>
        fact(`the peak memory of ${where} for a 250 MB HAR, to its size`, figure(peak / 250e6), '≤ 3', peak <= 750e6),
      );
    } finally {
      await browser.close();
    }
  });

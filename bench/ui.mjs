// Scrolls and types in the workbench with 10,000 rules and 5,000 log entries, and reports the longest task of each
// gesture. Exits with 1 if the median of any is over the limit.
import { cpus } from 'node:os';
import { runnerImport } from 'vite';

const RULES = 10_000;
const ENTRIES = 5000;
const ROUNDS = 3;
const LIMIT_MS = 100;

const { launch } = (await runnerImport('./test/support/browser.ts')).module;
const { startSite } = (await runnerImport('./test/support/server.ts')).module;

const rule = (index) => ({
  id: `rule-${index}`,
  when: { field: 'url', op: 'contains', value: index === 0 ? '/hit/' : `//service-${index}.test/api/` },
  do: [index % 2 ? { type: 'respond', json: { index } } : { type: 'setHeader', name: 'X-Rule', value: String(index) }],
});

async function fillLog(tab) {
  for (let from = 0; from < ENTRIES; from += 100) {
    await tab.evaluate((from) => Promise.all(Array.from({ length: 100 }, (_, at) => fetch(`/hit/${from + at}`).then((response) => response.text()))), from);
  }
}

function gesturesIn(ui) {
  const field = (label) => ui.getByLabel(label, { exact: true });
  const list = (name) => ui.getByRole('list', { name, exact: true });
  const go = (name) => ui.getByRole('link', { name, exact: true }).last().click();
  const scroll = (target) => async () => {
    await target.hover();
    for (const distance of [120, 4000, -120, -4000]) {
      for (let step = 0; step < 10; step++) await ui.mouse.wheel(0, distance);
    }
  };
  // With a rest in the middle, so that the check and the draft land while the user is typing.
  const type = (target, text) => async () => {
    await target.pressSequentially(text, { delay: 40 });
    await ui.waitForTimeout(600);
    for (const _ of text) await ui.keyboard.press('Backspace', { delay: 40 });
  };
  const openMiddleRule = async () => {
    await field('Search rules').fill(`rule-${RULES / 2}"`);
    await list('Rules').getByRole('button').first().click();
    await field('Search rules').fill('');
  };
  const openSource = async () => {
    await go('Source');
    await field('Source').press('Control+End');
    for (const key of ['ArrowUp', 'ArrowUp', 'End']) await ui.keyboard.press(key);
  };
  return [
    ['scroll the rules', () => list('Rules').waitFor(), scroll(ui.locator('.virtual'))],
    ['search the rules', () => {}, type(field('Search rules'), 'service-42')],
    ['type in the form', openMiddleRule, type(field('Name'), 'A new name')],
    ['type in the source', openSource, type(field('Source'), ', "sites')],
    ['scroll the source', () => {}, scroll(ui.locator('.cm-scroller'))],
    ['scroll the log', () => go('Traffic'), scroll(ui.locator('.virtual'))],
    ['filter the log', () => {}, type(field('Filter'), 'hit/42')],
    ['type in the tester', () => go('Tester'), type(field('URL'), 'a.test/hit/1')],
  ];
}

const site = await startSite();
const { context, worker, sluice } = await launch('', { viewport: { width: 1400, height: 900 } });
try {
  const text = JSON.stringify({ sluice: 1, rules: Array.from({ length: RULES }, (_, index) => rule(index)) }, null, 2);
  const tab = await context.newPage();
  await tab.goto(site.origin);
  await sluice.importFiles([{ name: 'big.json', text }]);
  await fillLog(tab);
  const logged = (await sluice.log()).length;
  if (logged !== ENTRIES) throw new Error(`The log holds ${logged} entries, not ${ENTRIES}.`);

  const ui = await context.newPage();
  ui.setDefaultTimeout(120_000);
  await ui.goto(new URL('/options/index.html', (await worker()).url()).href);
  await ui.evaluate(() => {
    globalThis.tasks = [];
    new PerformanceObserver((list) => globalThis.tasks.push(...list.getEntries().map(({ duration }) => duration))).observe({ type: 'longtask' });
  });
  const longestSinceLast = async () => {
    await ui.waitForTimeout(2500);
    return ui.evaluate(() => Math.max(0, ...globalThis.tasks.splice(0)));
  };

  console.log(`${RULES} rules (${(text.length / 1e6).toFixed(1)} MB), ${logged} log entries; ${cpus().length} × ${cpus()[0].model}\n`);
  console.log(`| gesture | longest task, median of ${ROUNDS} | worst |\n| --- | --- | --- |`);
  // The browser reports only tasks of 50 ms or more.
  const shown = (ms) => (ms === 0 ? 'under 50 ms' : `${Math.round(ms)} ms`);
  for (const [name, prepare, perform] of gesturesIn(ui)) {
    await prepare();
    await longestSinceLast();
    const rounds = [];
    for (let round = 0; round < ROUNDS; round++) rounds.push(await perform().then(longestSinceLast));
    const median = rounds.sort((a, b) => a - b)[Math.floor(ROUNDS / 2)];
    console.log(`| ${name} | ${shown(median)} | ${shown(rounds.at(-1))} |`);
    if (median > LIMIT_MS) process.exitCode = 1;
  }
} finally {
  await context.close();
  site.close();
}

// Scrolls and types in the workbench with 10,000 rules and 5,000 log entries, and reports the longest task of each
// gesture. Figures are medians of the rounds; it exits with 1 if one is over the limit.
import { cpus } from 'node:os';
import { runnerImport } from 'vite';

const RULES = 10_000;
const ENTRIES = 5000;
const ROUNDS = 3;
const LIMIT_MS = 100;
const SETTLE_MS = 2000;

const { launch } = (await runnerImport('./test/support/browser.ts')).module;
const { startSite } = (await runnerImport('./test/support/server.ts')).module;

const rule = (index) => ({
  id: `rule-${index}`,
  when: { field: 'url', op: 'contains', value: index === 0 ? '/hit/' : `//service-${index}.test/api/` },
  do: [index % 2 ? { type: 'respond', json: { index } } : { type: 'setHeader', name: 'X-Rule', value: String(index) }],
});

async function fillLog(tab) {
  for (let from = 0; from < ENTRIES; from += 100) {
    await tab.evaluate(
      (from) =>
        Promise.all(
          Array.from({ length: 100 }, (_, at) => fetch(`/hit/${from + at}`).then((response) => response.text())),
        ),
      from,
    );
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
  const openProperties = async () => {
    const views = ui.getByRole('navigation', { name: 'Views of this file' });
    await views.getByRole('button', { name: 'More', exact: true }).click();
    await views.getByRole('menu').getByLabel('Properties', { exact: true }).click();
  };
  const openSource = async () => {
    await go('Source');
    await field('Source').press('Control+End');
    for (const key of ['ArrowUp', 'ArrowUp', 'End']) await ui.keyboard.press(key);
  };
  const openTester = async () => {
    await go('Tester');
    await field('URL').fill('a.test/hit/');
    await list('Verdicts').waitFor();
  };
  return [
    ['scroll the rules', () => list('Rules').waitFor(), scroll(ui.locator('.virtual'))],
    ['search the rules', () => {}, type(field('Search rules'), 'service-42')],
    ['type in the form', openMiddleRule, type(field('Name').first(), 'A new name')],
    ['type in the properties', openProperties, type(field('Description'), 'Many rules')],
    ['type in the source', openSource, type(field('Source'), ', "sites')],
    ['scroll the source', () => {}, scroll(ui.locator('.cm-scroller'))],
    ['scroll the log', () => go('Traffic'), scroll(ui.locator('.virtual'))],
    ['filter the log', () => {}, type(field('Filter'), 'hit/42')],
    [
      'type in the tester',
      openTester,
      () => type(field('URL'), '12345')().then(() => ui.getByText(/goes to .*hit\/\s*$/).waitFor()),
    ],
  ];
}

/** Traces the page's main thread. On a busy machine the clock also counts the time that other programs took. */
async function longestTask(ui, session, perform) {
  const events = [];
  const collect = ({ value }) => events.push(...value);
  session.on('Tracing.dataCollected', collect);
  await session.send('Tracing.start', {
    traceConfig: { includedCategories: ['disabled-by-default-devtools.timeline', 'blink.user_timing'] },
  });
  await ui.evaluate(() => performance.mark('gesture'));
  await perform();
  await ui.waitForTimeout(SETTLE_MS);
  await Promise.all([
    new Promise((done) => session.once('Tracing.tracingComplete', done)),
    session.send('Tracing.end'),
  ]);
  session.off('Tracing.dataCollected', collect);
  const { pid, tid } = events.find(({ name }) => name === 'gesture');
  const tasks = events.filter((event) => event.name === 'RunTask' && event.pid === pid && event.tid === tid);
  if (tasks.length === 0) throw new Error('The trace holds no task of the page.');
  const longest = (key) => tasks.reduce((most, task) => Math.max(most, task[key] ?? 0), 0) / 1000;
  return { clock: longest('dur'), processor: longest('tdur') };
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
  const session = await context.newCDPSession(ui);

  console.log(
    `${RULES} rules (${(text.length / 1e6).toFixed(1)} MB), ${logged} log entries; ${cpus().length} × ${cpus()[0].model}\n`,
  );
  console.log('| gesture | longest task | in processor time |\n| --- | --- | --- |');
  for (const [name, prepare, perform] of gesturesIn(ui)) {
    await prepare();
    await ui.waitForTimeout(SETTLE_MS);
    const rounds = [];
    for (let round = 0; round < ROUNDS; round++) rounds.push(await longestTask(ui, session, perform));
    const median = (key) => Math.round(rounds.map((round) => round[key]).sort((a, b) => a - b)[Math.floor(ROUNDS / 2)]);
    console.log(`| ${name} | ${median('clock')} ms | ${median('processor')} ms |`);
    if (median('clock') > LIMIT_MS) process.exitCode = 1;
  }
} finally {
  await context.close();
  site.close();
}

// The cases in Firefox: with Sluice, with a bare extension that has the same listeners, and with no rule.
import assert from 'node:assert/strict';
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fromSource, pathOf } from '../scripts/source.mjs';
import { fact, row } from './measure.mjs';
import { load, MOCK, mixedMocks, PATCH, prefix } from './rules.mjs';
import { compare, compareClosely, fetching } from './traffic.mjs';

const { requireFirefox } = await fromSource('src/node/find-firefox.ts');
const { launchFirefox } = await fromSource('test/support/firefox.ts');

function bareExtension(path) {
  const { permissions, host_permissions } = JSON.parse(readFileSync(pathOf('dist-firefox/manifest.json'), 'utf8'));
  const id = 'bare@sluice-extension';
  const manifest = { manifest_version: 3, name: 'Bare', version: '1', permissions, host_permissions };
  const own = { background: { scripts: ['bare.js'] }, browser_specific_settings: { gecko: { id } } };
  writeFileSync(join(path, 'manifest.json'), JSON.stringify({ ...manifest, ...own }));
  copyFileSync(pathOf('bench/bare-firefox.js'), join(path, 'bare.js'));
  return { path, id };
}

export async function firefox(origin) {
  const program = await requireFirefox();
  const folder = mkdtempSync(join(tmpdir(), 'sluice-bare-'));
  const browsers = {
    sluice: await launchFirefox(program),
    bare: await launchFirefox(program, { extension: bareExtension(folder) }),
    none: await launchFirefox(program),
  };
  try {
    const pages = {};
    for (const [kind, { puppet }] of Object.entries(browsers)) {
      const page = await puppet.newPage();
      await page.goto(`${origin}/`);
      pages[kind] = { run: (work, argument) => page.evaluate(work, argument), show: () => page.bringToFront() };
    }
    // Loading leaves a blank tab in front, where Sluice's browser alone would go on painting a caret.
    const use = async (rules) => {
      await load(browsers.sluice, rules);
      await browsers.sluice.closeWorkbench();
      await pages.sluice.show();
      for (const { run } of Object.values(pages)) assert.equal(await run(() => document.visibilityState), 'visible');
    };
    // Each is a listener's rule, as the bare extension has no script in the page.
    const others = mixedMocks(10_000).map((rule) => ({ ...rule, stage: 'response', do: [PATCH] }));
    await use([...others, { id: 'patch', stage: 'response', when: prefix(`${origin}/patch`), do: [PATCH] }]);
    // Firefox goes on with the work of its start for a minute or so.
    await compare({ pages }, '/patch', /true/, 50, 30);
    // Under traffic, one collection in the main process leads to the next, which slows every request by a twentieth.
    // Chance decides when the first comes, so every browser gets it now.
    for (const browser of Object.values(browsers))
      await browser.inBrowser(() => windowUtils.pokeGC('DOM_WINDOW_UTILS'));
    const target = { against: 'the bare extension', most: 1.15 };
    const rows = [
      row('Firefox, 10,000 rules: an unmatched request', await compare({ pages }, '/api', /false/), target),
      row('a JSON patch, among them', await compareClosely({ pages }, '/patch', /true/), target),
    ];
    await use([...mixedMocks(10_000), { id: 'mock', when: prefix(`${origin}/mock`), do: [MOCK] }]);
    await compare({ pages }, '/api', /false/, 50, 10);
    rows.push(
      row('an unmatched fetch, among 10,000 mocks in the page', await compare({ pages }, '/api', /false/), target),
      row('one of those mocks', await compare({ pages }, '/mock', /mock/), { against: 'a real fetch under that' }),
    );
    const state = () => browsers.none.inBrowser((extension) => extension.backgroundState);
    await fetching(pages.none, '/api', 50)();
    const sleeps = (await state()) === 'stopped';
    return [
      ...rows,
      fact('with no rule, under traffic, the event page', sleeps ? 'sleeps' : 'wakes', 'sleeps', sleeps),
    ];
  } finally {
    await Promise.all(Object.values(browsers).map((browser) => browser.close()));
    rmSync(folder, { recursive: true });
  }
}

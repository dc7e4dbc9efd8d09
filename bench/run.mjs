// npm run bench [-- CASE…]. Prints the table of docs/performance.md.
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { fromSource, pathOf } from '../scripts/source.mjs';
import { executable, launch } from './browser.mjs';
import { bystanders } from './bystanders.mjs';
import { firefox } from './firefox.mjs';
import { fixture } from './fixture.mjs';
import { diamonds, recording } from './large-files.mjs';
import { HEADER } from './measure.mjs';
import { calls, events, sockets } from './page-transport.mjs';
import { choosing, importing, waking } from './scale.mjs';
import { startSite } from './site.mjs';
import { bodies, claims, dnr, idle, mocks, page, scripts, sleeping } from './traffic.mjs';

const { outside } = await fromSource('src/plan/other-origins.ts');

const CASES = {
  idle,
  bystanders,
  sleeping,
  dnr,
  mocks,
  claims,
  bodies,
  page,
  choosing,
  importing,
  diamonds,
  recording,
  waking,
  scripts,
  calls,
  sockets,
  events,
  fixture,
  firefox,
};
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(CASES);
if (!names.every((name) => name in CASES)) {
  console.error(`The cases are: ${Object.keys(CASES).join(', ')}.`);
  process.exit(2);
}

const bareFolder = mkdtempSync(join(tmpdir(), 'sluice-bare-'));
const { permissions, host_permissions } = JSON.parse(readFileSync(pathOf('dist/manifest.json'), 'utf8'));
const manifest = {
  manifest_version: 3,
  name: 'Bare',
  version: '1',
  permissions,
  host_permissions,
  background: { service_worker: 'bare.js' },
};
writeFileSync(join(bareFolder, 'manifest.json'), JSON.stringify(manifest));
copyFileSync(pathOf('bench/bare.js'), join(bareFolder, 'bare.js'));

const { origin, close, bodies: served } = await startSite();
console.log(
  `${executable.name}, on ${cpus().length} cores of ${cpus()[0].model.trim()} with ${Math.round(totalmem() / 2 ** 30)} GiB.\n\n${HEADER}`,
);
for (const name of names) {
  if (name === 'firefox') {
    console.log((await firefox(origin)).join('\n'));
    continue;
  }
  // Fresh browsers for each case: what one case leaves in a browser's caches and processes would colour the next.
  const browsers = { sluice: await launch(pathOf('dist')), bare: await launch(bareFolder), none: await launch() };
  try {
    const pages = {};
    for (const [kind, browser] of Object.entries(browsers)) pages[kind] = await browser.open(`${origin}/`);
    const setBare = async (setup) => {
      if (!(await browsers.bare.isAwake())) await (await browsers.bare.open(`${origin}/wake`)).close();
      await browsers.bare.inWorker((setup) => bare(setup), { ...setup, hops: outside(origin) });
    };
    console.log((await CASES[name]({ browsers, pages, origin, served, setBare })).join('\n'));
  } finally {
    await Promise.all(Object.values(browsers).map((browser) => browser.close()));
  }
}
close();
rmSync(bareFolder, { recursive: true });

// What a rule costs the sites that it has nothing to do with.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { interleave, row } from './measure.mjs';
import { load, MOCK, prefix } from './rules.mjs';
import { compare, ROUNDS } from './traffic.mjs';

const IDLE = 'the idle bare extension';

/** Runs in the page: the time from a click on a link until its new tab has loaded. */
function openTab() {
  const channel = new BroadcastChannel('tab');
  const start = performance.now();
  Object.assign(document.createElement('a'), { href: '/tab', target: '_blank' }).click();
  return new Promise((done) => {
    channel.onmessage = () => done(performance.now() - start);
  }).finally(() => channel.close());
}

const opening = (browser, page) => async () => {
  const ms = await page.run(openTab);
  await sleep(150);
  const { targetInfos } = await browser.pipe.send('Target.getTargets');
  for (const { targetId, url } of targetInfos)
    if (url.endsWith('/tab')) await browser.pipe.send('Target.closeTarget', { targetId });
  await sleep(700);
  return ms;
};

export async function bystanders(stage) {
  const { browsers, pages } = stage;
  const newTabs = () =>
    interleave(ROUNDS, {
      sluice: opening(browsers.sluice, pages.sluice),
      baseline: opening(browsers.bare, pages.bare),
      none: opening(browsers.none, pages.none),
    });
  const isAttached = async () => (await browsers.sluice.sluice.tabs()).some(({ debugged }) => debugged);
  const rules = [{ id: 'mock', when: prefix('https://api.shop.example/cart'), do: [MOCK] }];
  await load(browsers.sluice, JSON.stringify({ sluice: 1, sites: ['shop.example'], rules }));
  assert.equal(await isAttached(), false);
  const rows = [
    row('a mock for one site: another site’s fetch', await compare(stage, '/api', /false/), {
      against: IDLE,
      most: 1.05,
    }),
    row('another site’s new tab', await newTabs(), { against: IDLE, most: 1.1 }),
  ];
  await load(browsers.sluice, rules);
  assert.equal(await isAttached(), true);
  return [...rows, row('the same, with that mock on for all sites', await newTabs(), { against: IDLE, most: 1.5 })];
}

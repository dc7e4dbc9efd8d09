// What the bridge costs: a page's calls with no debugger, a socket's messages, and a stream's events.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { fact, figure, interleave, row } from './measure.mjs';
import { load, MOCK, mixedMocks, prefix } from './rules.mjs';
import { compare, fetching, ROUNDS } from './traffic.mjs';

const RENAME = { type: 'replaceText', text: 'old', with: 'new' };
const hasOld = { field: 'body', op: 'contains', value: 'old' };

export async function calls(stage) {
  const { browsers, pages, origin } = stage;
  await browsers.sluice.sluice.setSettings({ useDebugger: false });
  await load(browsers.sluice, [...mixedMocks(10_000), { id: 'mock', when: prefix(`${origin}/mock`), do: [MOCK] }]);
  const unmatched = await compare(stage, '/api', /false/);
  const mocked = await interleave(ROUNDS, {
    sluice: fetching(pages.sluice, '/mock', 50, /mock/),
    baseline: fetching(pages.bare, '/api', 50),
    none: fetching(pages.none, '/api', 50),
  });
  return [
    row('no debugger, 10,000 rules: an unmatched fetch', unmatched, { against: 'the idle bare extension', most: 1.1 }),
    row('a mock, among them', mocked, { against: 'a real fetch under that', most: 1 }),
  ];
}

/** Runs in the page: the time of one round trip of a message. */
async function echoMany(text) {
  const socket = new WebSocket(`ws://${location.host}/socket`);
  const next = (event) => new Promise((done) => socket.addEventListener(event, done, { once: true }));
  await next('open');
  let last;
  const start = performance.now();
  for (let at = 0; at < 100; at++) {
    socket.send(text);
    last = (await next('message')).data;
  }
  const ms = (performance.now() - start) / 100;
  socket.close();
  return [ms, last];
}

export async function sockets({ browsers, pages }) {
  const echoes = (text, expected) => {
    const echoing = (tab, wanted) => async () => {
      const [ms, last] = await tab.run(echoMany, text);
      assert.equal(last, wanted);
      await sleep(200);
      return ms;
    };
    return interleave(ROUNDS, { sluice: echoing(pages.sluice, expected), baseline: echoing(pages.none, text) });
  };
  const against = 'no extension';
  await load(browsers.sluice, [{ id: 'edit', stage: 'message', do: [RENAME] }]);
  const rows = [row('a WebSocket message and its echo, both edited', await echoes('old', 'new'), { against, most: 3 })];
  await load(browsers.sluice, [{ id: 'edit', stage: 'message', when: hasOld, do: [RENAME] }]);
  rows.push(row('the same, where the rule matches neither', await echoes('other', 'other'), { against, most: 1.2 }));
  await load(browsers.sluice, [{ id: 'edit', stage: 'message', do: [{ type: 'delay', ms: 0 }, RENAME] }]);
  return [...rows, row('the same, with a rule that must go to the worker', await echoes('old', 'new'), { against })];
}

/** Runs in the page: counts the edited events that come in order. */
function listen() {
  Object.assign(window, { source: new EventSource('/ticks'), inOrder: 0, others: 0 });
  source.onmessage = ({ data }) => (data === `new ${inOrder}` ? inOrder++ : others++);
}

export async function events({ browsers, pages, origin }) {
  await load(browsers.sluice, [{ id: 'edit', stage: 'event', when: prefix(`${origin}/ticks`), do: [RENAME] }]);
  await pages.sluice.run(listen);
  const heaps = [];
  for (let step = 0; step < 6; step++) {
    await sleep(10_000);
    heaps.push([await browsers.sluice.heap(), await pages.sluice.heap()]);
  }
  const [inOrder, others] = await pages.sluice.run(() => source.close() ?? [inOrder, others]);
  const [first, last] = [heaps[0], heaps.at(-1)];
  const growth = (at) => `${figure(first[at])} to ${figure(last[at])} MB`;
  return [
    fact(
      '1,000 edited events a second, for a minute',
      `${figure(inOrder)} in order, ${others} not`,
      'all in order',
      inOrder >= 59_000 && others === 0,
    ),
    fact(
      'the heap from 10 to 60 s: the worker’s; the page’s',
      `${growth(0)}; ${growth(1)}`,
      'flat',
      last.every((size, at) => size < first[at] + 1),
    ),
  ];
}

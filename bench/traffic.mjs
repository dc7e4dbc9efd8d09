// The cases that time a page's traffic in three browsers: with Sluice, with the bare extension, and with none.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { fact, figure, interleave, median, row } from './measure.mjs';
import { load, MOCK, many, mixedMocks, PATCH, prefix } from './rules.mjs';

export const ROUNDS = Number(process.env.ROUNDS ?? 41);
const BARE = 'the bare extension';
const SET_HEADER = { type: 'setHeader', name: 'X-Mark', value: 'set' };
const MODIFY_HEADERS = {
  type: 'modifyHeaders',
  requestHeaders: [{ header: 'X-Mark', operation: 'set', value: 'set' }],
};

/** Runs in the page: the time of one of `count` fetches in a row, and the end of the last body. */
async function fetchMany([path, count]) {
  let bytes;
  const start = performance.now();
  for (let at = 0; at < count; at++) bytes = await (await fetch(`${path}?${at}`)).arrayBuffer();
  return [(performance.now() - start) / count, new TextDecoder().decode(bytes.slice(-40))];
}

/** Also waits out the work that a burst leaves behind, so that it falls on no other contender. */
export const fetching = (page, path, count, expected) => async () => {
  const [ms, ending] = await page.run(fetchMany, [path, count]);
  if (expected) assert.match(ending, expected);
  await sleep(60);
  return ms;
};

export const compare = ({ pages }, path, expected, count = 50, rounds = ROUNDS) =>
  interleave(rounds, {
    sluice: fetching(pages.sluice, path, count, expected),
    baseline: fetching(pages.bare, path, count),
    none: fetching(pages.none, path, count),
  });

/** For a ratio that lies nearer to its target than the usual rounds can tell. */
export const compareClosely = (stage, path, expected) => compare(stage, path, expected, 50, 3 * ROUNDS);

export async function idle(stage) {
  const { browsers, origin } = stage;
  const { sluice } = browsers.sluice;
  const target = { against: 'the idle bare extension', most: 1.05 };
  const rows = [row('installed, no rule', await compare(stage, '/api', /false/), target)];
  await load(browsers.sluice, [
    { id: 'block', when: prefix(`${origin}/api?1`), do: [{ type: 'block' }] },
    { id: 'mock', when: prefix(`${origin}/api`), do: [MOCK] },
  ]);
  const { tabId } = (await sluice.tabs()).find(({ url }) => url.startsWith(origin));
  await sluice.setTab(tabId, false);
  assert.equal((await sluice.tabStatus(tabId)).debugged, false);
  rows.push(row('the tab off, with block and mock rules on in others', await compare(stage, '/api', /false/), target));

  await load(browsers.sluice, [{ id: 'header', when: prefix(origin), do: [SET_HEADER] }], 'header.json');
  rows.push(row('the tab off, with a header rule on in others too', await compare(stage, '/api', /false}/), target));
  await stage.setBare({ rules: [{ id: 1, condition: { urlFilter: '|https://elsewhere/' }, action: MODIFY_HEADERS }] });
  return [
    ...rows,
    row('the same', await compare(stage, '/api', /false}/), { against: 'bare with a header rule that never matches' }),
  ];
}

export async function sleeping({ browsers, pages }) {
  for (let second = 0; second < 45 && (await browsers.sluice.isAwake()); second++) {
    await pages.sluice.run(fetchMany, ['/api', 1]);
    await sleep(1000);
  }
  const sleeps = !(await browsers.sluice.isAwake());
  return [fact('with no rule, under traffic, the worker', sleeps ? 'sleeps' : 'stays awake', 'sleeps', sleeps)];
}

export async function dnr(stage) {
  const { browsers, origin } = stage;
  const blocks = (at) => at % 2 === 1;
  const rules = many(5000, (at) => ({
    id: `r${at}`,
    when: prefix(`${origin}/n/${at}/`),
    do: [blocks(at) ? { type: 'block' } : SET_HEADER],
  }));
  const direct = many(5000, (at) => ({
    id: at + 1,
    condition: { urlFilter: `|${origin}/n/${at}/` },
    action: blocks(at) ? { type: 'block' } : MODIFY_HEADERS,
  }));
  await load(browsers.sluice, rules);
  await stage.setBare({ rules: direct });
  const target = { against: 'the same put straight into DNR', most: 1.1 };
  const rows = [
    row('5,000 header and block rules, a request that none matches', await compare(stage, '/api', /false/), target),
    row('a request that one of them matches', await compare(stage, '/n/2500/', /"set"/), target),
  ];
  await stage.setBare({ rules: direct, listen: { event: 'onResponseStarted', url: `${origin}/n/*` } });
  return [
    ...rows,
    row('the same', await compare(stage, '/n/2500/', /"set"/), { against: 'that, with the log’s listener' }),
  ];
}

const mocksFor = (origin) => [...mixedMocks(10_000), { id: 'mock', when: prefix(`${origin}/mock`), do: [MOCK] }];

/** The first row of `claims`, without what a rule for response bodies adds to every request. */
export async function mocks(stage) {
  const { browsers, origin } = stage;
  await load(browsers.sluice, mocksFor(origin));
  await stage.setBare({ mock: `${origin}/mock*` });
  return [
    row('a mock, among 10,000 mocks and no patch', await compareClosely(stage, '/mock', /mock/), { against: BARE }),
  ];
}

export async function claims(stage) {
  const { browsers, origin } = stage;
  await load(browsers.sluice, [
    ...mocksFor(origin),
    { id: 'patch', stage: 'response', when: prefix(`${origin}/patch`), do: [PATCH] },
  ]);
  const target = { against: BARE, most: 1.1 };
  await stage.setBare({ mock: `${origin}/mock*` });
  const rows = [row('a mock, among 10,000 debugger rules', await compareClosely(stage, '/mock', /mock/), target)];
  await browsers.sluice.inWorker(() => {
    globalThis.events = [];
    globalThis.noteEvent = (_, method) => void events.push(method);
    chrome.debugger.onEvent.addListener(noteEvent);
  });
  rows.push(row('an unclaimed request, among them', await compare(stage, '/api', /false/), target));
  const pauses = await browsers.sluice.inWorker(
    () => chrome.debugger.onEvent.removeListener(noteEvent) ?? events.length,
  );
  rows.push(fact('pauses of the unclaimed request', pauses, '0', pauses === 0));
  const elsewhere = `${origin.replace('127.0.0.1', 'localhost')}/api`;
  rows.push(
    row('an unclaimed request to another origin, paused by both', await compare(stage, elsewhere, /false/), target),
  );
  await stage.setBare({ roundTrip: `${origin}/patch*` });
  rows.push(row('a JSON patch, among them', await compare(stage, '/patch', /true/), { against: BARE }));
  const listen = { event: 'onHeadersReceived', url: `${origin}/patch*`, extra: ['responseHeaders', 'extraHeaders'] };
  await stage.setBare({ roundTrip: `${origin}/patch*`, listen });
  return [
    ...rows,
    row('the same', await compareClosely(stage, '/patch', /true/), {
      against: 'that, with the listener for header bytes',
      most: 1.1,
    }),
  ];
}

export async function bodies(stage) {
  const { browsers, pages, origin } = stage;
  await load(browsers.sluice, [{ id: 'patch', stage: 'response', when: prefix(`${origin}/json/`), do: [PATCH] }]);
  await stage.setBare({ roundTrip: `${origin}/json/*` });
  const target = { against: 'the bare round trip', most: 1.5 };
  const [small, large] = [await compare(stage, '/json/1', /true/, 1), await compare(stage, '/json/10', /true/, 1, 9)];
  const growth = (path) => async () => {
    await browsers.sluice.sluice.clearLog();
    await browsers.sluice.heap();
    await sleep(500);
    const { now } = await browsers.sluice.memory();
    await pages.sluice.run(fetchMany, [path, 1]);
    return (await browsers.sluice.memory()).peak - now;
  };
  const peaks = await interleave(5, { sluice: growth('/json/10'), baseline: growth('/json/1') });
  const times = median(large.sluice) / median(small.sluice);
  return [
    row('patching one field of 1 MB', small, target),
    row('patching one field of 10 MB', large, target),
    fact('time for 10 MB, to that for 1 MB', figure(times), 'linear (≤ 12)', times <= 12),
    fact(
      'peak memory added by 1 MB and by 10 MB',
      `${figure(median(peaks.baseline))} MB, ${figure(median(peaks.sluice))} MB`,
      'linear',
      median(peaks.sluice) <= 12 * median(peaks.baseline),
    ),
  ];
}

export async function page(stage) {
  const { browsers, pages, origin } = stage;
  await load(browsers.sluice, [
    { id: 'mock', when: prefix(`${origin}/part/100.js`), do: [{ type: 'respond', body: '' }] },
  ]);
  await stage.setBare({ mock: `${origin}/part/100.js*` });
  let visit = 0;
  const loading = (tab, parts) => async () => {
    await tab.goto(`${origin}/page?${visit++}`);
    const [ms, loaded] = await tab.run(() => [performance.getEntriesByType('navigation')[0].domComplete, window.parts]);
    assert.equal(loaded, parts);
    await sleep(200);
    return ms;
  };
  const samples = await interleave(15, {
    sluice: loading(pages.sluice, 199),
    baseline: loading(pages.bare, 199),
    none: loading(pages.none, 200),
  });
  return [row('a page of 200 resources, one mocked', samples, { against: BARE, most: 1.1 })];
}

export async function scripts({ browsers, pages, origin }) {
  const source = 'globalThis.onRequest = (_, flow) => void flow.layer.data.request.headers.push(["X-Mark", "script"]);';
  await load(browsers.sluice, [
    { id: 'script', when: prefix(`${origin}/script`), do: [{ type: 'script', source }] },
    {
      id: 'header',
      when: prefix(`${origin}/header`),
      do: [{ type: 'setHeader', name: 'X-Mark', value: '{{method}}' }],
    },
  ]);
  const hook = await interleave(ROUNDS, {
    sluice: fetching(pages.sluice, '/script', 50, /script/),
    baseline: fetching(pages.sluice, '/header', 50, /GET/),
    none: fetching(pages.none, '/script', 50),
  });
  return [row('a script hook that sets a header', hook, { against: 'a debugger rule that does' })];
}

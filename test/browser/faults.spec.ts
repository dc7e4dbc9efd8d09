import { atPath, block, is, mock, onRequest, onResponse, patch, pause, setHeader, under } from '../support/rules';
import { send } from '../support/server';
import { expect, fetchIn, test } from './fixtures';

const heldCount = async (sluice) => (await sluice.paused()).length;
const iconOf = async ({ worker }, tabId) =>
  (await worker()).evaluate(
    async (tabId) => [await chrome.action.getBadgeText({ tabId }), await chrome.action.getTitle({ tabId })],
    tabId,
  );

test('when the user cancels the debugger, DNR takes over, held requests go on, and one command resumes', async ({
  page,
  site,
  load,
  sluice,
  running,
  tabId,
}) => {
  await load([
    onRequest('header', under(`${site.origin}/api`), setHeader('X-On', '1')),
    onRequest('mock', atPath('/api/mock'), mock()),
    onRequest('hold', atPath('/hold'), pause),
  ]);
  const id = await tabId(page);
  const held = fetchIn(page, '/hold');
  await expect.poll(() => heldCount(sluice)).toBe(1);
  // A headless browser has no bar, so this does what its Cancel button does.
  await (await running.worker()).evaluate(async (tabId) => {
    await chrome.debugger.detach({ tabId });
    chrome.debugger.onDetach.dispatch({ tabId }, 'canceled_by_user');
  }, id);
  expect((await held).status).toBe(200);
  await expect.poll(async () => (await fetchIn(page, '/api/mock')).json?.headers['x-on']).toBe('1');
  await page.reload();
  expect(await sluice.tabStatus(id)).toMatchObject({ debugged: false, paused: 0, fault: { kind: 'cancelled' } });
  await expect.poll(async () => (await iconOf(running, id))[0]).toBe('!');
  expect((await sluice.log()).flatMap(({ notes }) => notes)).toContain(
    'Rule mock did not run, because the debugger was cancelled.',
  );
  await sluice.resumeDebugger();
  expect((await fetchIn(page, '/api/mock')).text).toBe('mock');
});

test('a tab that closes or navigates, and a page that aborts, lose only their own pauses and timers', async ({
  page,
  open,
  site,
  load,
  sluice,
}) => {
  site.route('/stream', (_, response) => response.writeHead(200, { 'content-type': 'text/event-stream' }).write('\n'));
  await load([
    onRequest('hold', atPath('/hold'), pause),
    onResponse('late', is('path', 'in', ['/late', '/stream']), pause),
    onRequest('slow', atPath('/slow'), { type: 'delay', ms: 600_000 }),
  ]);
  const [closing, leaving, aborting] = [await open('/'), await open('/'), await open('/')];
  const start = (tab) =>
    tab.evaluate(() => {
      window.stopper = new AbortController();
      for (const path of ['/hold', '/late', '/stream', '/slow'])
        fetch(path, { signal: stopper.signal, cache: 'no-store' }).catch(() => {});
    });
  const pending = async () => (await sluice.log()).filter(({ outcome }) => outcome === 'pending').length;
  const kept = fetchIn(page, '/hold');
  for (const [tab, leave] of [
    [closing, () => closing.close()],
    [leaving, () => leaving.goto(`${site.other}/`)],
    [aborting, () => aborting.evaluate(() => stopper.abort())],
  ]) {
    await start(tab);
    await expect.poll(async () => [await heldCount(sluice), await pending()]).toEqual([4, 5]);
    await leave();
    await expect.poll(async () => [await heldCount(sluice), await pending()]).toEqual([1, 1]);
  }
  await sluice.releaseAll();
  expect((await kept).status).toBe(200);
});

test('each request sees one whole version while the rules change under load', async ({ page, site, load }) => {
  const here = under(`${site.origin}/api`);
  const version = (value) => [
    onRequest('sent', here, setHeader('X-Version', `${value}`)),
    onResponse('got', here, setHeader('X-Version', `${value}`)),
    // Every other version needs the debugger, so the rules also move between the back ends.
    ...(value % 2 ? [onResponse('body', here, patch({ op: 'add', path: '/version', value: `${value}` }))] : []),
  ];
  await load([onRequest('keeps-attached', atPath('/else'), mock())], 'else.json');
  await load(version(0));
  const calls = page.evaluate(async () => {
    const seen = [];
    const lane = async (name) => {
      for (let at = 0; !window.done; at++) {
        const response = await fetch(`/api?${name}-${at}`);
        const { headers, version } = await response.json();
        seen.push([headers['x-version'], response.headers.get('x-version'), version ?? null]);
      }
    };
    await Promise.all([1, 2, 3, 4].map(lane));
    return seen;
  });
  for (let value = 1; value <= 12; value++) await load(version(value));
  await page.evaluate('window.done = true');
  const seen = await calls;
  expect(
    seen.filter(([sent, got, body]) => sent === undefined || got !== sent || body !== (sent % 2 ? sent : null)),
  ).toEqual([]);
  expect(new Set(seen.map(([sent]) => sent)).size).toBeGreaterThan(2);
});

test('a response keeps the version under which its request went out', async ({ page, site, load }) => {
  let answer;
  site.route('/slow', (request, response) => {
    answer = () => send('{}')(request, response);
  });
  const late = (value) => onResponse('late', atPath('/slow'), patch({ op: 'add', path: '/version', value }));
  await load([late(1)]);
  const call = fetchIn(page, '/slow');
  await expect.poll(() => answer).toBeDefined();
  await load([onRequest('early', atPath('/slow'), setHeader('X-Version', '2')), late(2)]);
  answer();
  expect((await call).json).toEqual({ version: 1 });
});

test('rules that DNR refuses, or has no quota for, run in the debugger and say so', async ({ page, site, load }) => {
  const many = Array.from({ length: 5050 }, (_, at) =>
    onRequest(`n${at}`, under(`${site.origin}/n/${at}/`), setHeader('X-N', `${at}`)),
  );
  const { rules } = await load([onRequest('big', is('url', 'regex', '/u/[0-9a-f-]{36}/\\w{1,200}$'), block), ...many]);
  expect([rules[0], rules[1], rules.at(-1)]).toMatchObject([
    { engine: 'debugger', reason: expect.stringContaining('too big') },
    { engine: 'dnr' },
    { engine: 'debugger', reason: expect.stringContaining('quota') },
  ]);
  expect((await fetchIn(page, `/u/${'a'.repeat(36)}/x`)).status).toBe('failed');
  for (const at of ['0', '5049']) expect((await fetchIn(page, `/n/${at}/`)).json.headers['x-n']).toBe(at);
});

test('a runaway regex lets its request go on unchanged, and holds up no other tab', async ({
  page,
  open,
  load,
  sluice,
}) => {
  await load([
    onRequest('first', atPath('/api'), setHeader('X-On', '1')),
    onRequest('runaway', { all: [atPath('/api'), is('requestBody', 'regex', '^(a+)+\\1$')] }, block),
    onRequest('other', atPath('/other'), mock()),
  ]);
  const other = await open('/');
  const order = [];
  const calls = Array.from({ length: 5 }, () =>
    fetchIn(page, '/api', { method: 'POST', body: `${'a'.repeat(60)}b` }).finally(() => order.push('runaway')),
  );
  await expect.poll(async () => (await fetchIn(other, '/other')).text).toBe('mock');
  order.push('other');
  for (const { json } of await Promise.all(calls)) expect(json.headers['x-on']).toBeUndefined();
  expect(order[0]).toBe('other');
  expect((await sluice.log()).find(({ url }) => url.endsWith('/api')).notes).toEqual([
    expect.stringMatching(/^Rule runaway: .*250 ms.*unchanged/),
  ]);
});

test('past 256 held requests, the default action runs at once', async ({ page, load, sluice }) => {
  await load([onRequest('hold', atPath('/hold'), { type: 'pause', onTimeout: 'respond', response: { status: 503 } })]);
  await page.evaluate(() => {
    window.calls = Array.from({ length: 260 }, (_, at) => fetch(`/hold?${at}`).then(({ status }) => status));
  });
  await expect
    .poll(async () => (await sluice.log()).filter(({ notes }) => notes.join().includes('256')).length)
    .toBe(4);
  expect(await heldCount(sluice)).toBe(256);
  await sluice.releaseAll();
  expect((await page.evaluate('Promise.all(calls)')).filter((status) => status === 503)).toHaveLength(4);
});

test('a write that fails is reported, and leaves the old rules in force', async ({ page, load, sluice, running }) => {
  const { id } = await load([onRequest('api', atPath('/api'), mock('old'))]);
  const text = JSON.stringify({ sluice: 1, rules: [onRequest('api', atPath('/api'), mock('new'))] });
  const worker = await running.worker();
  await worker.evaluate(() => {
    const { put } = IDBObjectStore.prototype;
    globalThis.mend = () => Object.assign(IDBObjectStore.prototype, { put });
    IDBObjectStore.prototype.put = function (...args) {
      if (this.name === 'compiled') throw new DOMException('Full', 'QuotaExceededError');
      return put.apply(this, args);
    };
  });
  try {
    expect((await sluice.importFiles([{ name: 'rules.json', text }])).problems).toMatchObject([
      { severity: 'error', message: expect.stringContaining('quota') },
    ]);
    await expect(sluice.saveRuleset({ id, text })).rejects.toThrow('Nothing was saved');
  } finally {
    await worker.evaluate('void mend()');
  }
  expect([(await fetchIn(page, '/api')).text, (await sluice.exportRuleset(id)).text.includes('old')]).toEqual([
    'old',
    true,
  ]);
  expect(await sluice.history(id)).toHaveLength(1);
});

// What a call keeps of a native one when the page transport holds it.
import { probeEventSource, probeFetch, probeXhr } from '../support/calls';
import { atPath, is, mock, onRequest, onResponse, pause, replace, setHeader } from '../support/rules';
import { document, moved, send } from '../support/server';
import { test as base, expect, fetchIn } from './fixtures';

const test = base.extend({
  page: async ({ sluice, open }, use) => {
    await sluice.setSettings({ useDebugger: false });
    await use(await open('/'));
  },
});

const CLAIMED = is('path', 'prefix', '/c/');

function serveProbes(site) {
  const open = {
    'access-control-allow-origin': '*',
    'access-control-expose-headers': 'x-shown',
    'x-shown': '1',
    'x-hidden': '1',
  };
  site.route('/unclaimed', send('other', 'text/plain'));
  site.route('/c/json', send('{"a":"é"}', 'application/json', { 'content-length': 10, 'x-two': ['1', '2'] }));
  site.route('/c/latin', send(Buffer.from([0xe9]), 'text/plain; charset=iso-8859-1'));
  site.route('/c/binary', send(Buffer.from([0, 128, 255, 10, 13]), 'image/png'));
  site.route(
    '/c/xml',
    send(Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>', 'latin1'), 'application/xml'),
  );
  site.route('/c/html', document('<p>b'));
  site.route('/c/empty', send('', 'text/plain', {}, 204));
  site.route('/c/missing', send('no', 'text/plain', {}, 404));
  site.route('/c/moved', moved('/c/json'));
  site.route('/c/open', send('open', 'text/plain', open));
  site.route('/c/closed', send('closed', 'text/plain'));
  site.route('/c/never', () => {});
  site.route('/c/size', (request, response, bytes) => send(`${bytes.length}`, 'text/plain')(request, response));
  site.route('/c/echo', (request, response, bytes) => {
    const names = ['cookie', 'referer', 'origin', 'accept', 'content-type', 'x-own'];
    send(JSON.stringify([request.method, request.url, names.map((name) => request.headers[name]), [...bytes]]))(
      request,
      response,
    );
  });
  site.route('/c/events', (request, response) => {
    const events = `retry: 20\n: hi\ndata: ${request.headers['last-event-id']}\n\nevent: price\nid: 7\ndata: a\ndata:  é\r\n\r\ndata: last\n\nid: 8\n\ndata: cut`;
    send(events, 'text/event-stream', open)(request, response);
  });
}

const WAYS = {
  'is only looked at': [onRequest('seen', CLAIMED, { type: 'tag', name: 'seen' })],
  'has its headers edited and its body read': [
    onRequest('header', CLAIMED, setHeader('X-Passing', '{{method}}')),
    onResponse('read', CLAIMED, replace('absent', '')),
  ],
  'has its body made anew': [
    onResponse(
      'anew',
      { all: [CLAIMED, is('responseMime', 'equals', 'application/json')] },
      { type: 'setBody', body: '{{body}}' },
    ),
    { ...onRequest('slow', CLAIMED, { type: 'throttle', kbps: 10_000 }) },
    { id: 'events', stage: 'event', when: CLAIMED, do: [{ type: 'setBody', body: '{{body}}' }] },
  ],
};

test('a claimed call is as a native one', async ({ page, site, load, context, sluice }) => {
  serveProbes(site);
  await context.addCookies([{ name: 'id', value: '1', url: site.origin }]);
  const probe = async () => ({
    fetch: await page.evaluate(probeFetch, site.other),
    xhr: await page.evaluate(probeXhr, site.other),
    source: await page.evaluate(probeEventSource, site.other),
  });
  const native = await probe();
  for (const [way, rules] of Object.entries(WAYS)) {
    await load(rules);
    await sluice.clearLog();
    await page.reload();
    expect(await probe(), `when it ${way}`).toEqual(native);
    expect((await sluice.log()).filter(({ engine }) => engine === 'page').length).toBeGreaterThan(30);
  }
});

test('a mock reports an upload’s progress, and a call that is aborted leaves its pause', async ({
  page,
  load,
  sluice,
  site,
}) => {
  await load([onRequest('mock', atPath('/up'), mock()), onRequest('hold', atPath('/hold'), pause)]);
  const events = await page.evaluate(
    () =>
      new Promise((resolve) => {
        const [xhr, events] = [new XMLHttpRequest(), []];
        for (const type of ['loadstart', 'progress', 'load'])
          xhr.upload.addEventListener(type, ({ loaded, total }) => events.push(`${type} ${loaded}/${total}`));
        xhr.onload = () => resolve([...events, xhr.response]);
        xhr.open('POST', '/up');
        xhr.send(new Blob([new Uint8Array(100_000)]));
      }),
  );
  expect(events).toEqual(['loadstart 0/100000', 'progress 100000/100000', 'load 100000/100000', 'mock']);
  await page.evaluate(() => {
    window.stopper = new AbortController();
    window.held = fetch('/hold', stopper).catch((error) => error.name);
  });
  await expect.poll(() => sluice.paused()).toMatchObject([{ stage: 'request' }]);
  expect(await page.evaluate(() => stopper.abort() ?? held)).toBe('AbortError');
  await expect.poll(() => sluice.paused()).toEqual([]);
  expect([site.received('/hold'), (await sluice.log()).at(-1).outcome]).toEqual([[], 'cancelled']);
});

test('a small upload is done before its response comes', async ({ page, site, load }) => {
  site.route('/c/never', () => {});
  await load([onRequest('seen', CLAIMED, { type: 'delay', ms: 1 })]);
  const done = page.evaluate(
    () =>
      new Promise((resolve) => {
        const xhr = new XMLHttpRequest();
        xhr.upload.onload = ({ loaded, isTrusted }) => resolve([loaded, xhr.readyState, isTrusted]);
        xhr.open('POST', '/c/never');
        xhr.send('abc');
      }),
  );
  expect(await done).toEqual([3, 1, false]);
});

test('a redirect that the page does not follow meets each rule once', async ({ page, site, load, sluice }) => {
  serveProbes(site);
  await load([onRequest('slow', CLAIMED, { type: 'delay', ms: 1 }), onRequest('dnr', CLAIMED, setHeader('X-A', '1'))]);
  for (const redirect of ['manual', 'error']) await fetchIn(page, '/c/moved', { redirect });
  // The browser reports in order, so a second entry for those would come before this one.
  await page.evaluate(() => navigator.sendBeacon('/c/last'));
  await expect
    .poll(async () => (await sluice.log()).map(({ rules }) => rules.join()))
    .toEqual(['slow,dnr', 'slow,dnr', 'dnr']);
});

test('an abort reaches the reader of a mock’s body', async ({ page, load }) => {
  await load([onRequest('mock', CLAIMED, mock())]);
  const outcome = await page.evaluate(async () => {
    const stopper = new AbortController();
    const reader = (await fetch('/c/mock', stopper)).body.getReader();
    stopper.abort();
    return reader.read().catch(({ name }) => name);
  });
  expect(outcome).toBe('AbortError');
});

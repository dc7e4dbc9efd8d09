import { readFileSync } from 'node:fs';
import { chatStreamOf } from '../../src/ui/chat-streams';
import { launch } from '../support/browser';
import { PASS_ON, register, script } from '../support/reach';
import { atPath, block, is, mock, onRequest, onResponse, pause, replace } from '../support/rules';
import { moved, send } from '../support/server';
import { echoOn, onMessage } from '../support/sockets';
import { beginRead, having, liveRoute, onEvent, readSoFar, startReading, stream } from '../support/streams';
import { stopWorker } from '../support/worker-life';
import { expect, fetchIn, loadInto, test } from './fixtures';

const sse = (...texts) => texts.map((text) => `data: ${text}\n\n`).join('');
const opened = (live, count = 1) => expect.poll(() => live.count).toBe(count);
const lastDetail = async (sluice) => (await sluice.logDetails([(await sluice.log()).at(-1).id]))[0];
const FLAG = { type: 'setJson', path: '/flag', value: true };

for (const useDebugger of [true, false]) {
  test.describe(useDebugger ? 'with the debugger' : 'with no debugger', () => {
    test.beforeEach(({ sluice }) => sluice.setSettings({ useDebugger }));

    test('the openai client reads a mocked stream token by token', async ({ page, site, load }) => {
      site.routeUnder('/openai/', (request, response) =>
        script(readFileSync(`node_modules${request.url}`))(request, response),
      );
      await load([
        onRequest(
          'chat',
          atPath('/v1/chat/completions'),
          stream([], { ...chatStreamOf('One, two {{three}}.', 'openai'), intervalMs: 60 }),
        ),
      ]);
      const { tokens, times, whole } = await page.evaluate(async (baseURL) => {
        const { default: OpenAI } = await import(`${origin}/openai/index.mjs`);
        const client = new OpenAI({ baseURL, apiKey: 'none', dangerouslyAllowBrowser: true });
        const answer = client.chat.completions.stream({
          model: 'any',
          messages: [{ role: 'user', content: 'Count.' }],
        });
        const [tokens, times] = [[], []];
        answer.on('content', (token) => tokens.push(token) && times.push(performance.now()));
        return { whole: await answer.finalContent(), tokens, times };
      }, `${site.other}/v1`);
      expect([tokens, whole, site.received('/v1/chat/completions')]).toEqual([
        ['One,', ' two', ' {{three}}.'],
        'One, two {{three}}.',
        [],
      ]);
      expect(new Set(times).size).toBe(3);
    });

    test('events are edited, dropped, delayed, scripted and paused in their order, until one breaks the stream off', async ({
      page,
      site,
      load,
      sluice,
    }) => {
      const live = liveRoute(site, '/live', 'text/event-stream', { 'access-control-allow-origin': '*' });
      const source =
        'function onEvent(_, flow, event) { event.content.text = event.event + " " + flow.layer.data.request.method }';
      await load([
        onRequest('who', atPath('/live'), { type: 'setVariable', name: 'who', value: '{{requestJson./who}}' }),
        onEvent('edit', having('name'), replace('name', '{{who}}')),
        onEvent('drop', having('ad'), block),
        onEvent('slow', having('slow'), { type: 'delay', ms: 150 }),
        onEvent('script', is('eventName', 'equals', 'tool'), { type: 'script', source }),
        onEvent('hold', having('hold'), pause),
        onEvent('cut', is('eventNumber', 'equals', 8), { type: 'endStream' }),
      ]);
      await beginRead(page, `${site.other}/live`, { method: 'POST', body: '{"who":"Ada"}' });
      await opened(live);
      live.write(`${sse('slow', 'name', 'ad')}event: tool\r\ndata: x\r\n\r\n${sse('hold', 'behind')}`);
      const first = `${sse('slow', 'Ada')}event: tool\r\ndata: tool POST\r\n\r\n`;
      await expect.poll(() => readSoFar(page)).toEqual([first, 'open']);
      const [held] = await sluice.paused();
      expect(held).toMatchObject({ stage: 'event', body: 'hold', url: `${site.other}/live` });
      await sluice.resume(held.id, { body: 'two\nlines' });
      live.write(sse('last', 'lost'));
      await expect
        .poll(() => readSoFar(page))
        .toEqual([first + sse('two\ndata: lines', 'behind', 'last'), 'TypeError']);
      await expect.poll(() => live.closed).toBe(1);
      expect(await page.evaluate(() => read.headers)).toEqual(['content-type']);
      const { rules, outcome, stream: logged } = await lastDetail(sluice);
      expect([(await sluice.log()).length, rules.length, outcome, logged.end]).toEqual([1, 7, 'edited', 'error']);
      expect(logged.events.map((event) => event.outcome).join(' ')).toBe(
        'pass edited fail edited edited pass pass fail',
      );
    });

    test('an XHR and an EventSource get edited events as they come, and an abort reaches the server', async ({
      page,
      site,
      load,
    }) => {
      const [lines, events] = [liveRoute(site, '/lines', 'application/x-ndjson'), liveRoute(site, '/events')];
      await load([onEvent('flag', undefined, FLAG)]);
      await page.evaluate(() => {
        Object.assign(window, { xhr: new XMLHttpRequest(), source: new EventSource('/events'), got: [] });
        source.onmessage = ({ data }) => got.push(data);
        xhr.open('GET', '/lines');
        xhr.send();
      });
      await Promise.all([opened(lines), opened(events)]);
      lines.write('{"id":9007199254740993}\n{"half"');
      events.write(sse('{}'));
      await expect
        .poll(() => page.evaluate(() => [xhr.readyState, xhr.responseText, got]))
        .toEqual([3, '{"id":9007199254740993,"flag":true}\n', ['{"flag":true}']]);
      await page.evaluate(() => xhr.abort() ?? source.close());
      await expect.poll(() => [lines.closed, events.closed]).toEqual([1, 1]);
    });

    test('an EventSource of another origin resumes by its id after an outage, and without if that is refused', async ({
      page,
      site,
      load,
    }) => {
      let [served, isDown] = [0, false];
      site.route('/events', (request, response) => {
        if (isDown) return request.socket.destroy();
        const cors = { 'access-control-allow-origin': '*', 'access-control-allow-headers': served < 2 ? '*' : 'none' };
        const events = `retry: 300\nid: 7\n${sse(`after ${request.headers['last-event-id']}`)}`;
        send(events, 'text/event-stream', { ...cors, 'access-control-max-age': 0 })(request, response);
        if (request.method === 'GET') isDown = ++served === 1;
      });
      await load([onEvent('edit', atPath('/events'), replace('after', 'from'))]);
      await page.exposeFunction('restart', () => {
        isDown = false;
      });
      const heard = page.evaluate((url) => {
        const [source, heard] = [new EventSource(url), []];
        let errors = 0;
        // The first is the end of the first stream.
        source.onerror = () => ++errors === 2 && restart();
        return new Promise((resolve) => {
          source.onmessage = ({ data }) => heard.push(data) === 3 && resolve(source.close() ?? heard);
        });
      }, `${site.other}/events`);
      expect(await heard).toEqual(['from undefined', 'from 7', 'from undefined']);
    });

    test('a JSON edit lets plain text flow, and still edits JSON that is typed as text', async ({
      page,
      site,
      load,
      sluice,
    }) => {
      const live = liveRoute(site, '/chat', 'text/plain');
      await load([onResponse('flag', undefined, FLAG)]);
      for (const [at, method] of ['POST', 'GET'].entries()) {
        await beginRead(page, '/chat', { method });
        await opened(live, at + 1);
        live.write('Hello');
        await expect.poll(() => readSoFar(page), { timeout: 5000 }).toEqual(['Hello', 'open']);
      }
      expect((await sluice.log()).at(-1).notes).toEqual([expect.stringMatching(/the body is not JSON/)]);
      await beginRead(page, '/chat', { method: 'POST' });
      await opened(live, 3);
      live.write('{"a"');
      await new Promise((resolve) => setTimeout(resolve, 300));
      live.end(':1}');
      await expect.poll(() => readSoFar(page)).toEqual(['{"a":1,"flag":true}', 'closed']);
    });
  });
}

test('an endless body does not leave the page hanging, and only a GET is made again', async ({
  page,
  site,
  load,
  open,
  sluice,
}) => {
  const [got, posted] = ['/get', '/post'].map((path) => liveRoute(site, path, 'application/json'));
  const writing = setInterval(() => [got, posted].map((live) => live.write?.('[')), 200);
  await load([onResponse('edit', is('path', 'in', ['/get', '/post']), replace('old', 'new'))]);
  const other = await open('/');
  await Promise.all([beginRead(page, '/get'), beginRead(other, '/post', { method: 'POST' })]);
  for (const one of [page, other])
    await expect.poll(() => readSoFar(one), { timeout: 20_000 }).toEqual([expect.stringMatching(/^\[/), 'open']);
  clearInterval(writing);
  expect([got.count, got.closed, posted.count]).toEqual([2, 1, 1]);
  expect(
    (await sluice.log()).flatMap(({ notes }) => notes).filter((note) => /not ended after 10 seconds/.test(note)),
  ).toHaveLength(2);
});

test('a page and its parts that arrive bit by bit do not wait for a JSON edit', async ({ page, site, load }) => {
  const [html, parts] = [liveRoute(site, '/slow', 'text/html'), liveRoute(site, '/parts', 'text/x-component')];
  await load([onResponse('flag', undefined, FLAG)]);
  await page.evaluate(() => location.assign('/slow'));
  await opened(html);
  html.write('<!doctype html><meta charset=utf-8><h1>Shell</h1>');
  await expect(page.getByText('Shell')).toBeVisible({ timeout: 5000 });
  await beginRead(page, '/parts');
  await opened(parts);
  parts.write('0:["shell"]');
  await expect.poll(() => readSoFar(page), { timeout: 5000 }).toEqual(['0:["shell"]', 'open']);
});

test('a load that cannot take a stream gets it whole, and the log says why', async ({ page, load, sluice }) => {
  await load([
    onRequest(
      'js',
      atPath('/a.js'),
      stream(['window.a = ', '1'], { format: 'text', headers: { 'Content-Type': 'text/javascript' } }),
    ),
  ]);
  await page.addScriptTag({ url: '/a.js' });
  expect([await page.evaluate(() => a), (await sluice.log())[0].notes]).toEqual([
    1,
    [expect.stringMatching(/sent all at once/)],
  ]);
});

test('dedicated and service workers get streams, and their sockets are reached', async ({
  page,
  site,
  load,
  sluice,
}) => {
  echoOn(site);
  site.route('/real', send(sse('old'), 'text/event-stream'));
  const work = async () => {
    const pieces = async (url) => Array.fromAsync((await fetch(url)).body.pipeThrough(new TextDecoderStream()));
    const socket = new WebSocket(`ws://${location.host}/ws`);
    socket.onopen = () => socket.send('old');
    const echo = await new Promise((resolve) => socket.addEventListener('message', ({ data }) => resolve(data)));
    const names = Object.getOwnPropertyNames(globalThis).filter((name) => /sluice/i.test(name));
    return [await pieces('/mock'), await pieces('/real'), echo, names];
  };
  const expected = [[sse('a'), sse('b')], [sse('old new')], 'new', []];
  await load([
    onRequest('mock', atPath('/mock'), stream(['a', 'b'], { intervalMs: 200 })),
    onEvent('edit', atPath('/real'), { type: 'setBody', body: ' new', append: true }),
    onMessage('outgoing', 'old', replace('old', 'new')),
  ]);
  site.route('/inner.js', script(`(${work})().then(postMessage)`));
  site.route('/outer.js', script('new Worker("/inner.js").onmessage = ({ data }) => postMessage(data)'));
  for (const path of ['/inner.js', '/outer.js']) {
    const start = (url) =>
      new Promise((resolve) =>
        new Worker(url, { type: 'module' }).addEventListener('message', ({ data }) => resolve(data)),
      );
    expect(await page.evaluate(start, path), path).toEqual(expected);
  }
  await register(
    page,
    site,
    `${PASS_ON}; onmessage = ({ source }) => (${work})().then((data) => source.postMessage(data))`,
  );
  const fromServiceWorker = await page.evaluate(() => {
    navigator.serviceWorker.controller.postMessage('');
    return new Promise((resolve) => {
      navigator.serviceWorker.onmessage = ({ data }) => resolve(data);
    });
  });
  expect(fromServiceWorker).toEqual(expected);
  // It passes the page's calls on, and they meet each rule once.
  await sluice.clearLog();
  expect(await page.evaluate(work)).toEqual(expected);
  expect((await sluice.log()).map(({ rules }) => rules.join())).toEqual(['outgoing-old', 'mock', 'edit']);
});

test('the rules can change while a worker waits for its script', async ({ page, site, load, sluice }) => {
  const rules = [onRequest('hold', atPath('/w.js'), pause), onRequest('mock', atPath('/mock'), stream(['a']))];
  site.route('/w.js', script('postMessage("ran")'));
  await load(rules);
  const ran = page.evaluate(
    () => new Promise((resolve) => new Worker('/w.js').addEventListener('message', ({ data }) => resolve(data))),
  );
  await expect.poll(() => sluice.paused()).toHaveLength(1);
  await load([...rules, onEvent('more', atPath('/live'), block)]);
  expect((await fetchIn(page, '/mock')).text).toBe(sse('a'));
  await sluice.removeAll();
  expect(await ran).toBe('ran');
});

test('a worker’s stream goes on unchanged when the rules go', async ({ page, site, load, sluice }) => {
  const live = liveRoute(site, '/live');
  await load([onEvent('hold', atPath('/live'), pause)]);
  site.route('/w.js', script(`(${startReading})(['/live'])`));
  const [worker] = await Promise.all([page.waitForEvent('worker'), page.evaluate(() => void new Worker('/w.js'))]);
  await opened(live);
  live.write(sse('one'));
  await expect.poll(() => sluice.paused()).toHaveLength(1);
  await sluice.setEnabled(false);
  live.end(sse('two'));
  await expect.poll(() => readSoFar(worker)).toEqual([sse('one', 'two'), 'closed']);
});

test('when the extension’s worker stops, a real stream loses nothing, a held call goes on, and a mock breaks off', async ({
  site,
}) => {
  const live = liveRoute(site, '/live');
  const { context, sluice } = await launch();
  try {
    await sluice.setSettings({ useDebugger: false });
    const rules = [
      onEvent('event', having('hold'), pause),
      onRequest('call', atPath('/call'), pause),
      onRequest('slow', atPath('/slow'), stream(['a', 'b'], { intervalMs: 60_000 })),
      onRequest('mock', atPath('/mock'), mock()),
    ];
    await loadInto(sluice, rules);
    const page = await context.newPage();
    await page.goto(site.origin);
    await beginRead(page, '/live');
    const [call, slow] = [fetchIn(page, '/call'), fetchIn(page, '/slow')];
    await opened(live);
    live.write(`${sse('one', 'hold', 'two')}data: ha`);
    await expect.poll(() => sluice.paused()).toHaveLength(2);
    await stopWorker(context, page);
    live.end('lf\n\n');
    await expect.poll(() => readSoFar(page)).toEqual([sse('one', 'hold', 'two', 'half'), 'closed']);
    expect([(await call).status, (await slow).status, (await fetchIn(page, '/mock')).text]).toEqual([
      200,
      'failed',
      'mock',
    ]);
  } finally {
    await context.close();
  }
});

test('a fetch and an XHR that await one address both get their edit', async ({ page, site, load }) => {
  site.route('/both', (request, response, body) =>
    setTimeout(send('{}'), `${body}` === 'xhr' ? 0 : 300, request, response),
  );
  await load([onResponse('flag', atPath('/both'), FLAG)]);
  const got = await page.evaluate(() => {
    const xhr = new XMLHttpRequest();
    const fetched = fetch('/both', { method: 'POST' }).then((response) => response.text());
    xhr.open('POST', '/both');
    xhr.send('xhr');
    return Promise.all([fetched, new Promise((resolve) => xhr.addEventListener('load', () => resolve(xhr.response)))]);
  });
  expect(got).toEqual(['{"flag":true}', '{"flag":true}']);
});

test('a call that is redirected or rewritten to a stream meets its rules', async ({ page, site, load }) => {
  site.route('/real', send(sse('old'), 'text/event-stream'));
  site.route('/server', moved('/real', 307));
  const to = (type) => onRequest(type, atPath(`/${type}`), { type, url: `${site.origin}/real` });
  await load([to('redirect'), to('rewrite'), onEvent('edit', atPath('/real'), replace('old', 'new'))]);
  const viaSource = (url) =>
    new Promise((resolve) =>
      new EventSource(url).addEventListener('message', ({ data, target }) => resolve(target.close() ?? data)),
    );
  for (const path of ['/redirect', '/rewrite']) expect(await page.evaluate(viaSource, path), path).toBe('new');
  expect((await fetchIn(page, '/server')).text).toBe(sse('new'));
});

test('switching the debugger off lets go of what it holds', async ({ page, load, sluice }) => {
  await load([onRequest('hold', atPath('/hold'), pause)]);
  const held = fetchIn(page, '/hold');
  await expect.poll(() => sluice.paused()).toHaveLength(1);
  await sluice.setSettings({ useDebugger: false });
  expect([(await held).status, await sluice.paused()]).toEqual([200, []]);
});

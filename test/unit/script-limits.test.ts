import { describe, expect, test } from 'vitest';
import { Body } from '../../src/http/body';
import { privateStore } from '../../src/scripting/shared-state';
import { programOf, traffic } from '../support/scripts';

const misbehaving = (statement) => `globalThis.onRequest = async (ctx, flow) => {
  const { url, headers } = flow.layer.data.request;
  headers.push(['X-Count', sharedState.get('count') ?? 0]);
  if (url.endsWith('/bad')) { ${statement} }
  sharedState.set('count', (sharedState.get('count') ?? 0) + 1);
};`;

const SLOW = /ran for more than 250 ms/;
const EITHER = /more than (64 MiB|250 ms)/;

describe('a script that misbehaves changes nothing, and the next request runs', () => {
  test.each([
    ['a loop', 'for (;;);', /near line 4: it ran for more than 250 ms/],
    ['a loop that catches', 'for (;;) try { for (;;); } catch {}', SLOW],
    [
      'endless promises',
      'await new Promise(() => { const again = () => Promise.resolve().then(again, again); again(); });',
      EITHER,
    ],
    ['one endless built-in', 'Array.prototype.indexOf.call({ length: 2 ** 53 - 1 }, 1);', SLOW],
    ['a slow search', `'a'.repeat(4e6).indexOf('a'.repeat(2e6) + 'b');`, SLOW],
    ['bulk copies', 'const bytes = new Uint8Array(3e7); for (;;) bytes.copyWithin(1, 0);', SLOW],
    ['a runaway regex', `/(a+)+b/.test('a'.repeat(99));`, SLOW],
    ['hoarded buffers', 'for (const all = []; ; ) all.push(new ArrayBuffer(1e7));', EITHER],
    ['one huge buffer', 'new ArrayBuffer(7e7);', /more than 64 MiB/],
    ['a huge buffer in a try', 'try { new ArrayBuffer(7e7); } catch { return; }', /more than 64 MiB/],
    ['hoarded objects', 'for (const all = []; ; ) all.push({ text: "x".repeat(1e4) + all.length });', EITHER],
    ['hoarding that catches', 'for (const all = []; ; ) try { all.push(new ArrayBuffer(1e6)); } catch {}', EITHER],
    ['recursion', 'const down = () => down() + 1; down();', /at line 4: .*stack overflow/],
    ['recursion in a built-in', `JSON.parse('['.repeat(1e6));`, /stack overflow|too deeply/],
    ['recursion in the parser', `eval('('.repeat(1e5));`, /stack overflow|too deeply/],
    ['a throw', `throw new Error('broken');`, /onRequest failed at line 4: Error: broken/],
    ['a throw of no error', 'throw { code: 7 };', /{"code":7}/],
    ['a promise that never settles', 'await new Promise(() => {});', /never settled/],
    ['a number', 'return 42;', /returned 42, which is no flow/],
    ['an object', 'return { hello: 1 };', /no flow and no action/],
    ['a gutted flow', 'flow.layer.data.request.headers = 5; return flow;', /request.headers is not valid/],
    ['a cycle', 'headers.push(headers); return flow;', /circular/],
    ['a bad header name', `headers.push(['a b', '1']); return;`, /not a header name/],
    ['a line break in a header', `headers.push(['a', '1\\r\\nb: 2']); return;`, /line break/],
    ['a bad URL', `flow.layer.data.request.url = 'file:///x'; return;`, /not an http or https URL/],
    ['a bad status', `return { action: 'respond', status: 42 };`, /result.status is not valid/],
    ['an unknown action', `return { action: 'explode' };`, /result.action is not valid/],
    ['a body that is not Base64', `flow.layer.data.request.body = { content: '?' }; return;`, /must be Base64/],
    ['too much state', `sharedState.set('big', 'x'.repeat(2 ** 21));`, /sharedState is full|250 ms/],
  ])('%s', async (_, statement, cause) => {
    const send = traffic(misbehaving(statement));
    await send('/good');
    const bad = await send('/bad');
    expect(bad.notes).toEqual([expect.stringMatching(cause)]);
    expect(bad.output.at(-1)?.level).toBe('error');
    expect(bad.isUnchanged).toBe(true);
    const next = await send('/good');
    expect([next.notes, next.request.headers['x-count']]).toEqual([[], '1']);
  });
});

test('a top level that never ends is stopped too', async () => {
  const { notes, isUnchanged } = await traffic('function onRequest() {}\nfor (;;);')();
  expect([notes, isUnchanged]).toEqual([[expect.stringMatching(/its top level failed near line \d+: it ran/)], true]);
});

test('a script may use tens of megabytes, and recurse a few hundred calls deep', async () => {
  const send = traffic(`const depth = (n) => (n ? depth(n - 1) + 1 : 0);
    function onRequest() { console.log(new ArrayBuffer(2e7).byteLength, depth(300)); }`);
  expect([(await send()).printed, (await send()).printed]).toEqual([['20000000 300'], ['20000000 300']]);
});

test('a script reaches nothing outside', async () => {
  const names = 'fetch XMLHttpRequest WebSocket chrome document self process require setTimeout WebAssembly std os';
  const send = traffic(`async function onRequest() {
    const outer = console.log.constructor('return globalThis')();
    console.log('${names}'.split(' ').filter((name) => name in outer));
    await import('node:fs').catch(() => console.log('no modules'));
    relay.fetch('https://shop.test/');
  }`);
  expect((await send()).printed).toEqual(['[]', 'no modules', expect.stringContaining('no network')]);
});

test('rulesets share neither state nor globals, and one that is stopped leaves the other alone', async () => {
  const source = (name) => `let calls = 0; function onRequest(ctx, flow) {
    console.log('${name}', ++calls, sharedState.keys(), typeof secret);
    if ('${name}' === 'a') { sharedState.set('a', 1); globalThis.secret = 1; for (;;); }
  }`;
  const send = traffic(['a', 'b'].map((name) => programOf({ 'x.js': source(name) }, name)));
  await send();
  const printed = (await send()).printed.filter((line) => !SLOW.test(line));
  expect(printed).toEqual(['a 1 ["a"] undefined', 'b 2 [] undefined']);
});

test('output is bounded', async () => {
  const { output, notes } = await traffic(
    `function onRequest() { console.log('x'.repeat(1e4)); for (let i = 0; i < 250; i++) console.log(i); }`,
  )();
  expect([output.length, output[0].text.length]).toEqual([200, 4001]);
  expect(notes).toEqual([expect.stringContaining('first 200 lines')]);
});

describe('bodies', () => {
  const source = `let calls = 0;
    function onResponse(ctx, flow) {
      const { request, response } = flow.layer.data;
      sharedState.set('calls', (sharedState.get('calls') ?? 0) + 1);
      console.log(++calls, sharedState.get('calls'));
      response.headers.push(['X-Seen', '1']);
      if (request.url.endsWith('/read')) response.body.content = btoa(atob(response.body.content).toUpperCase());
    }`;

  test('one is fetched only when the script reaches for it, and the hook seems to run once', async () => {
    let fetches = 0;
    const lazy = () => ({ response: { body: Body.lazy(async () => Uint8Array.of(97 + fetches++)) } });
    const send = traffic(source, privateStore());
    expect([(await send('/other', lazy())).printed, fetches]).toEqual([['1 1'], 0]);
    const read = await Promise.all([send('/read', lazy()), send('/read', lazy())]);
    expect(read.map(({ printed, response }) => [printed, response.text, response.headers['x-seen']])).toEqual([
      [['2 2'], 'A', '1'],
      [['3 3'], 'B', '1'],
    ]);
  });

  test('a stream looks empty and stays as it is, and other edits count', async () => {
    const stream = Body.unreadable('the body is a stream', { locked: 'the body is a stream' });
    const { response, notes } = await traffic(source)('/read', { response: { body: stream } });
    expect([response.body === stream, response.headers['x-seen']]).toEqual([true, '1']);
    expect(notes).toEqual([expect.stringContaining('because the body is a stream')]);
    const reader = traffic('onResponse = (body) => body.text().catch((e) => console.log(body.truncated, e.message))');
    expect((await reader('/', { response: { body: stream } })).printed).toEqual(['true the body is a stream']);
  });
});

import { describe, expect, test } from 'vitest';
import { loadRuleset } from '../../src/formats';
import { convertRuleset } from '../../src/loading/convert';
import { interpreter } from '../../src/node/scripts';
import { dryScripts } from '../../src/scripting/sandbox';
import { privateStore } from '../../src/scripting/shared-state';
import { errorsOf, filesOf, load, loadValid, tester } from '../support/formats';
import { programOf, traffic } from '../support/scripts';

const rules = (...list) => ({ sluice: 1, rules: list.map((rule, at) => ({ id: `r${at + 1}`, ...rule })) });
const script = (source, more = {}) => ({ do: [{ type: 'script', source, ...more }] });
const onRequest = (statements) =>
  traffic(`async function onRequest(ctx, flow) { const { request } = flow.layer.data; ${statements} }`);
const onResponse = (statements) =>
  traffic(`async function onResponse(ctx, flow) { const { request, response } = flow.layer.data; ${statements} }`);
const JSON_TYPE = { 'Content-Type': 'application/json' };

describe('hooks', () => {
  test('run in order around the rules', async () => {
    const hooks = 'onDisconnect onResponse onResponseHeaders onRequest onRequestHeaders onConnect'.split(' ');
    const source = hooks.map((hook) => `function ${hook}(_, flow) { console.log('${hook}', flow.matched_rules); }`);
    const tag = { do: [{ type: 'tag', name: 'seen' }] };
    const send = traffic({ 'a.json': rules(tag, { stage: 'response', ...tag }), 'a.js': source.join('\n') });
    expect((await send('/', { response: {} })).printed).toEqual([
      'onConnect undefined',
      'onRequestHeaders []',
      'onRequest ["r1"]',
      'onResponseHeaders ["r1"]',
      'onResponse ["r1","r2"]',
      'onDisconnect undefined',
    ]);
  });

  test('a script runs only at the stages for which it has hooks, whatever its comments say', () => {
    const program = programOf({ 'a.js': '// no onRequest here\nconst onResponse = () => {};' });
    expect(['request', 'response', 'message'].map((stage) => program.hasStage(stage))).toEqual([false, true, false]);
    const timing = programOf({ 'a.js': 'const onResponse = (_, flow) => console.log(flow.start_time);' });
    expect(timing.hasStage('request')).toBe(true);
  });

  test('onConnect can refuse', async () => {
    const send = traffic(`onConnect = (_, { server_addr }) => ({ drop: server_addr === 'ads.test:443' });`);
    expect([(await send('https://ads.test/')).ending?.kind, (await send()).ending]).toEqual(['fail', undefined]);
  });

  test('onError hears of a failure, and its edits do not count', async () => {
    const { printed, isUnchanged, output } = await traffic(`function onRequest() {
        null.x;
      }
      function onError(_, flow, message, hook) { flow.layer.data.request.method = 'PUT'; console.warn(hook, message); }`)();
    expect(printed[1]).toMatch(/^onRequest TypeError/);
    expect(output.map(({ level, line }) => [level, line])).toEqual([
      ['error', 2],
      ['warn', 4],
    ]);
    expect(isUnchanged).toBe(true);
  });

  test('an action runs only where its rule matches, from its source or a file', async () => {
    const when = { field: 'path', op: 'equals', value: '/yes' };
    const send = traffic({
      'a.json': rules(
        { when, ...script('function onRequest() { console.log("inline"); }') },
        { when, do: [{ type: 'script', file: 'lib.js', hook: 'sign' }] },
      ),
      'lib.js': 'const sign = (ctx, flow) => console.log(flow.matched_rules);',
    });
    expect([(await send('/yes')).printed, (await send('/no')).printed]).toEqual([['inline', '["r1","r2"]'], []]);
  });

  test('a ruleset’s script is a hit only where it changes something', async () => {
    const send = onRequest(`if (request.url.endsWith('/x')) request.method = 'put'; return flow;`);
    expect([(await send('/')).hits, (await send('/x')).hits]).toMatchObject([[], [{ id: 'a.js' }]]);
  });
});

describe('rules and scripts', () => {
  test('pass variables and tags both ways', async () => {
    const send = traffic({
      'a.json': rules(
        {
          do: [
            { type: 'setVariable', name: 'plan', value: 'free' },
            { type: 'tag', name: 'a:b', value: 'c' },
          ],
        },
        {
          phase: 2,
          when: {
            all: [
              { field: 'tag', key: 'risk', op: 'equals', value: 'high' },
              { field: 'tag', key: 'pushed', op: 'exists' },
            ],
          },
          do: [{ type: 'setHeader', name: 'X-Why', value: '{{variable.why}}' }],
        },
      ),
      'a.js': `function onRequest(ctx, flow) {
        flow.tags.push('pushed');
        ctx.setTag('risk', 'high');
        ctx.setVariable('why', flow.rule_variables.plan + flow.tags[0]);
      }`,
    });
    const { request, tags } = await send();
    expect(request.headers['x-why']).toBe('freea:b:c');
    expect(tags).toEqual([
      ['a:b', 'c'],
      ['pushed', ''],
      ['risk', 'high'],
    ]);
  });

  test('sharedState holds copies', async () => {
    const { printed } = await onRequest(`const list = [1];
      sharedState.set('a', list); sharedState.set('b', null); list.push(2); sharedState.get('a').push(3);
      console.log(sharedState.get('a'), sharedState.get('b'), sharedState.get('c'), sharedState.size());
      console.log(sharedState.delete('a'), sharedState.delete('a'), sharedState.keys());
      sharedState.clear(); console.log(sharedState.size());`)();
    expect(printed).toEqual(['[1] null undefined 2', 'true false ["b"]', '0']);
  });

  test('the tester reads the real state, and changes neither it nor the script’s variables', async () => {
    const store = privateStore();
    store.set('test', new Map([['n', '5']]));
    const source = `let calls = 0;
      const count = () => { sharedState.set('n', sharedState.get('n') + 1); console.log(sharedState.get('n'), ++calls); };
      const onRequest = count, onResponse = count;`;
    const ask = tester(loadValid(rules(), { 'rules.js': source }), { runScript: dryScripts(interpreter, store) });
    for (const _ of [1, 2])
      expect((await ask('/', { response: {} })).output.map(({ text }) => text)).toEqual(['6 1', '7 2']);
    expect(store.get('test').get('n')).toBe('5');
  });
});

describe('edits', () => {
  test('of a request count, returned or not', async () => {
    const edit = `request.method = 'put'; request.url = '/b?x=1'; request.headers.push(['X-N', 1]);
      request.cookies.push({ name: 'b', value: '2' }); request.body.text += 'é';`;
    for (const ending of ['', 'return flow;', 'return JSON.parse(JSON.stringify(flow));']) {
      const { request, notes } = await onRequest(edit + ending)('/a', { headers: { Cookie: 'a=1' }, body: 'caf' });
      expect(notes).toEqual([]);
      expect(request).toMatchObject({ method: 'PUT', url: 'https://shop.test/b?x=1', text: 'café' });
      expect(request.headers).toEqual({ cookie: 'a=1; b=2', 'x-n': '1' });
    }
  });

  test('a flow that is only copied changes nothing', async () => {
    const send = onRequest('return JSON.parse(JSON.stringify(flow));');
    const given = { headers: { Cookie: 'a;b=1' }, body: Uint8Array.of(0, 255, 128) };
    expect((await send('/?a&b=%7e+', given)).isUnchanged).toBe(true);
  });

  test('the query can be edited as a list', async () => {
    const { request } = await onRequest(`request.query.push(['q', 'a b']);`)('/?page=2');
    expect(request.url).toBe('https://shop.test/?page=2&q=a%20b');
  });

  test('of a response keep its charset, and its length true', async () => {
    const headers = { 'Content-Type': 'text/plain; charset=windows-1252', 'Content-Length': '1' };
    const send = onResponse(`response.status = 404; response.body.text = (await ctx.text()) + 'ü';`);
    const { response } = await send('/', { response: { headers, body: Uint8Array.of(0xe9) } });
    expect([response.status, [...response.bytes], response.headers['content-length']]).toEqual([
      404,
      [0xe9, 0xfc],
      '2',
    ]);
  });

  test('every byte survives atob and btoa', async () => {
    const bytes = Uint8Array.from({ length: 256 }, (_, at) => at);
    const send = onResponse(`response.body.content = btoa([...atob(response.body.content)].reverse().join(''));`);
    expect((await send('/', { response: { body: bytes } })).response.bytes).toEqual(bytes.toReversed());
  });

  test('of a request that has been sent are named in a note', async () => {
    const { notes } = await onResponse(`request.method = 'PUT';`)('/', { response: {} });
    expect(notes).toEqual([expect.stringContaining('it has been sent')]);
  });

  test('the reader gives chunks', async () => {
    const send = onRequest(
      'console.log(ctx instanceof RelayBody, await ctx.read(2), await ctx.read(), await ctx.read());',
    );
    expect((await send('/', { body: 'abc' })).printed).toEqual(['true [97,98] [99] []']);
  });

  test.each([
    [`'hi'`, 'hi', 'text/plain'],
    ['{ ok: true }', '{"ok":true}', 'application/json'],
    [`{ content: 'hi' }`, '{"content":"hi"}', 'application/json'],
    ['Uint8Array.of(104, 105)', 'hi', undefined],
    ['request.body', 'sent', undefined],
  ])('a script answers with %s', async (body, text, type) => {
    const send = onRequest(`return { action: 'respond', status: 201, headers: { 'X-A': ['1', '2'] }, body: ${body} };`);
    const { response } = await send('/', { body: 'sent' });
    expect([response.status, response.text, response.headers['content-type']]).toEqual([201, text, type]);
    expect(response.headers['x-a']).toBe('1, 2');
  });

  test('a stored response can be the answer later', async () => {
    const send = traffic(`onResponse = (_, flow) => sharedState.set('last', flow.layer.data.response);
      onRequest = () => sharedState.size() ? { action: 'respond', ...sharedState.get('last') } : undefined;`);
    await send('/', { response: { status: 202, headers: JSON_TYPE, body: '["é"]' } });
    expect((await send()).response).toMatchObject({ status: 202, text: '["é"]' });
  });
});

describe('WebSocket messages', () => {
  const send = traffic(`function onWebSocketMessage(ctx, flow, message) {
    console.log(flow.layer.type, message.direction, message.opcode);
    if (message.content.text === 'drop') return 'DROP';
    if (message.content.text === 'ping') return { action: 'reply', body: 'pong' };
    return { ...message, content: { encoding: 'base64', content: btoa(atob(message.content.content) + '!') } };
  }`);
  const say = (body, direction = 'outgoing') => send('wss://shop.test/', { message: { body, direction } });

  test('are edited, dropped and answered', async () => {
    expect(await say('', 'incoming')).toMatchObject({
      printed: ['WebSocket ServerToClient Text'],
      message: { text: '!', binary: false },
    });
    expect((await say(Uint8Array.of(255))).message).toMatchObject({ bytes: Uint8Array.of(255, 33), binary: true });
    expect((await say('drop')).ending.kind).toBe('fail');
    expect((await say('ping')).message).toMatchObject({ direction: 'incoming', text: 'pong', binary: false });
    expect((await say('ping', 'incoming')).notes).toEqual([expect.stringContaining('only an outgoing message')]);
  });
});

test('the relay functions, and the console’s way of showing values', async () => {
  const { printed } = await onRequest(`const loop = { big: 1n }; loop.loop = loop;
    relay.log(relay.hash('md5', 'abc'), relay.hash('sha256', 'abc').slice(0, 8), relay.uuid().length, relay.env('HOME'));
    console.info(relay.base64.encode('é'), relay.base64.decode('w6k='), relay.json.parseSafe('{'));
    console.debug('%s of %d', 1, 2, loop, new Map([[1, 2]]), 'a\\0b');`)();
  expect(printed).toEqual([
    '900150983cd24fb0d6963f7d28e17f72 ba7816bf 36 undefined',
    'w6k= é null',
    '1 of 2 {"big":"1","loop":"[circular]"} [[1,2]] a\0b',
  ]);
});

describe('RelayCore rules with a script', () => {
  const limiting = JSON.stringify({
    id: 'quota',
    filter: { type: 'All' },
    actions: [
      { type: 'RateLimit', config: { key: '{{ip}}', limit: 2, window_ms: 60_000 } },
      { type: 'SetVariable', config: { name: 'counted', value: 'yes' } },
    ],
  });
  const caching = `function onResponse(_, flow) {
      const { status, headers, body } = flow.layer.data.response;
      sharedState.set('kept', { status, headers, body });
    }
function onRequest(_, flow) {
      const kept = flow.rule_variables.counted && sharedState.get('kept');
      if (kept) return { action: 'respond', ...kept };
    }`;

  test.each([
    ['in two files', { 'a.json': limiting, 'a.js': `# A heading\n${caching}` }],
    ['in one file', { 'a.json': `// rules\n${limiting}\n// script\n${caching}` }],
    ['in one file, as a list', { 'a.txt': `[${limiting}]\n${caching}` }],
  ])('serve a kept response until the rate limit answers, %s', async (_, files) => {
    const send = traffic(files);
    const answers = [];
    for (const body of ['first', 'second', 'third']) answers.push((await send('/', { response: { body } })).response);
    expect(answers).toMatchObject([{ text: 'first' }, { text: 'first' }, { status: 429 }]);
  });

  test('in one file, each error keeps its line', () => {
    expect(errorsOf(load(`${limiting}\n\nfunction onRequest() {\nconst = 1 }`))).toMatchObject([{ line: 4 }]);
    expect(errorsOf(load(`[\n${limiting} 1]\n${caching}`))).toMatchObject([{ line: 2 }]);
  });

  test('rules of another format are not passed over for a script that follows them', () => {
    expect(errorsOf(load(`[{"id": "a", "do": []}]\n${caching}`))[0].message).toContain('.js file');
  });
});

describe('problems at import', () => {
  const broken = 'function onRequest() {\n  const = 1;\n}';

  test('a syntax error has its file and line', () => {
    const expected = { file: 'rules.js', line: 2, message: expect.stringContaining('Syntax error') };
    expect(errorsOf(load(rules(), { 'rules.js': broken }))).toMatchObject([expected]);
    expect(errorsOf(loadRuleset('rules.js', filesOf({ 'rules.js': broken })))).toMatchObject([expected]);
  });

  test('so has one in an action', () => {
    expect(errorsOf(load(rules(script(broken))))).toMatchObject([
      { pointer: '/rules/0/do/0/source', message: expect.stringContaining('line 2 of the script') },
    ]);
  });

  test('an action must have something to call', () => {
    const [none, other] = [script('console.log(1)'), script('function a() {}', { hook: 'b' })];
    expect(errorsOf(load(rules(none, other))).map(({ message }) => message)).toEqual([
      'The script defines no hook such as onRequest.',
      'The script defines no function b.',
    ]);
  });

  test('a script converts to Sluice rules that do the same', async () => {
    const files = { 'a.js': 'function onResponse(_, flow) { console.log(typeof flow.start_time); }' };
    const { text } = convertRuleset('a.js', loadRuleset('a.js', filesOf(files)));
    expect((await traffic({ 'b.json': text })('/', { response: {} })).printed).toEqual(['string']);
  });
});

import { expect, test } from 'vitest';
import { Lineup } from '../../../src/background/state/lineup';
import { Hop } from '../../../src/background/transports/page/calls/hop';
import { claimsOn } from '../../../src/background/transports/page/claims';
import { plan } from '../../../src/plan/plan';
import { checkRule } from '../../../src/rules/check';
import { chatStreamOf } from '../../../src/ui/chat-streams';
import { programOf, run } from '../../support/engine';
import { block, inject, is, mock, onPage, onPagesOf, onRequest, onResponse, replace, under } from '../../support/rules';
import { having, onEvent, stream } from '../../support/streams';

function planned(rules, more = {}) {
  const program = programOf(rules);
  const own = plan({ rulesets: [{ program, perTab: false }], ...more }).get(program.id);
  return { ...own, lineup: new Lineup([{ program, brief: own.brief }]) };
}

test('a mocked stream has its events at their times, and all of them as its body', async () => {
  const events = ['{{method}}', { json: { q: '{{query.q}}' }, event: 'e', id: '1', afterMs: 5 }, 'a\nb'];
  const { pace, after } = await run([onRequest('s', undefined, stream(events, { end: 'hang' }))], {
    url: 'https://a.test/?q=é',
  });
  expect([pace.events.map(({ afterMs }) => afterMs), pace.end, pace.endAfterMs]).toEqual([[0, 5, 30], 'hang', 30]);
  expect(after.response).toMatchObject({
    headers: [['Content-Type', 'text/event-stream']],
    body: 'data: GET\n\nevent: e\nid: 1\ndata: {"q":"é"}\n\ndata: a\ndata: b\n\n',
  });
});

test.each([
  [[7], /Expected text, or an object/],
  [[{}], /Give either "data" or "json"/],
  [[{ data: 'a', afterMs: -1 }], /at least 0/],
  [[{ data: 'a', name: 'b' }], /name/],
  [[{ data: 1 }], /Expected text/],
])('the events %j are refused, with their place', (events, message) => {
  const [finding] = checkRule(onRequest('s', undefined, stream(events)));
  expect([finding.path.slice(0, 4), finding.message]).toEqual([['do', 0, 'events', 0], expect.stringMatching(message)]);
});

test('explain takes an event, and runs only its stage', async () => {
  const rules = [
    onRequest('request', undefined, block),
    onEvent('name', is('eventName', 'equals', 'message'), replace('a', '{{requestJson./to}}')),
    onEvent('late', is('eventNumber', 'gt', 3), { type: 'endStream', end: 'close' }),
  ];
  const first = await run(rules, { body: '{"to":"b"}', event: { data: 'a' } });
  expect([first.matched, first.after.message.body, first.verdicts.map(({ result }) => result)]).toEqual([
    ['name'],
    'b',
    ['otherStage', 'matched', 'failed'],
  ]);
  expect(await run(rules, { event: { data: 'a', event: 'x', number: 4 } })).toMatchObject({
    matched: ['late'],
    ends: 'close',
  });
});

test('with the debugger off its rules go to the page, and those that it cannot serve say so', () => {
  const rules = [
    onRequest('api', under('https://a.test/api'), mock()),
    onRequest('image', is('resourceType', 'equals', 'image'), mock()),
    onPage('inject', undefined, inject('1')),
    onEvent('event', under('https://a.test/live'), block),
  ];
  const shown = (more) =>
    planned(rules, more).placements.map(({ engine, warnings = [] }) => `${engine} ${warnings.length}`);
  expect(shown({})).toEqual(['debugger 0', 'debugger 0', 'debugger 0', 'page 0']);
  expect(shown({ useDebugger: false })).toEqual(['page 0', 'page 1', 'off 1', 'page 0']);
});

test('an event rule under a mock is told that it never runs', () => {
  const rules = [
    onRequest('mock', under('https://a.test/'), stream(['a'])),
    onEvent('edit', { all: [under('https://a.test/x'), having('a')] }, block),
  ];
  expect(planned(rules).placements[1].warnings).toEqual([expect.stringMatching(/never runs: rule mock/)]);
});

test('a frame is told only the claims of rules that can run on its page', () => {
  const { lineup } = planned([
    onRequest('bank', onPagesOf('bank.test', under('https://api.test/secret')), stream(['a'])),
    onResponse('any', under('https://api.test/open'), replace('a', 'b')),
    onRequest('lead', is('url', 'equals', 'https://api.test/old'), { type: 'redirect', url: 'https://api.test/open' }),
  ]);
  const told = (pageUrl, role) =>
    Object.entries(claimsOn(lineup, pageUrl, role)).flatMap(([need, all]) =>
      all.map(([start]) => `${need} ${start.slice(17)}`),
    );
  expect(told('https://shop.test/', 'alone')).toEqual(['held open', 'held old']);
  expect(told('https://shop.test/', 'debugger')).toEqual(['watched open']);
  expect(told('https://www.bank.test/', 'debugger')).toEqual(['streamed secret', 'watched ']);
});

test('a page’s word gets it no header that the browser would keep from it or refuse', () => {
  const headers = [
    ['origin', 'https://bank.test'],
    ['cookie', 'forged'],
    ['x-own', '1'],
  ];
  const hop = new Hop(
    {
      url: 'https://api.test/',
      method: 'GET',
      headers,
      mode: 'cors',
      credentials: 'include',
      referrer: 'https://bank.test/',
    },
    'https://shop.test',
  );
  expect(Object.fromEntries(hop.headers('https://shop.test/cart', '', 'Agent'))).toEqual({
    'x-own': '1',
    Accept: '*/*',
    'User-Agent': 'Agent',
    Origin: 'https://shop.test',
    Referer: 'https://shop.test/',
  });
  const came = {
    status: 200,
    headers: [
      ['X-Token', 'secret'],
      ['Content-Type', 'a/b'],
      ['Set-Cookie', 'a=1'],
    ],
  };
  const seen = { type: 'basic', statusText: '', headers: [['x-token', 'guess']] };
  expect(hop.headFor({ ...came, status: 500 }, { came, seen }).headers).toEqual([['x-token', 'guess']]);
});

test('a text is cut into words that join up again, in any script', () => {
  const wordsOf = (text) => chatStreamOf(text, 'text').events;
  expect(wordsOf('Hello, (big) world!\n\nBye ')).toEqual(['Hello,', ' (big)', ' world!', '\n\nBye', ' ']);
  expect(wordsOf('你好，世界')).toEqual(['你好，', '世界']);
  const events = chatStreamOf('a b', 'anthropic').events;
  expect(events.map(({ event, json }) => json.delta?.text ?? event)).toEqual([
    'message_start',
    'content_block_start',
    'a',
    ' b',
    'content_block_stop',
    'message_delta',
    'message_stop',
  ]);
});

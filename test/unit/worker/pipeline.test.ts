import { expect, test, vi } from 'vitest';
import { mock, onRequest, onResponse, pause, replace, setHeader, under } from '../../support/rules';
import { FakeMessage, FakeRequest, pipelineWith, TAB, URL_A } from '../../support/transport';

const ALL = under('https://a.test/');
const textOf = ({ body }) => new TextDecoder().decode(body.bytes);

test('a request that no rule matches goes on unchanged, and is not logged', async () => {
  const { pipeline, entries } = pipelineWith([onRequest('other', under('https://b.test/'), mock())]);
  const held = new FakeRequest();
  await pipeline.handle(held);
  expect(held.delivered).toMatchObject([{ wantsResponse: false, exchange: { hits: [] } }]);
  expect(entries()).toEqual([]);
});

test.each([
  ['a mock', onRequest('it', ALL, mock()), {}, 1],
  ['an edit to a request', onRequest('it', ALL, setHeader('X-On', '1')), {}, 1],
  ['an edit to a response’s headers', onResponse('it', ALL, setHeader('X-On', '1')), { answer: 'old' }, 1],
  ['an edit to its body', onResponse('it', ALL, replace('old', 'new')), { answer: 'old' }, 0],
])('only what must wait is settled after the call that hands it over: %s', async (_, rule, traits, atOnce) => {
  const { pipeline, entries } = pipelineWith([rule]);
  const held = new FakeRequest(traits);
  const handled = pipeline.handle(held);
  expect(held.delivered).toHaveLength(atOnce);
  await handled;
  expect([held.delivered.length, entries()[0].rules]).toEqual([1, ['it']]);
});

test('a fault in the log does not keep a transport from passing its answer on', async () => {
  const { pipeline, log } = pipelineWith([onRequest('it', ALL, mock())]);
  log.write = () => {
    throw new Error('No room.');
  };
  const held = new FakeRequest();
  held.prepare = (verdict) => () => held.delivered.push(verdict) && 'changed';
  await expect(pipeline.handle(held)).rejects.toThrow('No room.');
  expect(held.delivered).toHaveLength(1);
});

test('a request that can be neither settled nor let go is logged all the same', async () => {
  const { pipeline, entries } = pipelineWith([onRequest('it', ALL, mock())]);
  const refuse = () => Promise.reject(new Error('No answer.'));
  await pipeline.handle(new FakeRequest({ whilePreparing: refuse, letGo: refuse }));
  expect(entries()).toMatchObject([{ rules: ['it'], notes: [expect.stringContaining('No answer.')] }]);
});

test('the log names the transport, and counts an edit only once the browser has taken it', async () => {
  const { pipeline, entries } = pipelineWith([onRequest('mark', ALL, setHeader('X-On', '1'))]);
  for (const result of ['changed', { refused: 'Unsafe header' }, 'gone'])
    await pipeline.handle(new FakeRequest({ result }));
  expect(entries().map(({ engine, outcome, notes }) => [engine, outcome, notes])).toEqual([
    ['fake', 'edited', []],
    ['fake', 'pass', ['The change could not be made (Unsafe header), so it went on unchanged.']],
    ['fake', 'cancelled', []],
  ]);
});

test('an exchange keeps the rules that it began with, and has one entry', async () => {
  const edit = (word) => [
    onRequest('mark', ALL, setHeader('X-On', '1')),
    onResponse('word', ALL, replace('old', word)),
  ];
  const { pipeline, entries, enforce } = pipelineWith(edit('first'));
  const request = new FakeRequest();
  await pipeline.handle(request);
  expect(request.delivered[0].wantsResponse).toBe(true);
  enforce(edit('second'));
  const response = new FakeRequest({ id: request.id, answer: 'old' });
  await pipeline.handle(response);
  expect(textOf(response.delivered[0].exchange.response)).toBe('first');
  expect(entries().map(({ rules }) => rules)).toEqual([['mark', 'word']]);
});

test('a paused request waits for the user, and goes on with their edits', async () => {
  const { pipeline, pauses, entries } = pipelineWith([onRequest('hold', ALL, pause)]);
  const held = new FakeRequest();
  const handled = pipeline.handle(held);
  await vi.waitFor(() => expect(pauses.countIn(TAB)).toBe(1));
  expect([held.waits, held.delivered, entries()[0].outcome]).toEqual([['pause'], [], 'pending']);
  pauses.resume(pauses.list()[0].id, { method: 'PUT' });
  await handled;
  expect(held.delivered.map(({ exchange }) => exchange.request.method)).toEqual(['PUT']);
});

test('a waiting request is let go once, when its ruleset goes and not before', async () => {
  const rules = [onRequest('slow', ALL, { type: 'delay', ms: 50_000 }, mock())];
  const { pipeline, enforce } = pipelineWith(rules);
  const held = new FakeRequest();
  const handled = pipeline.handle(held);
  await vi.waitFor(() => expect(held.waits).toEqual(['delay']));
  enforce(rules);
  await pipeline.releaseOrphans();
  expect(held.delivered).toEqual([]);
  enforce(undefined);
  await Promise.all([pipeline.releaseOrphans(), pipeline.releaseRequests(), held.drop(), handled]);
  expect(held.delivered).toEqual(['released']);
});

test('a request that is let go while its verdict is being prepared is not settled again', async () => {
  const { pipeline } = pipelineWith([onRequest('mock', ALL, mock())]);
  const held = new FakeRequest({ whilePreparing: () => held.drop() });
  await pipeline.handle(held);
  expect(held.delivered).toEqual(['dropped']);
});

test('a transport that throws leaves nothing held, and the log says why', async () => {
  const { pipeline, entries } = pipelineWith([onRequest('mock', ALL, mock())]);
  const held = new FakeRequest({ whilePreparing: () => Promise.reject(new Error('out of memory')) });
  await pipeline.handle(held);
  expect(held.delivered).toEqual(['released']);
  expect(entries()[0].notes.join()).toContain('out of memory');
});

test('a rule redirects once in a chain', async () => {
  const { pipeline } = pipelineWith([onRequest('again', ALL, { type: 'redirect', url: `${URL_A}?x` })]);
  const first = new FakeRequest();
  await pipeline.handle(first);
  const second = new FakeRequest({ url: `${URL_A}?x`, previousHop: first.id });
  await pipeline.handle(second);
  expect([first, second].map(({ delivered }) => delivered[0].exchange.ending?.kind)).toEqual(['redirect', undefined]);
});

test('a request that nothing held is logged with what DNR did, and what it missed', async () => {
  const { pipeline, entries } = pipelineWith([
    onRequest('mark', ALL, setHeader('X-On', '1')),
    onRequest('mock', ALL, mock()),
  ]);
  const seen = {
    place: { tabId: TAB },
    facts: { resourceType: 'script' },
    url: URL_A,
    method: 'GET',
    status: 200,
    headers: [],
  };
  await pipeline.witness({ ...seen, id: 'held elsewhere' });
  await pipeline.witness({ ...seen, id: 'missed', outOfReach: 'it is late' });
  expect(entries()).toMatchObject([
    { engine: 'dnr', rules: ['mark'], notes: ['Rule mock did not run, because it is late.'] },
  ]);
});

test('messages go the same way, and pass when their ruleset goes', async () => {
  const onText = (id, text, action) => ({
    id,
    stage: 'message',
    when: { field: 'body', op: 'equals', value: text },
    do: [action],
  });
  const { pipeline, entries, pauses, enforce } = pipelineWith([
    onText('edit', 'old', replace('old', 'new')),
    onText('hold', 'wait', pause),
  ]);
  const conversation = pipeline.converse(FakeMessage.connection);
  const [edited, waiting] = [new FakeMessage('old'), new FakeMessage('wait')];
  await conversation.handle(edited);
  const handled = conversation.handle(waiting);
  await vi.waitFor(() => expect(pauses.list()).toHaveLength(1));
  enforce(undefined);
  await Promise.all([pipeline.releaseOrphans(), handled]);
  expect([textOf(edited.delivered[0].message), waiting.delivered, pauses.list()]).toEqual(['new', ['released'], []]);
  expect(entries().map(({ outcome }) => outcome)).toEqual(['edited', 'pass']);
});

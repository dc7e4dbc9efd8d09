import { request } from 'node:http';
import { text as textOf } from 'node:stream/consumers';
import { expect } from '@playwright/test';
import { test as base, HEADLESS, lastSeen, POLLING_PAGE, SLOW } from '../support/command';
import { mockRule, onPath } from '../support/folder';
import { document, send } from '../support/server';

const ruleset = (...rules) => ({ sluice: 1, rules });

const test = base.extend({
  run: ({ sluice, site }, use) => {
    site.route('/', document(POLLING_PAGE));
    site.route('/data', send('real', 'text/plain'));
    return use(sluice(['open', site.origin, ...HEADLESS, '--api', '0']));
  },
  api: async ({ run }, use) => {
    const [, url, token] = await run.prints(/API: (http:\/\/127\.0\.0\.1:\d+\/api\/v1)\nToken: (\w+)\n/);
    await use(async (method, path, body, headers = {}) => {
      const options = { method, headers: { authorization: `Bearer ${token}`, ...headers } };
      const response = await new Promise((resolve, reject) =>
        request(url + path, options, resolve)
          .on('error', reject)
          .end(typeof body === 'object' ? JSON.stringify(body) : body),
      );
      const text = await textOf(response);
      return { status: response.statusCode, json: text && JSON.parse(text) };
    });
  },
  sees: ({ site }, use) => use((text) => expect.poll(() => lastSeen(site), SLOW).toBe(text)),
});

test('single RelayCore rules run by priority, and an id that is posted again is replaced', async ({ api, sees }) => {
  const post = (id, priority, value) =>
    api('POST', '/rules', {
      id,
      priority,
      filter: { type: 'Path', config: { mode: 'Exact', value: '/data' } },
      actions: [{ type: 'MockResponse', config: { body: { type: 'Text', value } } }],
    });
  await post('a', 1, 'low');
  await post('b', 5, 'high');
  await sees('high');
  await post('a', 9, 'raised');
  await sees('raised');
  expect((await api('GET', '/rules')).json.map(({ rules }) => rules[0].id)).toEqual(['a', 'b']);
});

test('rules are created, listed, replaced and deleted, and the page’s traffic follows', async ({ api, sees }) => {
  await sees('real');
  const created = await api('POST', '/rules?name=team/mock.json', ruleset(mockRule('mock', '/data', 'first')));
  expect(created).toMatchObject({ status: 201, json: { name: 'team/mock.json', rules: [{ id: 'mock' }] } });
  const path = `/rules/${created.json.id}`;
  await sees('first');
  expect(await api('GET', '/rules')).toMatchObject({ status: 200, json: [{ id: created.json.id, on: true }] });
  const text = JSON.stringify(ruleset(mockRule('mock', '/data', 'second')));
  expect(await api('POST', '/rules', { name: 'team/mock.json', text })).toMatchObject({ status: 409 });

  expect(await api('PUT', '/rules/team%2Fmock.json', { text })).toMatchObject({ status: 200 });
  await sees('second');
  const refused = await api('PUT', path, '{"sluice":1,\n"rules":[{"id":"a"}]}');
  expect(refused).toMatchObject({ status: 422, json: { problems: [{ severity: 'error', line: 2 }] } });
  expect(await api('GET', path)).toMatchObject({ json: { text } });

  const [entry] = (await api('GET', '/log')).json;
  expect(await api('GET', `/log/${entry.id}`)).toMatchObject({
    json: { rules: ['mock'], after: { response: { body: 'first' } } },
  });

  const child = await api('POST', '/rules', { ...ruleset(), extends: ['./team/mock.json'] });
  expect(await api('DELETE', path)).toMatchObject({ status: 409, json: { breaks: [{ name: 'api-1.json' }] } });
  for (const one of [`/rules/${child.json.id}`, path]) expect(await api('DELETE', one)).toMatchObject({ status: 204 });
  await sees('real');
  expect(await api('GET', path)).toMatchObject({ status: 404 });
});

test('held requests are resumed, answered and aborted', async ({ api, sees, run, site }) => {
  await api('POST', '/rules', ruleset(onPath('hold', '/data', { type: 'pause' })));
  await run.prints(/paused +GET .*\/data +hold/);
  async function settle(how, body) {
    await expect.poll(async () => (await api('GET', '/pauses')).json).toHaveLength(1);
    const [{ id }] = (await api('GET', '/pauses')).json;
    return { id, ...(await api('POST', `/pauses/${id}/${how}`, body)) };
  }
  expect(await settle('answer', { status: 'fine' })).toMatchObject({ status: 400 });
  const { id } = await settle('answer', { body: 'by hand' });
  await sees('by hand');
  expect(await api('POST', `/pauses/${id}/abort`)).toMatchObject({ status: 404 });
  await settle('abort');
  await sees('failed');
  await settle('resume', { headers: { 'x-edited': 'yes' } });
  await sees('real');
  expect(site.received('/data').at(-1).headers['x-edited']).toBe('yes');
});

test('strangers and bad input are refused, and change nothing', async ({ api }) => {
  const rules = ruleset(mockRule('mock', '/data', 'stranger'));
  const refusals = [
    [401, 'POST', '/rules', rules, { authorization: '' }],
    [401, 'POST', '/rules', rules, { authorization: 'Bearer wrong' }],
    [403, 'POST', '/rules', rules, { host: 'rebound.test' }],
    [403, 'POST', '/rules', rules, { origin: 'https://other.test' }],
    [403, 'POST', '/rules', rules, { origin: 'null' }],
    [413, 'POST', '/rules', ' '.repeat(33 * 2 ** 20)],
    [422, 'POST', '/rules', ''],
    [404, 'GET', '/nothing'],
    [404, 'POST', '/commands/toString'],
    [405, 'DELETE', '/rules'],
    [400, 'GET', '/rules/%'],
    [400, 'POST', '/commands/setEnabled', '{on'],
    [400, 'POST', '/commands/setEnabled', { on: 'no' }],
  ];
  for (const [status, ...call] of refusals) {
    expect(await api(...call), `${call[0]} ${call[1]}`).toMatchObject({ status, json: { error: expect.any(String) } });
  }
  expect(await api('POST', '/commands/rulesets')).toEqual({ status: 200, json: [] });
  expect(await api('POST', '/commands/enabled')).toEqual({ status: 200, json: true });
});

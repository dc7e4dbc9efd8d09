import fc from 'fast-check';
import { beforeEach, expect, test, vi } from 'vitest';
import { Hits } from '../../../src/background/traffic/log/hits';
import { Log } from '../../../src/background/traffic/log/log';
import { snapshotOf } from '../../../src/engine/snapshot';
import { Body } from '../../../src/http/body';
import { mergeHeaders } from '../../../src/http/headers';
import { createExchange } from '../../../src/rules/exchange';
import { LIMITS } from '../../../src/rules/limits';

const session = vi.hoisted(() => ({ values: {}, refuses: undefined }));
vi.mock('webextension-polyfill', () => ({
  default: {
    storage: {
      session: {
        get: async (key) => ({ [key]: session.values[key] }),
        async set(values) {
          if (session.refuses in values) throw new Error('The quota is full.');
          Object.assign(session.values, structuredClone(values));
        },
        remove: async (keys) => [keys].flat().map((key) => delete session.values[key]),
      },
    },
  },
}));

beforeEach(() => {
  Object.assign(session, { values: {}, refuses: undefined });
  vi.useFakeTimers();
  return () => vi.useRealTimers();
});

const REQUEST = { url: 'https://a.test/', method: 'POST', headers: [], body: Body.NONE };

function recordOf(before, after = before) {
  const exchange = createExchange('', 0, { resourceType: 'script', pageUrl: 'https://a.test/page' }, after);
  exchange.hits.push({ rulesetId: 'set', id: 'rule', stage: 'request' });
  return { exchange, before, tabId: 1, engine: 'debugger', outcome: 'edited' };
}

async function afterSleep() {
  await vi.runAllTimersAsync();
  const log = new Log(new Hits());
  await log.restore();
  return (await log.changes()).entries;
}

test('an entry’s details show each message as it came and as it left', async () => {
  const name = fc.constantFrom('A', 'a', 'B', 'Content-Type');
  const text = fc.string({ unit: 'binary', maxLength: 4 });
  const body = fc.oneof(
    fc.uint8Array({ maxLength: 4 }).map((bytes) => Body.of(bytes)),
    fc.constantFrom(
      Body.NONE,
      Body.unreadable('it is a stream', { size: 9 }),
      Body.lazy(() => Uint8Array.of(1)),
    ),
  );
  const edit = fc.record({ headers: fc.dictionary(name, fc.option(text)), body: fc.option(body) });
  const pairOf = (head) =>
    fc.tuple(fc.array(fc.tuple(name, text)), body, fc.option(edit)).map(([headers, body, edit]) => {
      const came = { ...head, headers, body };
      return [came, edit ? { ...head, headers: mergeHeaders(headers, edit.headers), body: edit.body ?? body } : came];
    });
  const check = async (requests, responses, variable) => {
    const sides = [0, 1].map((at) => ({ request: requests[at], response: responses?.[at] }));
    const record = recordOf(...sides);
    record.exchange.variables.set(variable, 'value');
    const log = new Log(new Hits());
    const [{ before, after, variables, pageUrl }] = await log.details([log.write(record)]);
    expect([before, after]).toEqual(
      sides.map(({ request, response }) => ({
        request: snapshotOf(request),
        response: response && snapshotOf(response),
      })),
    );
    expect([Object.entries(variables), pageUrl]).toEqual([[[variable, 'value']], 'https://a.test/page']);
  };
  const variable = fc.constantFrom('token', '__proto__');
  await fc.assert(fc.asyncProperty(pairOf(REQUEST), fc.option(pairOf({ status: 200 })), variable, check), { seed: 7 });
});

test('a record that is written twice has one entry, and its hits count once', async () => {
  const hits = new Hits();
  const log = new Log(hits);
  const record = recordOf({ request: REQUEST });
  log.write(record);
  await log.changes();
  record.outcome = 'fail';
  log.write(record);
  expect((await log.changes()).entries).toMatchObject([{ id: 1, outcome: 'fail' }]);
  expect([...hits.ofRules('set')]).toEqual([['rule', 1]]);
});

test('a request counts once for its tab, for each ruleset and for each rule, however its hits come in', async () => {
  const hit = fc.record({ rulesetId: fc.constantFrom('a', 'b'), id: fc.constantFrom('x', 'y', '__proto__') });
  const request = fc.record({ hits: fc.array(hit, { maxLength: 4 }), cut: fc.nat(4), tabIds: fc.subarray([1, 2]) });
  const check = async (requests) => {
    session.values = {};
    const counted = new Hits();
    for (const { hits, cut, tabIds } of requests) {
      const first = hits.slice(0, cut);
      counted.count(first, 0, tabIds);
      counted.count(hits, first.length, tabIds);
    }
    await vi.runAllTimersAsync();
    const woken = new Hits();
    await woken.restore();
    const howMany = (tabId, test) =>
      requests.filter(({ hits, tabIds }) => (!tabId || tabIds.includes(tabId)) && hits.some(test)).length;
    for (const hits of [counted, woken]) {
      expect(hits.inTab(1)).toBe(howMany(1, () => true));
      expect(hits.inTab(2, 'a')).toBe(howMany(2, ({ rulesetId }) => rulesetId === 'a'));
      for (const [tabId, id] of [
        [1, 'x'],
        [undefined, '__proto__'],
      ])
        expect(hits.ofRules('b', tabId).get(id) ?? 0).toBe(
          howMany(tabId, (one) => one.rulesetId === 'b' && one.id === id),
        );
    }
  };
  await fc.assert(fc.asyncProperty(fc.array(request), check), { seed: 7 });
});

test('when bodies fill the log, the oldest lose theirs and keep their headers', async () => {
  const log = new Log(new Hits());
  const large = { ...REQUEST, headers: [['A', '1']], body: Body.of(new Uint8Array(LIMITS.logBytes * 0.74)) };
  const small = { ...large, body: Body.of('a'.repeat(LIMITS.logBytes * 0.02)) };
  const [old, last] = await log.details([large, small].map((request) => log.write(recordOf({ request }))));
  expect(old.after.request).toMatchObject({ headers: [['A', '1']], omitted: 'the log had no room to keep it' });
  expect(last.after.request.size).toBe(small.body.size);
});

test('entries outlast the worker’s sleep, and a page that finds no room costs no other', async () => {
  const log = new Log(new Hits());
  for (let count = 0; count < 300; count++) log.write(recordOf({ request: REQUEST }));
  expect(await afterSleep()).toHaveLength(300);
  for (let count = 0; count < 300; count++) log.write(recordOf({ request: REQUEST }));
  session.refuses = 'log 1';
  const ids = (await afterSleep()).map(({ id }) => id);
  expect([ids.length, ids[248], ids[249], ids.at(-1)]).toEqual([350, 249, 500, 600]);
});

test('long variables and a long page address push no entry out', async () => {
  const log = new Log(new Hits());
  const long = '"'.repeat(LIMITS.logBytes / 32);
  for (let count = 0; count < 20; count++) {
    const record = recordOf({ request: REQUEST });
    record.exchange.variables.set('body', long);
    record.exchange.context.pageUrl += long;
    log.write(record);
  }
  expect((await log.changes()).entries).toHaveLength(20);
});

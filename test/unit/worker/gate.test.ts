import { afterAll, beforeEach, expect, test, vi } from 'vitest';

const browser = {
  storage: { session: { set: async () => {} } },
  tabs: { get: async () => ({ url: 'about:blank' }), goBack: vi.fn(async () => {}), remove: vi.fn(async () => {}) },
  scripting: { executeScript: vi.fn(async () => [{ result: true }]) },
};
// Test files share their modules, and these must have this browser.
vi.resetModules();
vi.doMock('webextension-polyfill', () => ({ default: browser }));
vi.doMock('../../../src/background/transports/debugger/gate/referrer', () => ({ referrerOf: async () => undefined }));
const { Gate } = await import('../../../src/background/transports/debugger/gate/gate');

beforeEach(() => void vi.useFakeTimers().clearAllMocks());
afterAll(() => void vi.useRealTimers().resetModules());

const url = 'https://shop.test/';
const seen = (requestId) => ({ tabId: 1, url, requestId, initiator: 'https://news.test' });
const timesSentOn = () => browser.scripting.executeScript.mock.calls.length;

/** A tab that has stopped at the gate. Gives a function that answers its next request, which is then aborted. */
async function stopped(opener) {
  const gate = new Gate({
    attachments: { has: () => true },
    faults: { forget() {} },
    tabs: { get() {}, expect() {} },
    tabEvents: { matters: () => true },
    sync: async () => {},
  });
  if (opener) gate.noteSource(1, opener);
  gate.noteRequest(seen('first'));
  void gate.noteCommit({ tabId: 1, url: 'about:blank', transitionQualifiers: ['server_redirect'] });
  await vi.advanceTimersByTimeAsync(100);
  return async (requestId, statusCode, headers, { afterMs = 0, at = url } = {}) => {
    gate.noteRequest(seen(requestId));
    await vi.advanceTimersByTimeAsync(afterMs);
    const responseHeaders = Object.entries(headers ?? {}).map(([name, value]) => ({ name, value }));
    if (statusCode) gate.noteResponse({ ...seen(requestId), statusCode, responseHeaders });
    void gate.noteFailure(1, 'net::ERR_ABORTED', at);
    await vi.advanceTimersByTimeAsync(500);
  };
}

const HTML = { 'Content-Type': 'text/html; charset=utf-8' };

test('a page that came and was never shown is asked for again, once', async () => {
  const abort = await stopped();
  await abort('second', 200, HTML);
  expect([timesSentOn(), browser.tabs.goBack.mock.calls]).toEqual([2, []]);
  await abort('third', 200, HTML);
  expect([timesSentOn(), browser.tabs.goBack.mock.calls]).toEqual([2, [[1]]]);
});

test.each([
  ['a load that the user stops'],
  ['a 204', 204, HTML],
  ['an attachment', 200, { ...HTML, 'Content-Disposition': 'attachment' }],
  ['a file that the browser saves', 200, { 'Content-Type': 'application/zip' }],
])('%s is not asked for again, and the tab goes back', async (_, status, headers) => {
  await (await stopped())('second', status, headers);
  expect([timesSentOn(), browser.tabs.goBack.mock.calls]).toEqual([1, [[1]]]);
});

test.each([
  ['at once is asked for again', {}, 2],
  ['later, by the user, is not', { afterMs: 1500 }, 1],
  ['by a redirect to another program is not', { at: 'editor://signed-in' }, 1],
])('a link’s new tab that is aborted before any answer %s', async (_, how, times) => {
  await (await stopped({ tabId: 2, frameId: 0 }))('second', undefined, undefined, how);
  expect(timesSentOn()).toBe(times);
});

test.each([
  ['a download', 200, [[1]]],
  ['a 204', 204, []],
])('after %s, a tab that a link opened is closed or not, as the browser would', async (_, status, closed) => {
  await (await stopped({ tabId: 2, frameId: 0 }))('second', status, { 'Content-Type': 'application/zip' });
  expect(browser.tabs.remove.mock.calls).toEqual(closed);
});

import { afterEach, expect, test, vi } from 'vitest';
import { followNetwork } from '../../../options/panel/network';

const tab = vi.hoisted(() => ({ url: '' }));
vi.mock('../../../src/ui/sluice', () => ({ sluice: { tabStatus: async () => tab } }));
vi.mock('../../../options/traffic/log', () => ({ LOG: { entries: { value: [] } } }));

afterEach(() => {
  vi.unstubAllGlobals();
  vi.useRealTimers();
});

const SITE = 'https://site.test';
const har = (path, at, type = 'fetch') => ({
  startedDateTime: new Date(at).toISOString(),
  time: 1,
  _resourceType: type,
  request: { url: SITE + path, method: 'GET', headers: [] },
  response: { status: 200, headers: [], content: { size: 0 } },
});

/** The paths in the panel after the tab has gone from `/first` to `path`. DevTools reports `finished`, and then lists `listed`. */
async function shownAfter(path, finished, listed) {
  vi.useFakeTimers({ now: 10_000 });
  const hear = {};
  const event = (name) => ({ addListener: (listener) => Object.assign(hear, { [name]: listener }) });
  let entries = [har('/first', 1000, 'document'), har('/old-call', 2000)];
  const getHAR = (answer) => answer({ entries });
  vi.stubGlobal('chrome', {
    devtools: { network: { getHAR, onRequestFinished: event('finished'), onNavigated: event('navigated') } },
  });
  tab.url = `${SITE}/first`;
  const { source } = followNetwork(1);
  await vi.runAllTimersAsync();
  [tab.url, entries] = [SITE + path, listed];
  finished.forEach(hear.finished);
  hear.navigated(tab.url);
  await vi.runAllTimersAsync();
  return source.entries.value.map(({ url }) => url.slice(SITE.length));
}

const [next, icon] = [har('/next', 5000, 'document'), har('/favicon.ico', 6000, 'other')];

test.each([
  ['the page', [next, icon], ['/next', '/favicon.ico']],
  ['only what came after the page', [icon], ['/next', '/favicon.ico']],
  ['nothing', [], ['/next']],
])('the panel shows the new page, and not the last, where DevTools lists %s', async (_, listed, shown) => {
  expect(await shownAfter('/next', [next], listed)).toEqual(shown);
});

test('a reload that has yet to finish takes the place of the last load', async () => {
  expect(await shownAfter('/first', [], [har('/first', 5000, 'document')])).toEqual(['/first']);
});

test('the last page stays where DevTools preserves its log', async () => {
  const listed = [har('/first', 1000, 'document'), har('/old-call', 2000), next];
  expect(await shownAfter('/next', [next], listed)).toEqual(['/first', '/old-call', '/next']);
});

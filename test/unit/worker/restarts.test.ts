import { expect, test } from 'vitest';
import { Restarts } from '../../../src/background/transports/debugger/restarts';

const [HOME, AWAY] = ['https://a.test', 'https://b.test'];

function paused(requestId, address, { method = 'GET', headers = { Origin: HOME }, ...rest } = {}) {
  const [url, fragment] = address.split('#');
  return { requestId, ...rest, request: { url, urlFragment: fragment && `#${fragment}`, method, headers } };
}

test('two calls that are sent to one address are told apart, in any order, and from a third that asks for it', () => {
  const restarts = new Restarts();
  const [first, second] = ['1', '2'].map((id) => restarts.expect(5, paused(id, `${HOME}/old`), `${AWAY}/new`, true));
  const arriving = [`${AWAY}/new`, second, first, first];
  expect(arriving.map((url) => restarts.previousHopOf(5, paused('9', url)))).toEqual([undefined, '2', '1', undefined]);
});

test('a redirect that stays at home keeps its address', () => {
  const restarts = new Restarts();
  expect(restarts.expect(5, paused('1', `${HOME}/old`), `${HOME}/new#own`, true)).toBe(`${HOME}/new#own`);
  expect(restarts.previousHopOf(5, paused('2', `${HOME}/new#own`))).toBeUndefined();
});

test('what would show a fragment is known by its address, but not in another tab, outside CORS, or as its preflight', () => {
  const restarts = new Restarts();
  const url = `${AWAY}/new.js#own`;
  expect(restarts.expect(5, paused('1', `${HOME}/old.js`), url, false)).toBe(url);
  const preflight = { method: 'OPTIONS', headers: { Origin: HOME, 'Access-Control-Request-Method': 'GET' } };
  expect(restarts.previousHopOf(6, paused('2', url))).toBeUndefined();
  expect(restarts.previousHopOf(5, paused('3', url, { headers: {} }))).toBeUndefined();
  expect(restarts.previousHopOf(5, paused('4', url, preflight))).toBeUndefined();
  expect(restarts.previousHopOf(5, paused('5', url))).toBe('1');
});

test('a hop that names the one before it is awaited no longer', () => {
  const restarts = new Restarts();
  const url = restarts.expect(5, paused('1', `${HOME}/old.js`), `${AWAY}/new.js`, false);
  expect(restarts.previousHopOf(5, paused('2', url, { redirectedRequestId: '1' }))).toBe('1');
  expect(restarts.previousHopOf(5, paused('3', url))).toBeUndefined();
});

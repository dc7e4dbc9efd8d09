import { expect, test } from 'vitest';
import { mayRestart, Redirects } from '../../../src/background/traffic/redirects';
import { DEBUGGER } from '../../../src/plan/transports';

test.each([
  ['https://a.test/new', 307, undefined],
  ['https://a.test/new', 302, ['rule']],
  ['https://b.test/new', 307, ['rule']],
])('after a redirect to %s with %i, a new request there is taken to come from %j', (url, status, by) => {
  const redirects = new Redirects();
  const context = { resourceType: 'xmlhttprequest', initiator: 'https://a.test' };
  const exchange = { context, request: { url: 'https://a.test/old', headers: [] } };
  redirects.add('1', 5, url, ['rule'], mayRestart({ transport: DEBUGGER, place: {} }, exchange, { url, status }));
  expect(redirects.take(undefined, url, 5)).toEqual(by);
  expect(redirects.take('1', url, 5)).toEqual(by ? undefined : ['rule']);
});

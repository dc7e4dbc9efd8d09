import { atPath, onRequest, onResponse, setHeader, under } from '../support/rules';
import { send } from '../support/server';
import { expect, fetchIn, fetchInWorker, test } from './fixtures';

test('the event page sleeps only when its listeners would wake it, and never on a held request', async ({
  firefox,
  site,
  open,
  load,
}) => {
  const { inBrowser } = firefox;
  const state = () => inBrowser((extension) => extension.backgroundState);
  const falls = () => expect.poll(state, { intervals: [50] }).toBe('stopped');
  const idleAfter = (ms) =>
    inBrowser((_, ms) => Services.prefs.setIntPref('extensions.background.idle.timeout', ms), ms);
  // As when the browser starts.
  const restart = () =>
    inBrowser(async (extension) => {
      const { backgroundBuilder } = extension.apiManager.getAPI('backgroundPage', extension, 'addon_parent');
      backgroundBuilder.backgroundContextOwner.setBgStateStopped(false);
      await extension.wakeupBackground();
    });

  const page = await open('/');
  await firefox.closeWorkbench();
  await idleAfter(500);
  await restart();
  await falls();
  await page.goto(`${site.origin}/?again`);
  await fetchIn(page, '/x');
  expect(await state()).toBe('stopped');

  await idleAfter(30_000);
  const on = under(`${site.origin}/on`);
  const asked = { field: 'requestHeader', key: 'X-Asked', op: 'exists' };
  site.route('/late', (request, response) => setTimeout(send('late'), 1800, request, response));
  await load([
    onRequest('header', on, setHeader('X-On', '1')),
    onRequest('slow', { all: [on, atPath('/on/slow')] }, { type: 'delay', ms: 1800 }),
    onResponse('late', { all: [under(`${site.origin}/late`), asked] }, setHeader('X-Late', '1')),
  ]);
  await firefox.closeWorkbench();
  await inBrowser((extension) => extension.terminateBackground());
  expect(await state()).toBe('running');

  await idleAfter(500);
  await restart();
  await falls();
  await fetchIn(page, '/x');
  expect(await state()).toBe('stopped');
  expect(JSON.parse((await fetchInWorker(page, '/on/slow')).text).headers['x-on']).toBe('1');
  await falls();
  expect((await fetchInWorker(page, '/late', { headers: { 'X-Asked': '1' } })).headers['x-late']).toBe('1');
  await falls();
  await idleAfter(30_000);
});

import { atPath, onRequest, setHeader, under } from '../support/rules';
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
  await load([
    onRequest('header', on, setHeader('X-On', '1')),
    onRequest('slow', { all: [on, atPath('/on/slow')] }, { type: 'delay', ms: 1800 }),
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
  await idleAfter(30_000);
});

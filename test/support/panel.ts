import { expect } from '@playwright/test';

/** Opens DevTools on a page, and gives the frame of Sluice's panel in it. */
export async function openPanel(page, extensionOrigin) {
  const context = page.context();
  const [own, browser] = [await context.newCDPSession(page), await context.browser().newBrowserCDPSession()];
  const { targetId } = (await own.send('Target.getTargetInfo')).targetInfo;
  // Playwright passes over a DevTools window without this.
  process.env.PW_CHROMIUM_ATTACH_TO_OTHER = '1';
  const [devtools] = await Promise.all([
    context.waitForEvent('page'),
    browser.send('Target.openDevTools', { targetId }),
  ]).finally(() => delete process.env.PW_CHROMIUM_ATTACH_TO_OTHER);
  const show = `import('./ui/legacy/legacy.js').then(({ InspectorView }) => InspectorView.InspectorView.instance().showPanel('${extensionOrigin}Sluice'))`;
  const frame = () => devtools.frames().find((one) => one.url().includes('/panel/index.html'));
  await expect.poll(() => devtools.frames().length, { timeout: 30_000 }).toBeGreaterThan(1);
  await expect.poll(() => devtools.evaluate(show).then(frame, frame), { timeout: 30_000 }).toBeTruthy();
  await frame().getByRole('searchbox').waitFor();
  return frame();
}

import AxeBuilder from '@axe-core/playwright';
import { servePlayground } from '../../src/cli/playground';
import { expect, test } from '../../src/playwright';
import { LOOPBACK_ONLY } from '../support/browser';

test.use({ launchOptions: { args: [LOOPBACK_ONLY] }, sluiceRules: ['demo/rules.json'] });

test('the playground shows a pause and the tab’s switch, in both themes', async ({ page, sluice }) => {
  const serving = new AbortController();
  try {
    await page.goto(await servePlayground(serving.signal));
    await expect(page.getByRole('status')).toHaveText('Rules changed 6 of this page’s 6 requests.');
    await page.getByRole('button', { name: 'Send and pause' }).click();
    await sluice.resume((await sluice.waitForPause('/echo')).id, { body: '<b>edited</b>' });
    await expect(page.getByText('200 {"received":"<b>edited</b>"}')).toBeVisible();
    for (const colorScheme of ['light', 'dark']) {
      await page.emulateMedia({ colorScheme });
      expect((await new AxeBuilder({ page }).analyze()).violations).toEqual([]);
    }

    await sluice.setTab(await sluice.tabId(page), false);
    await page.getByRole('button', { name: 'Send again' }).click();
    await expect(page.getByRole('status')).toContainText('No rule changed a request.');
  } finally {
    serving.abort();
  }
});

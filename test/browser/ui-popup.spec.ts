import { button, expect, fetchIn, field, mock, onPath, rows, test, toggle } from './ui-fixtures';

test('the popup switches a ruleset here, this tab, and everything', async ({ popup, page, open, load }) => {
  await load([mock('a', '/a', 'mock')]);
  const other = await open('/');
  await popup.bringToFront();
  const mocked = () => Promise.all([page, other].map(async (tab) => (await fetchIn(tab, '/a')).text === 'mock'));
  expect(await mocked()).toEqual([true, true]);
  await expect(button(popup, '1 matched request')).toBeVisible();
  for (const [name, wanted] of [
    ['rules.json in this tab', [false, true]],
    ['Rules in this tab', [false, true]],
    ['Sluice in all tabs', [false, false]],
  ]) {
    await toggle(popup, name).click();
    await expect(toggle(popup, name)).not.toBeChecked();
    await expect.poll(mocked).toEqual(wanted);
    await toggle(popup, name).click();
    await expect.poll(mocked).toEqual([true, true]);
  }
});

test('a quick rule is for the current site alone', async ({ popup, page, site }) => {
  await button(popup, 'Rule for this site').click();
  await field(popup, 'Recipe').selectOption('Set a header');
  await field(popup, 'Header').fill('X-Quick');
  await field(popup, 'Value').fill('1');
  await button(popup, 'Add rule').click();
  await expect(popup.getByText('Added to my-rules.json.')).toBeVisible();
  await fetchIn(page, '/x');
  await fetchIn(page, `${site.other}/x`, { mode: 'no-cors' });
  expect(site.received('/x').map(({ headers }) => headers['x-quick'])).toEqual(['1', undefined]);
});

test('the popup leads to a held request, in the workbench that is already open', async ({ popup, ui, page, load }) => {
  await load([{ id: 'hold', when: onPath('/held'), do: [{ type: 'pause' }] }]);
  const response = fetchIn(page, '/held');
  await button(popup, 'Show paused').click();
  await expect(rows(ui, 'Held requests')).toHaveCount(1);
  await button(ui, 'Resume').click();
  expect((await response).status).toBe(200);
});

test('the popup records the tab, and opens its traffic', async ({ popup, page, context }) => {
  await button(popup, 'Record').click();
  await expect(button(popup, 'Record')).toHaveAttribute('aria-pressed', 'true');
  await fetchIn(page, '/anything');
  const [ui] = await Promise.all([
    context.waitForEvent('page'),
    popup.getByRole('button', { name: 'matched request' }).click(),
  ]);
  await expect(rows(ui, 'Requests')).toHaveText([/anything/]);
});

test('after the debugger is cancelled the popup says what is off, and one click resumes', async ({
  popup,
  page,
  load,
  running,
  tabId,
}) => {
  await load([mock('a', '/a', 'mock')]);
  // A headless browser has no bar, so this does what its Cancel button does.
  await (await running.worker()).evaluate(
    async (tabId) => {
      await chrome.debugger.detach({ tabId });
      chrome.debugger.onDetach.dispatch({ tabId }, 'canceled_by_user');
    },
    await tabId(page),
  );
  await expect(popup.getByText('the rules that need the debugger are off')).toBeVisible();
  expect((await fetchIn(page, '/a')).json.url).toBe('/a');
  await button(popup, 'Resume debugging').click();
  await expect.poll(async () => (await fetchIn(page, '/a')).text).toBe('mock');
  await expect(button(popup, 'Resume debugging')).toBeHidden();
});

import { beginRead, having, liveRoute, onEvent, readSoFar } from '../support/streams';
import { button, choose, expect, fetchIn, field, mock, region, rows, test, visit } from './ui-fixtures';

test('Traffic shows a recorded stream as it comes, the tester takes one of its events, and “Mock this” replays it', async ({
  ui,
  page,
  site,
  sluice,
  load,
  tabId,
}) => {
  const live = liveRoute(site, '/live');
  await load([onEvent('ads', having('advert'), { type: 'block' })]);
  await sluice.setRecording(await tabId(page), true);
  await beginRead(page, '/live');
  await visit(ui, 'Traffic');
  await rows(ui, 'Requests').getByText('/live').click();
  const events = region(ui, 'Events');
  live.write('event: price\ndata: {{first}}\n\n');
  await expect(events.getByRole('listitem')).toHaveText([/\d\.\d{3} s.*price.*first/]);
  await expect(events).toContainText('The stream is open.');
  live.end('data: advert\n\n');
  await expect(events).toContainText('The stream has ended.');
  await events.getByRole('button', { name: 'Why? #2' }).click();
  await expect(region(ui, 'Result')).toContainText('The event is dropped.');

  await visit(ui, 'Traffic');
  await button(ui, 'Mock this').click();
  await expect(region(ui, 'Rule')).toContainText('stream 2 events');
  await beginRead(page, '/live');
  await expect.poll(() => readSoFar(page)).toEqual(['event: price\ndata: {{first}}\n\ndata: advert\n\n', 'closed']);
  expect(live.count).toBe(1);
});

test('the recipe streams a text word by word', async ({ ui, page }) => {
  await choose(ui, 'New', 'Stream an answer');
  const dialog = ui.getByRole('dialog');
  await field(dialog, 'URL').fill('/chat');
  await field(dialog, 'Shape').selectOption('sse');
  await field(dialog, 'Answer').fill('Good morning');
  await button(dialog, 'Add rule').click();
  await expect(region(ui, 'Rule')).toContainText('stream 2 events');
  expect((await fetchIn(page, '/chat')).text).toBe('data: Good\n\ndata:  morning\n\n');
});

test('after the bar is cancelled, one click goes on without it, and one brings it back', async ({
  popup,
  page,
  load,
  running,
  sluice,
  tabId,
}) => {
  await load([mock('api', '/api', 'mock')]);
  const id = await tabId(page);
  // A headless browser has no bar, so this does what its Cancel button does.
  await (await running.worker()).evaluate(async (tabId) => {
    await chrome.debugger.detach({ tabId });
    chrome.debugger.onDetach.dispatch({ tabId }, 'canceled_by_user');
  }, id);
  const state = async () => [(await fetchIn(page, '/api')).text, (await sluice.tabStatus(id)).debugged];
  await button(popup, 'Go on without the bar').click();
  await expect(popup.getByText('The debugger is off')).toBeVisible();
  await expect.poll(state).toEqual(['mock', false]);
  await button(popup, 'Use the debugger').click();
  await expect.poll(state).toEqual(['mock', true]);
});

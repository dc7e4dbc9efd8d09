import { send } from '../support/server';
import {
  button,
  choose,
  downloaded,
  expect,
  fetchIn,
  field,
  link,
  mock,
  onPath,
  previewImport,
  region,
  rows,
  save,
  test,
  toggle,
  view,
  visit,
} from './ui-fixtures';

async function openEntry(ui, text) {
  await rows(ui, 'Requests').filter({ hasText: text }).getByRole('button').click();
  return region(ui, 'Log entry');
}

async function record(ui, site) {
  await visit(ui, 'Traffic');
  await choose(ui, 'Record a tab', `localhost:${site.port}`);
  await expect(ui.getByText('recording')).toBeVisible();
}

test('the log is live, comes from both back ends, filters, and shows before and after', async ({ ui, page, load }) => {
  const patch = [
    { type: 'setJson', path: '/method', value: '<b>new</b>' },
    { type: 'alert', level: 'HIGH', message: 'Look.' },
    { type: 'note', text: 'Noted.' },
  ];
  await load([
    { id: 'gone', when: { field: 'url', op: 'contains', value: '/ad' }, do: [{ type: 'block' }] },
    { id: 'patch', stage: 'response', when: onPath('/me'), do: patch },
  ]);
  await visit(ui, 'Traffic');
  for (const url of ['/ad', '/me', '/unmatched']) await fetchIn(page, url);
  await expect(rows(ui, 'Requests')).toHaveCount(2);
  await expect(await openEntry(ui, '/ad')).toContainText('failedbrowser');
  const entry = await openEntry(ui, '/me');
  await expect(entry.getByRole('deletion')).toContainText(['"method": "GET"']);
  await expect(entry.getByRole('insertion')).toContainText(['"method": "<b>new</b>"']);
  await expect(entry).toContainText('Noted.');
  await expect(region(entry, 'Alerts')).toContainText('HIGH patch Look.');
  await field(ui, 'Show').selectOption('Alerts from MEDIUM up');
  await expect(rows(ui, 'Requests')).toHaveText([/\/me/]);
  await field(ui, 'Show').selectOption('Everything');
  await field(ui, 'Filter').fill('gone');
  await expect(rows(ui, 'Requests')).toHaveText([/\/ad/]);
  await button(ui, 'Clear').click();
  await expect(ui.getByText('No traffic yet')).toBeVisible();
});

test('“Mock this” starts from the real response; “Make a rule” and “Copy as curl” from the request', async ({
  ui,
  page,
  site,
}) => {
  site.route('/user', send('{"name":"Ada","id":9007199254740993}', 'application/json', { 'x-real': '1' }, 201));
  await record(ui, site);
  await fetchIn(page, '/user');
  await fetchIn(page, '/other', { method: 'POST', body: "it's" });
  const entry = await openEntry(ui, '/other');
  await button(entry, 'Copy as curl').click();
  await expect(ui.getByText('Copied.')).toBeVisible();
  await choose(entry, 'Make a rule', 'Block');
  await expect(field(ui, 'URL')).toHaveValue(`${site.origin}/other`);
  await button(ui.getByRole('dialog'), 'Add rule').click();
  await expect(region(ui, 'Rule')).toContainText('block');

  await visit(ui, 'Tester');
  await field(ui, 'URL').press('Control+v');
  await expect(field(ui, 'Body')).toHaveValue("it's");
  await expect(region(ui, 'Result')).toContainText('It fails with BlockedByClient.');

  await visit(ui, 'Traffic');
  await button(await openEntry(ui, '/user'), 'Mock this').click();
  await expect(field(ui, 'Body')).toContainText('"Ada"');
  await field(ui, 'Status').fill('202');
  await button(ui, 'Save the mock').click();
  await expect(ui.getByRole('dialog')).toBeHidden();
  expect(await fetchIn(page, '/user')).toMatchObject({
    status: 202,
    headers: { 'x-real': '1' },
    text: '{"name":"Ada","id":9007199254740993}',
  });
  expect(site.received('/user')).toHaveLength(1);
});

test('a recorded tab is exported as HAR without credentials, and replays with its server stopped', async ({
  ui,
  page,
  site,
  sluice,
  tabId,
}) => {
  site.route('/data', send('{"real":"数据"}'));
  site.route('/bytes', send(Buffer.from([0, 255, 128]), 'application/octet-stream'));
  await record(ui, site);
  await page.reload();
  await fetchIn(page, '/data', { headers: { Authorization: 'Bearer s3cret' } });
  await fetchIn(page, '/bytes');
  await expect(rows(ui, 'Requests')).toHaveText([/document/, /fetch17 B/, /fetch3 B/]);
  await button(ui, 'Export HAR').click();
  const har = await downloaded(ui, () => button(ui, 'Export').click());
  expect(har).not.toContain('s3cret');
  await button(ui, 'Export HAR').click();
  await field(ui, 'Include credentials').check();
  expect(await downloaded(ui, () => button(ui, 'Export').click())).toContain('s3cret');
  await sluice.setRecording(await tabId(page), false);

  await visit(ui, 'Rules');
  const dialog = await previewImport(ui, { 'tab.har': har });
  await field(dialog, 'Unrecorded requests').selectOption('Fail');
  await button(dialog, 'Import').click();
  await expect(dialog).toBeHidden();
  expect((await fetchIn(page, '/unrecorded')).status).toBe('failed');
  await view(ui, 'Properties');
  await field(ui, 'Unrecorded requests').selectOption('Go to the network');
  await expect.poll(async () => (await fetchIn(page, '/unrecorded')).status).toBe(200);

  site.close();
  await page.reload();
  expect((await fetchIn(page, '/data')).json).toEqual({ real: '数据' });
  expect(await page.evaluate(async () => [...new Uint8Array(await (await fetch('/bytes')).arrayBuffer())])).toEqual([
    0, 255, 128,
  ]);
});

test('the tester says why each rule did or did not fire, and leads to the fix', async ({
  ui,
  page,
  site,
  load,
  sluice,
  tabId,
}) => {
  const header = (id, more) => ({ id, do: [{ type: 'setHeader', name: 'X-A', value: id }], ...more });
  await load([mock('typo', '/pya', 'paid'), header('stopper', { stop: true }), header('late')]);
  const other = await load([header('elsewhere')], 'other.json');
  await sluice.setRuleset(other.id, false, await tabId(page));
  await visit(ui, 'Traffic');
  await fetchIn(page, '/pay');
  await button(await openEntry(ui, '/pay'), 'Why?').click();
  await expect(field(ui, 'URL')).toHaveValue(`${site.origin}/pay`);
  await expect(rows(ui, 'Verdicts')).toHaveText([
    /matchedstopper/,
    /cut offlate.*The earlier rule stopper matched/,
    /no matchtypo.*the path starts with \/pyaActual\/pay/,
    /offelsewhere.*Its ruleset is off in that tab/,
  ]);
  await expect(ui.getByRole('insertion')).toHaveText('X-A: stopper');
  await link(ui, 'typo').click();
  await field(region(ui, 'When'), 'Value').fill('/pay');
  await save(ui);
  expect((await fetchIn(page, '/pay')).text).toBe('paid');
  await visit(ui, 'Tester');
  await expect(region(ui, 'Result')).toContainText('Sluice answers 200.');
});

test('the tester takes a typed response and a WebSocket message', async ({ ui, load }) => {
  const swap = (stage) => ({ id: stage, stage, do: [{ type: 'replaceText', text: 'old', with: stage }] });
  await load([swap('response'), swap('message')]);
  await visit(ui, 'Tester');
  await field(ui, 'URL').fill('a.test/x');
  await button(ui, 'Add a response').click();
  await field(ui, 'Response body').fill('old');
  await expect(ui.getByRole('insertion')).toHaveText('response');
  await field(ui, 'URL').fill('wss://a.test/');
  await field(ui, 'Body').fill('old');
  await expect(ui.getByRole('insertion')).toHaveText('message');
  await field(ui, 'Headers').fill('nonsense');
  await expect(field(ui, 'Headers')).toHaveAccessibleDescription(/Line 1/);
  await toggle(ui, 'Sluice in all tabs').click();
  await field(ui, 'Headers').fill('');
  await expect(rows(ui, 'Verdicts').first()).toContainText('Sluice is switched off.');
});

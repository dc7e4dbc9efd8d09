import { atPath, block, debuggerOnly, onPagesOf, onRequest, pause, setHeader } from '../support/rules';
import { send } from '../support/server';
import {
  button,
  choose,
  downloaded,
  expect,
  fetchIn,
  field,
  mock,
  openRule,
  previewImport,
  region,
  rows,
  save,
  sourceOf,
  test,
  toggle,
  view,
  visit,
} from './ui-fixtures';

const MODHEADER = JSON.stringify(
  ['Staging', 'Live'].map((title) => ({
    version: 2,
    title,
    headers: [
      { name: 'X-Env', value: title },
      { name: 'X-Off', value: '1', enabled: false },
    ],
  })),
);
const headerIn = async (page, name) => (await fetchIn(page, '/x')).json.headers[name];

test('the popup lists this tab’s rules with their hits, and keeps what is half typed', async ({
  popup,
  show,
  page,
  load,
}) => {
  await load([
    onRequest('here', undefined, setHeader('X-A', 'old')),
    onRequest('there', onPagesOf('other.test', atPath('/x')), block),
  ]);
  await fetchIn(page, '/x');
  await expect(rows(popup, 'Rules')).toHaveText([/^X-Aeverywhere1$/]);
  await field(popup, 'Header name').fill('X-Hal');
  await field(popup, 'Value of X-A').fill('new');
  const address = new URL(popup.url());
  await popup.close();
  const again = await show(address.pathname.slice(1) + address.search);
  await expect(field(again, 'Header name')).toHaveValue('X-Hal');
  await expect(again.getByText('Not in force yet.')).toBeVisible();
  expect(await headerIn(page, 'x-a')).toBe('old');
  await field(again, 'Value of X-A').press('Enter');
  await expect.poll(() => headerIn(page, 'x-a')).toBe('new');
  await field(again, 'Header name').fill('not a name');
  await button(again, 'Add').click();
  await expect(again.getByRole('alert')).toContainText('Give a header’s name');
  await field(again, 'Header name').fill('');
});

test('an imported rule has a name and a switch, and its value is edited in a copy', async ({
  ui,
  popup,
  page,
  load,
  sluice,
}) => {
  const { id } = await load(MODHEADER, 'modheader.json');
  await ui.bringToFront();
  await expect(rows(ui, 'Rules').first()).toContainText('Staging › X-Env');
  await toggle(ui, 'Rule 1.headers.1').click();
  await toggle(ui, 'Rule 1.headers.2').click();
  await expect
    .poll(async () => [await headerIn(page, 'x-env'), await headerIn(page, 'x-off')])
    .toEqual([undefined, '1']);
  expect((await sluice.exportRuleset(id)).text).toBe(MODHEADER);

  await popup.bringToFront();
  await button(popup, 'Live').click();
  await expect(field(popup, 'Value of X-Env')).toHaveValue('Live');
  await field(popup, 'Value of X-Env').fill('Mine');
  await popup.keyboard.press('Enter');
  await expect(popup.getByText('now runs in place of modheader.json')).toBeVisible();
  expect(await headerIn(page, 'x-env')).toBe('Mine');
  expect(await sluice.summaries()).toHaveLength(2);
  await expect(button(popup, 'Staging')).toHaveCount(1);
  await button(popup, 'Staging').click();
  await expect
    .poll(async () => [await headerIn(page, 'x-env'), await headerIn(page, 'x-off')])
    .toEqual([undefined, '1']);
});

test('profiles are made in a form, and a rule follows a renamed one; an added delay goes before the mock', async ({
  ui,
  page,
  load,
  sluice,
}) => {
  const { id } = await load([mock('who', '/who', '{{token}}')]);
  await view(ui, 'Profiles');
  for (const value of ['a', 'g']) {
    await button(ui, 'Add a profile').click();
    await field(ui, 'Value').last().fill(value);
  }
  await view(ui, 'Rules');
  const pane = await openRule(ui, '/who');
  await button(pane, 'Profile 2').click();
  await button(pane, 'Add action').click();
  await ui.keyboard.type('wait');
  await expect(ui.getByRole('menuitem').first()).toHaveAccessibleName('Delay');
  await ui.keyboard.press('Enter');
  await view(ui, 'Profiles');
  await ui.getByRole('textbox', { name: 'Profile' }).last().fill('guest');
  await save(ui);
  await button(ui, 'guest').click();
  await expect.poll(async () => (await fetchIn(page, '/who')).text).toBe('g');
  expect(JSON.parse((await sluice.exportRuleset(id)).text).rules).toMatchObject([
    { profiles: ['guest'], do: [{ type: 'delay' }, { type: 'respond' }] },
  ]);
});

test('an export stands alone, without its token if so wished, and both are kept on import', async ({
  ui,
  page,
  sluice,
}) => {
  const long = `data/${'a-long-name-'.repeat(8)}.json`;
  const rules = [
    onRequest('auth', undefined, setHeader('Authorization', 'Bearer s3cret')),
    onRequest('me', atPath('/me'), { type: 'respond', file: long }),
  ];
  await sluice.importFiles([
    { name: 'team.json', text: sourceOf(rules) },
    { name: long, text: '{"me":1}' },
  ]);
  await choose(ui, 'File options', 'Export');
  await expect(ui.getByRole('dialog')).toContainText('It seems to hold tokens or passwords: Authorization.');
  const text = await downloaded(ui, () => button(ui, 'Export').click());
  expect(text).not.toContain('s3cret');
  expect(await ui.locator('.files').evaluate((files) => files.scrollWidth - files.clientWidth)).toBe(0);

  await sluice.removeAll();
  await sluice.importFiles([{ name: 'team.json', text: sourceOf([mock('mine', '/mine', 'mine')]) }]);
  const dialog = await previewImport(ui, { 'team.json': text });
  await button(dialog, 'Keep both').click();
  await expect(region(dialog, 'team-2.json')).toBeVisible();
  await button(dialog, 'Import').click();
  await expect(rows(ui, 'Rules').first().getByTitle('was left out of the export')).toBeVisible();
  expect([(await fetchIn(page, '/me')).text, (await fetchIn(page, '/mine')).text]).toEqual(['{"me":1}', 'mine']);
});

test('after the bar is cancelled, the pages say what the tab really gets, and a held request counts once', async ({
  ui,
  page,
  site,
  load,
  sluice,
  running,
  tabId,
}) => {
  site.route('/loaded', send('<title>again</title>', 'text/html'));
  const { id } = await load([
    onRequest('mark', undefined, setHeader('X-A', '1')),
    onRequest('hold', debuggerOnly(atPath('/held')), pause),
    onRequest('down', atPath('/api'), { type: 'respond', status: 500 }),
  ]);
  await page.goto(`${site.origin}/loaded`);
  const tab = await tabId(page);
  await visit(ui, 'Traffic');
  await choose(ui, 'Record and reload', 'again');
  await expect(ui.getByText('recording')).toBeVisible();
  await expect.poll(() => site.received('/loaded').length).toBe(2);
  await visit(ui, 'Tester');
  await field(ui, 'URL').fill(`${site.origin}/api`);
  await field(ui, 'In tab').selectOption(String(tab));
  await expect(region(ui, 'Result')).toContainText('Sluice answers 500.');

  await sluice.clearLog();
  const held = [1, 2].map(() => fetchIn(page, '/held', { cache: 'no-store' }));
  await expect.poll(sluice.paused).toHaveLength(2);
  // A headless browser has no bar, so this does what its Cancel button does.
  await (await running.worker()).evaluate(async (tabId) => {
    await chrome.debugger.detach({ tabId });
    chrome.debugger.onDetach.dispatch({ tabId }, 'canceled_by_user');
  }, tab);
  expect(await Promise.all(held)).toMatchObject([{ status: 200 }, { status: 200 }]);
  await expect(region(ui, 'Result')).toContainText(/It goes to.*It needs the debugger, which is not attached/);
  await expect(ui.getByText('recording')).toBeHidden();
  await fetchIn(page, '/after');
  await expect
    .poll(async () => (await sluice.log()).map(({ url }) => new URL(url).pathname))
    .toEqual(['/held', '/held', '/after']);
  expect(await sluice.hits(id)).toEqual({ mark: 3, hold: 2 });

  await sluice.resumeDebugger();
  await page.close();
  await expect(field(ui, 'In tab')).toHaveValue('');
  await expect(region(ui, 'Result')).toContainText('Sluice answers 500.');
  await expect(ui.getByRole('alert')).toBeHidden();
});

test('the icon tells "off here" from "no rules", and a program’s browser gets no welcome', async ({
  page,
  context,
  load,
  sluice,
  running,
  tabId,
}) => {
  const [worker, tab] = [await running.worker(), await tabId(page)];
  const title = () => worker.evaluate((tabId) => chrome.action.getTitle({ tabId }), tab);
  await load({ sluice: 1, sites: ['other.test'], rules: [onRequest('a', atPath('/a'), block)] });
  await expect.poll(title).toBe('Sluice has no rules for this site');
  const { id } = await load([onRequest('a', atPath('/a'), block)]);
  await sluice.setRuleset(id, false, tab);
  await expect.poll(title).toBe('Sluice is off in this tab');
  expect(context.pages().map((one) => one.url())).toEqual(['about:blank', page.url()]);
});

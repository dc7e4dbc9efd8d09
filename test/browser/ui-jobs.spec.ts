// The daily jobs, each with the clicks that it may take. Text is typed, so it reaches only what a click or a key has focused.
import { atPath, is, onPagesOf, onRequest, pause, setHeader } from '../support/rules';
import { send } from '../support/server';
import { test as base, button, expect, fetchIn, field, link, mock, region, rows, toggle, visit } from './ui-fixtures';

const test = base.extend({
  user: async ({ show, page, tabId }, use) => {
    let clicks = 0;
    await use({
      async click(target) {
        clicks++;
        await target.click();
      },
      async openPopup(tab = page) {
        clicks++;
        return show(`popup/index.html?tab=${await tabId(tab)}`);
      },
      /** Those since it was last asked. */
      clicks() {
        const made = clicks;
        clicks = 0;
        return made;
      },
    });
  },
});

const tokenIn = async (page, url = '/me') => (await fetchIn(page, url)).json.headers.authorization;

test('a header takes two clicks, the newest wins, and two more switch back', async ({
  user,
  page,
  site,
  load,
  sluice,
}) => {
  const add = async (value) => {
    const popup = await user.openPopup();
    await user.click(field(popup, 'Header name'));
    await popup.keyboard.type('Authorization');
    await popup.keyboard.press('Tab');
    await popup.keyboard.type(`${value}\n`);
    await expect.poll(() => tokenIn(page)).toBe(value);
    expect(user.clicks()).toBe(2);
    await expect(field(popup, 'Header value')).toHaveValue('');
    await popup.close();
  };
  await add('Bearer admin');
  await load([onRequest('later', undefined, setHeader('Authorization', 'of a later ruleset'))]);
  await add('Bearer guest');
  await sluice.setRuleset((await sluice.summaries())[0].id, false);
  await fetchIn(page, `${site.other}/third-party`, { mode: 'no-cors' });
  expect(site.received('/third-party')[0].headers.authorization).toBeUndefined();

  const popup = await user.openPopup();
  await user.click(toggle(popup, 'Authorization: Bearer admin'));
  await expect.poll(() => tokenIn(page)).toBe('Bearer admin');
  await expect(toggle(popup, 'Authorization: Bearer guest')).not.toBeChecked();
  expect(user.clicks()).toBe(2);

  await load([onRequest('last', undefined, setHeader('Authorization', 'imported'))], 'last.json');
  await expect(popup.getByText(/overwritten|wins/)).toBeVisible();
  await field(popup, 'Header name').fill('Authorization: to both');
  await button(popup, '127.0.0.1').click();
  await button(popup, 'Add').click();
  await expect.poll(() => tokenIn(page)).toBe('to both');
  await sluice.setRuleset((await sluice.summaries())[1].id, false);
  await fetchIn(page, `${site.other}/api`, { mode: 'no-cors' });
  expect(site.received('/api')[0].headers.authorization).toBe('to both');
  expect((await sluice.tabs()).some(({ debugged }) => debugged)).toBe(false);
});

test('a profile takes two clicks, and one tab can have another', async ({ user, page, open, load }) => {
  const profiles = { admin: { token: 'a' }, guest: { token: 'g' } };
  await load({ sluice: 1, profiles, rules: [onRequest('auth', undefined, setHeader('Authorization', '{{token}}'))] });
  const other = await open('/');
  const tokens = () => Promise.all([page, other].map((tab) => tokenIn(tab)));
  const popup = await user.openPopup();
  await user.click(button(popup, 'guest'));
  await expect.poll(tokens).toEqual(['g', 'g']);
  expect(user.clicks()).toBe(2);

  await field(popup, 'This tab only').check();
  await button(popup, 'admin').click();
  await field(popup, 'admin › token').fill('new');
  await popup.keyboard.press('Enter');
  await expect.poll(tokens).toEqual(['new', 'g']);
  await expect(rows(popup, 'Rules')).toContainText(['Authorization: new']);
  await field(popup, 'This tab only').click();
  await expect.poll(tokens).toEqual(['g', 'g']);
});

test('why a rule did not fire takes one click, with nothing recorded', async ({ user, popup, page, load }) => {
  for (const url of ['/app.js', '/api/cart', '/api/users?_=1']) await fetchIn(page, url);
  await load([
    mock('first', '/api', ''),
    onRequest('typo', onPagesOf('localhost', atPath('/api/user')), { type: 'block' }),
  ]);
  await user.click(button(popup, 'Why?').last());
  await expect(rows(popup, 'Nearest requests').first()).toContainText(
    /api\/users.*Needsthe path is \/api\/userActual\/api\/users/,
  );
  expect(user.clicks()).toBe(1);
  await load([onRequest('typo', { all: [atPath('/api/users'), is('method', 'equals', 'PUT')] }, { type: 'block' })]);
  await expect(rows(popup, 'Nearest requests').first()).toContainText(/Its address is right.*the method is PUT$/);
});

test('beside the page, an edited mock takes three clicks, and so does failing and then being slow', async ({
  user,
  panel,
  page,
  site,
  sluice,
  tabId,
  load,
}) => {
  site.route('/api/me', send('{"name":"Ada"}', 'application/json'));
  const call = () => fetchIn(page, `/api/me?_=${Date.now()}`);
  const request = (text) => rows(panel, 'Requests').filter({ hasText: text }).last().getByRole('button');
  const { keyboard } = panel.page();
  await call();
  await fetchIn(page, '/graphql', { method: 'POST', body: '{"query":"query Cart { id }"}' });
  await expect(rows(panel, 'Requests')).toContainText([/api\/me.*fetch14 B\d+ ms/, /graphqlCart/]);
  expect(await sluice.tabStatus(await tabId(page))).toMatchObject({ debugged: false, recording: false });

  await sluice.setRuleset((await load([mock('old', '/old', 'off')], 'my-rules.json')).id, false);
  await user.click(request('/api/me'));
  await user.click(button(panel, 'Mock this'));
  await expect(field(panel, 'Body')).toBeFocused();
  await expect(field(panel, 'Body')).toContainText('"Ada"');
  await keyboard.press('Control+a');
  await keyboard.insertText('{"name":"Grace"}');
  await user.click(button(panel, 'Save the mock'));
  await expect(panel.getByRole('dialog')).toBeHidden();
  expect([(await call()).json, user.clicks()]).toEqual([{ name: 'Grace' }, 3]);
  await expect(request('/api/me')).toContainText(/16 B.*mocked/);
  await expect(rows(panel, 'Requests')).toHaveCount(3);
  expect((await fetchIn(page, '/old')).text).not.toBe('off');

  await user.click(request('/api/me'));
  await user.click(button(panel, 'Fail'));
  await user.click(button(panel, 'Slow'));
  await expect(button(panel, 'Slow')).toHaveAttribute('aria-pressed', 'true');
  expect(await sluice.explain({ url: `${site.origin}/api/me?_=1766300000000` })).toMatchObject({
    delayMs: 3000,
    after: { response: { status: 500 } },
  });
  expect(user.clicks()).toBe(3);
  await button(panel, 'Slow').click();
  await expect(button(panel, 'Slow')).toHaveAttribute('aria-pressed', 'false');
  expect((await call()).status).toBe(500);
  await expect(request('/api/me')).toContainText('500');
  await request('/api/me').click();
  await expect(button(panel, 'Fail')).toHaveAttribute('aria-pressed', 'true');

  await button(panel, 'Why?').click();
  await expect(region(panel, 'Result')).toContainText('Sluice answers 500.');
  await link(panel, 'fail-me').click();
  await expect(field(region(panel, 'Rule'), 'Status')).toHaveValue('500');

  await load([onRequest('hold', atPath('/held'), pause), mock('other', '/other', '')], 'more.json');
  const held = fetchIn(page, '/held');
  await visit(panel, 'Paused');
  await button(panel, 'Resume').click();
  expect((await held).status).toBe(200);
  await expect(rows(panel, 'Breakpoints')).toHaveCount(1);
  await toggle(panel, '/held').click();
  await expect(toggle(panel, '/held')).not.toBeChecked();
  expect((await fetchIn(page, '/held')).status).toBe(200);

  await visit(panel, 'Traffic');
  await expect(request('/held')).toBeVisible();
  await page.goto(`${site.origin}/next`);
  await expect(panel.getByRole('main')).toContainText('/next');
  await expect(rows(panel, 'Requests').filter({ hasNotText: 'favicon' })).toHaveText([/\/next.*document/]);
});

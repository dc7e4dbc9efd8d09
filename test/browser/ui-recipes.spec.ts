import { send } from '../support/server';
import { button, choose, expect, fetchIn, field, region, rows, test, visit } from './ui-fixtures';

async function cook(ui, recipe, answers) {
  await choose(ui, 'New', recipe);
  const dialog = ui.getByRole('dialog');
  for (const [label, answer] of Object.entries(answers)) {
    await (label === 'Applies to' ? field(dialog, label).selectOption(answer) : field(dialog, label).fill(answer));
  }
  await button(dialog, 'Add rule').click();
  await expect(dialog).toBeHidden();
}

test('a newcomer mocks an API with one click, a URL and Enter', async ({ ui, page, site }) => {
  await ui.getByRole('button', { name: 'Mock an API' }).click();
  await expect(field(ui, 'URL')).toBeFocused();
  await ui.keyboard.type('/api/users\n');
  await expect(region(ui, 'Rule')).toContainText(
    "For requests where the URL contains /api/users and the page's site is localhost or under it: answer 200.",
  );
  expect((await fetchIn(page, '/api/users')).json).toEqual({ ok: true });
  expect(site.received('/api/users')).toEqual([]);
  await expect(rows(ui, 'Rules')).toContainText(['1 hit']);
});

test('a recipe says what is wrong beside the answer, and adds nothing', async ({ ui, sluice }) => {
  await choose(ui, 'New', 'Mock an API');
  await field(ui, 'Status').fill('42');
  await button(ui, 'Add rule').click();
  await expect(field(ui, 'URL')).toHaveAccessibleDescription('Fill this in.');
  await expect(field(ui, 'Status')).toHaveAccessibleDescription(/from 200 to 999/);
  expect(await sluice.rulesets()).toEqual([]);
});

test('patch a field, set a header and block', async ({ ui, page, site }) => {
  site.route('/me', send('{"user":{"plan":"free","id":9007199254740993}}'));
  await cook(ui, 'Patch a JSON field', { URL: '/me', Field: 'user.plan', 'New value': 'pro' });
  await cook(ui, 'Set a header', { URL: site.origin, Header: 'X-Team', Value: 'blue' });
  await cook(ui, 'Block', { URL: '/ads/*.js' });
  expect((await fetchIn(page, '/me')).text).toBe('{"user":{"plan":"pro","id":9007199254740993}}');
  expect((await fetchIn(page, '/echo')).json.headers['x-team']).toBe('blue');
  expect((await fetchIn(page, '/ads/a.js')).status).toBe('failed');
  await expect(rows(ui, 'Rules')).toHaveCount(3);
});

test('allow CORS, with a preflight and credentials', async ({ ui, page, site }) => {
  const call = () =>
    fetchIn(page, `${site.other}/api`, { method: 'PUT', headers: { 'X-A': '1' }, credentials: 'include' });
  expect((await call()).status).toBe('failed');
  await cook(ui, 'Allow CORS', { URL: site.other });
  expect((await call()).json).toMatchObject({ method: 'PUT', headers: { 'x-a': '1' } });
});

test('point production at localhost', async ({ ui, page, site }) => {
  await cook(ui, 'Point production at localhost', { From: `${site.origin}/prod`, To: `${site.other}/dev` });
  const response = await fetchIn(page, '/prod/app?v=1');
  expect(response).toMatchObject({ redirected: false, json: { url: '/dev/app?v=1' } });
});

test('slow and flaky network, and pause and edit', async ({ ui, page }) => {
  await cook(ui, 'Slow and flaky network', { URL: '/flaky', 'Delay (ms)': '20', 'Failures (%)': '100' });
  await expect(region(ui, 'Rule')).toContainText('wait 20 ms, then drop 100% at random');
  expect((await fetchIn(page, '/flaky')).status).toBe('failed');
  await cook(ui, 'Pause and edit', { URL: '/held', 'Applies to': 'Response' });
  const response = fetchIn(page, '/held');
  await visit(ui, 'Paused');
  await field(ui, 'Status').fill('418');
  await button(ui, 'Resume').click();
  expect((await response).status).toBe(418);
});

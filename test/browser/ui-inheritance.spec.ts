import { button, choose, expect, fetchIn, field, region, save, sourceOf, test, toggle, view } from './ui-fixtures';

const deny = (id, tags, pattern) => ({ id, tags, target: 'URI', match: 'CONTAINS', pattern, action: 'DENY' });
const BASE = JSON.stringify({
  rules: [deny(1, ['apply:multi-surface'], 'evil'), deny(2, ['legacy'], 'old'), deny(3, [], 'odd')],
});

async function openChild({ sluice, ui }, text) {
  await sluice.importFiles([
    { name: 'child.json', text },
    { name: 'base.json', text: BASE },
  ]);
  await sluice.setRuleset((await sluice.summaries()).find(({ name }) => name === 'base.json').id, false);
  await ui.getByRole('link', { name: 'child.json' }).click();
  await view(ui, 'Inheritance');
  return region(ui, 'base.json');
}

test('a WAF child disables by id and tag, and rewrites targets with a preview and a reset', async ({
  ui,
  page,
  sluice,
}) => {
  const parent = await openChild({ sluice, ui }, '{ "meta": { "extends": ["./base.json"] }, "rules": [] }');
  const statuses = () =>
    Promise.all(['/?q=evil', '/old', '/odd'].map(async (url) => (await fetchIn(page, url)).status));
  expect(await statuses()).toEqual([200, 403, 403]);
  await toggle(parent, 'Rule 3').click();
  await field(parent, 'legacy').check();
  await button(parent, 'Rewrite them').click();
  await expect(parent).toContainText('1 rewritten');
  await expect(parent).toContainText('2 disabled');
  await expect(parent.getByRole('row').nth(1)).toContainText('URIby tag apply:multi-surfaceURI, ARGS_COMBINED, BODY');
  await expect(field(parent, 'ALL_PARAMS')).toBeChecked();
  await field(parent, 'HEADER').check();
  await expect(parent.getByRole('alert')).toHaveText('HEADER cannot be combined with other targets.');
  await field(parent, 'HEADER').uncheck();
  await save(ui);
  expect(await statuses()).toEqual([403, 200, 200]);

  await button(parent, 'Reset').click();
  await expect(parent).toContainText('0 rewritten');
  await save(ui);
  expect(await statuses()).toEqual([200, 200, 200]);
});

test('a parent is added in the view; deleting it asks first, and the child is flagged and can be mended', async ({
  ui,
  page,
  sluice,
}) => {
  const parent = await openChild({ sluice, ui }, sourceOf([]));
  await choose(ui, 'Extend a ruleset', 'base.json');
  await save(ui);
  expect((await fetchIn(page, '/old')).status).toBe(403);

  await parent.getByRole('link', { name: 'base.json' }).click();
  await expect(ui.getByRole('heading', { name: 'base.json', level: 2 })).toBeVisible();
  await choose(ui, 'File options', 'Delete');
  await expect(ui.getByRole('dialog')).toContainText('child.json');
  await button(ui, 'Go ahead anyway').click();
  await expect(ui.getByText('This ruleset does not load')).toBeVisible();
  await view(ui, 'Inheritance');
  await button(ui, 'Stop extending base.json').click();
  await save(ui);
  await expect(ui.getByText('This ruleset does not load')).toBeHidden();
  expect((await fetchIn(page, '/old')).status).toBe(200);
});

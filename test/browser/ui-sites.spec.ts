import { onPagesOf, onRequest, mock as respond, under } from '../support/rules';
import {
  button,
  choose,
  expect,
  fetchIn,
  field,
  mock,
  previewImport,
  rows,
  sourceOf,
  test,
  view,
  visit,
} from './ui-fixtures';

const isMocked = async (tab, url) => (await fetchIn(tab, url)).text === 'mock';

test('a recipe is limited to the open page’s site, and "All sites" says what it costs', async ({ ui, sluice }) => {
  await choose(ui, 'New', 'Mock an API');
  await field(ui, 'URL').fill('https://api.example.com/users');
  await expect(field(ui, 'Sites')).toHaveValue('localhost');
  await button(ui, 'All sites').click();
  await expect(field(ui, 'Sites')).toHaveAccessibleDescription(/debugging bar/);
  await field(ui, 'Sites').fill('shop.test, @');
  await expect(field(ui, 'Sites')).toHaveAccessibleDescription(/@ is not a site/);
  await field(ui, 'Sites').fill('https://shop.test/cart');
  await button(ui, 'example.com').click();
  await button(ui, 'Add rule').click();
  await expect(rows(ui, 'Rules')).toContainText([/shop\.test.*example\.com/]);
  expect(await sluice.summaries()).toMatchObject([{ attachesEverywhere: false }]);
});

test('the import preview proposes the rules’ sites and the open tab’s', async ({ ui, sluice }) => {
  const own = sourceOf([mock('b', '/b', 'mock')], { sites: ['news.test'] });
  const dialog = await previewImport(ui, {
    'a.json': sourceOf([onRequest('a', under('https://api.shop.test/'), respond())]),
    'b.json': own,
  });
  await expect(field(dialog, 'Sites')).toHaveValue('shop.test, localhost');
  await button(dialog, 'Import').click();
  await expect(dialog).toBeHidden();
  expect((await sluice.summaries()).map(({ sites }) => sites)).toEqual([['shop.test', 'localhost'], ['news.test']]);
});

test('a ruleset that attaches everywhere says so, and offers the sites where it has fired', async ({
  ui,
  page,
  load,
  sluice,
}) => {
  await load([mock('a', '/a', 'mock')]);
  await fetchIn(page, '/a');
  await expect(ui.getByText('rules.json runs on all sites')).toBeVisible();
  await button(ui, 'Limit to localhost').click();
  await expect(ui.getByText('runs on all sites')).toBeHidden();
  await view(ui, 'Sites');
  await expect(field(ui, 'Sites')).toHaveValue('localhost');
  await button(ui, 'All sites').click();
  await button(ui, 'Apply').click();
  await expect.poll(async () => (await sluice.summaries())[0].attachesEverywhere).toBe(true);
});

for (const [kind, rulesetFor] of [
  ['ruleset', (when) => ({ sluice: 1, sites: ['shop.test'], rules: [onRequest('api', when, respond())] })],
  ['rule', (when) => [onRequest('api', onPagesOf('shop.test', when), respond())]],
]) {
  test(`the popup tells of a call that a limited ${kind} missed, and adds the site with one click`, async ({
    popup,
    page,
    open,
    site,
    load,
  }) => {
    const api = `${site.other}/api`;
    await load(rulesetFor(under(api)));
    expect(await isMocked(page, api)).toBe(false);
    await expect(popup.getByText('The rule api did not run, because it is limited to other sites')).toBeVisible();
    await button(popup, 'Add localhost').click();
    await expect(popup.getByText('Added localhost.')).toBeVisible();
    await expect(popup.getByText('did not run')).toBeHidden();
    const [shop, news] = [await open(site.at('shop.test')), await open(site.at('news.test'))];
    expect([await isMocked(page, api), await isMocked(shop, api), await isMocked(news, api)]).toEqual([
      true,
      true,
      false,
    ]);
  });

  test(`the tester gives the ${kind}’s sites as the reason`, async ({ ui, load }) => {
    await load(rulesetFor(under('https://api.test/')));
    await visit(ui, 'Tester');
    await field(ui, 'URL').fill('https://api.test/users');
    await expect(rows(ui, 'Verdicts')).toContainText([/only for pages of shop\.test/]);
    await button(ui, 'Add api.test').click();
    await expect(ui.getByText('Sluice answers 200.')).toBeVisible();
  });
}

import { readFile } from 'node:fs/promises';
import { makeFolder } from '../support/folder';
import { openPanel } from '../support/panel';
import { test as base, expect } from './fixtures';

export { fetchIn } from './fixtures';
export { expect };

export const button = (scope, name) => scope.getByRole('button', { name, exact: true });
export const link = (scope, name) => scope.getByRole('link', { name, exact: true });
export const toggle = (scope, name) => scope.getByRole('switch', { name, exact: true });
export const field = (scope, label) => scope.getByLabel(label, { exact: true });
export const region = (scope, name) => scope.getByRole('region', { name, exact: true });
export const rows = (scope, name) => scope.getByRole('list', { name, exact: true }).getByRole('listitem');

export async function view(ui, name) {
  const views = ui.getByRole('navigation', { name: 'Views of this file' });
  await views.getByRole('link').first().waitFor();
  await ((await link(views, name).count()) > 0 ? link(views, name).click() : choose(views, 'More', name));
}
/** Unfolds the rule's own "More options". */
export async function unfold(pane) {
  const more = pane.locator('.form > section > details');
  if (!(await more.evaluate(({ open }) => open))) await more.locator('> summary').click();
  return pane;
}
export const visit = (ui, name) => ui.getByRole('navigation', { name: 'Pages' }).getByRole('link', { name }).click();

export async function choose(scope, menu, item) {
  await button(scope, menu).click();
  await scope.getByRole('menu').getByLabel(item, { exact: true }).click();
}

export const saved = (ui) => expect(ui.getByRole('status').filter({ hasText: /^Saved$/ })).toBeVisible();

export async function save(ui) {
  await button(ui, 'Save').click();
  await saved(ui);
}

export async function openRule(ui, text) {
  await rows(ui, 'Rules').getByRole('button').filter({ hasText: text }).click();
  return region(ui, 'Rule');
}

/** `files` maps names to contents, or is the path of a folder. */
export async function pick(ui, open, files) {
  const [chooser] = await Promise.all([ui.waitForEvent('filechooser'), open()]);
  if (typeof files === 'string') return chooser.setFiles(files);
  // Playwright is slow to hand a large buffer to a page, and quick with a path.
  const folder = makeFolder();
  ui.once('close', folder.remove);
  await chooser.setFiles(Object.entries(files).map(([name, content]) => folder.write(name, content)));
}

export async function previewImport(ui, files) {
  await pick(ui, () => choose(ui, 'Import', typeof files === 'string' ? 'A folder…' : 'Files…'), files);
  return ui.getByRole('dialog');
}

export async function downloaded(ui, start) {
  const [download] = await Promise.all([ui.waitForEvent('download'), start()]);
  return readFile(await download.path(), 'utf8');
}

export const onPath = (value) => ({ field: 'path', op: 'prefix', value });
export const mock = (id, path, body, more = {}) => ({
  id,
  when: onPath(path),
  do: [{ type: 'respond', body }],
  ...more,
});
export const sourceOf = (rules, more = {}) => JSON.stringify({ sluice: 1, ...more, rules }, null, 2);

/** `ui` is the workbench, open beside `page`. An uncaught error in either of the extension's pages fails the test. */
export const test = base.extend({
  show: async ({ context, extensionUrl, page: _ }, use) => {
    const errors = [];
    await use(async (path) => {
      const shown = await context.newPage();
      shown.on('pageerror', (error) => errors.push(error.message));
      await shown.goto(extensionUrl(path));
      return shown;
    });
    expect(errors).toEqual([]);
  },
  ui: async ({ show }, use) => use(await show('options/index.html')),
  panel: async ({ page, extensionUrl }, use) => {
    const panel = await openPanel(page, extensionUrl('').slice(0, -1));
    const errors = [];
    panel.page().on('pageerror', ({ stack }) => stack?.includes('chrome-extension:') && errors.push(stack));
    await use(panel);
    expect(errors).toEqual([]);
  },
  popup: async ({ show, page, tabId }, use) => use(await show(`popup/index.html?tab=${await tabId(page)}`)),
});

import { mkdir, writeFile } from 'node:fs/promises';
import {
  button,
  choose,
  downloaded,
  expect,
  fetchIn,
  field,
  mock,
  openRule,
  pick,
  previewImport,
  region,
  rows,
  save,
  saved,
  sourceOf,
  test,
  toggle,
  view,
  visit,
} from './ui-fixtures';

const answerOf = (page) => async () => (await fetchIn(page, '/a')).text;

async function retype(ui, body) {
  await field(await openRule(ui, '/a'), 'Body').fill(body);
}

test('rulesets are renamed, duplicated, reordered, switched, exported, deleted and brought back', async ({
  ui,
  page,
  load,
}) => {
  const text = sourceOf([mock('a', '/a', 'one')]);
  await load(text, 'one.json');
  await load([mock('a', '/a', 'two')], 'two.json');
  await choose(ui, 'File options', 'Rename');
  await field(ui, 'File name').fill('two.json');
  await button(ui, 'Rename').click();
  await expect(field(ui, 'File name')).toHaveAccessibleDescription(/exists already/);
  await field(ui, 'File name').fill('team/first.json');
  await button(ui, 'Rename').click();
  await expect(ui.getByRole('heading', { name: 'team/first.json' })).toBeVisible();
  expect(await downloaded(ui, () => choose(ui, 'File options', 'Export'))).toBe(text);

  await choose(ui, 'Order of two.json', 'Move up');
  await expect.poll(answerOf(page)).toBe('two');
  await toggle(ui, 'Ruleset two.json').click();
  await expect.poll(answerOf(page)).toBe('one');
  await choose(ui, 'File options', 'Delete');
  await expect.poll(answerOf(page)).toContain('"url":"/a"');
  await button(ui, 'Undo').click();
  await expect.poll(answerOf(page)).toBe('one');
  await choose(ui, 'File options', 'Duplicate');
  await expect(rows(ui, 'Rulesets')).toHaveCount(3);
});

test('the import preview shows format, rules, scripts, replacements and errors before anything is on', async ({
  ui,
  page,
  load,
}) => {
  await load([mock('a', '/a', 'old')]);
  const script = { id: 's', enabled: false, do: [{ type: 'script', source: 'function onRequest() {}' }] };
  const dialog = await previewImport(ui, {
    'rules.json': Buffer.from(`\uFEFF${sourceOf([mock('a', '/a', '新'), script])}`, 'utf16le'),
    'bad.json': sourceOf([{ id: 'b', do: [{ type: 'delay' }] }]),
  });
  const card = region(dialog, 'rules.json');
  for (const text of ['Sluice', 'replaces the stored file', 'It runs a script', 'the path starts with /a: answer 200.'])
    await expect(card).toContainText(text);
  await expect(rows(dialog, 'Problems')).toContainText([/"ms" is missing.*bad\.json:\d+/]);
  expect(await answerOf(page)()).toBe('old');
  await button(dialog, 'Import').click();
  await expect.poll(answerOf(page)).toBe('新');
});

test('files are imported by drop and by paste, on or off', async ({ ui, page }) => {
  const dataTransfer = await ui.evaluateHandle(
    (text) => {
      const data = new DataTransfer();
      data.items.add(new File([text], 'dropped.json'));
      return data;
    },
    sourceOf([mock('a', '/a', 'dropped')]),
  );
  await expect(ui.getByRole('list', { name: 'Recipes' })).toBeVisible();
  await ui.getByRole('main').dispatchEvent('drop', { dataTransfer });
  await field(ui, 'Switch on after importing').uncheck();
  await button(ui.getByRole('dialog'), 'Import').click();
  await expect(toggle(ui, 'Ruleset dropped.json')).not.toBeChecked();

  await choose(ui, 'Import', 'Pasted text…');
  await field(ui, 'Text').fill(sourceOf([mock('a', '/a', 'pasted')]));
  await button(ui, 'Preview').click();
  await button(ui.getByRole('dialog'), 'Import').click();
  await expect.poll(answerOf(page)).toBe('pasted');
});

test('a folder keeps its paths, picked or dropped, and its data files can be edited', async ({ ui, page }, info) => {
  const folder = info.outputPath('team');
  await mkdir(`${folder}/mocks`, { recursive: true });
  await writeFile(`${folder}/mocks/a.txt`, 'from disk');
  await writeFile(
    `${folder}/rules.json`,
    sourceOf([{ ...mock('a', '/a'), do: [{ type: 'respond', file: './mocks/a.txt' }] }]),
  );
  await button(await previewImport(ui, folder), 'Import').click();
  await expect.poll(answerOf(page)).toBe('from disk');
  await ui.getByRole('link', { name: 'team/mocks/a.txt' }).click();
  await expect(ui.getByText('Used by team/rules.json.')).toBeVisible();
  await field(ui, 'Source').fill('edited');
  await save(ui);
  expect(await answerOf(page)()).toBe('edited');

  const session = await ui.context().newCDPSession(ui);
  const data = { items: [], files: [folder], dragOperationsMask: 1 };
  for (const type of ['dragEnter', 'dragOver', 'drop'])
    await session.send('Input.dispatchDragEvent', { type, x: 600, y: 300, data });
  await expect(region(ui.getByRole('dialog'), 'team/mocks/a.txt')).toContainText('replaces the stored file');
  await button(ui.getByRole('dialog'), 'Import').click();
  await expect.poll(answerOf(page)).toBe('from disk');
});

test('an earlier version is restored from the history', async ({ ui, page, load }) => {
  await load([mock('a', '/a', 'one')]);
  await retype(ui, 'two');
  await save(ui);
  await view(ui, 'History');
  await expect(rows(ui, 'Versions')).toHaveCount(2);
  await expect(ui.getByRole('insertion')).toContainText('"one"');
  await button(ui, 'Restore').click();
  await expect(rows(ui, 'Versions')).toHaveCount(3);
  expect(await answerOf(page)()).toBe('one');
});

test('a draft survives a closed tab', async ({ ui, page, load, show, sluice }) => {
  const { id } = await load([mock('a', '/a', 'one')]);
  await retype(ui, 'unsaved');
  await ui.close({ runBeforeUnload: true });
  await expect.poll(() => sluice.draft(id)).not.toBeNull();
  const again = await show('options/index.html');
  await expect(again.getByText('Your unsaved edits from last time are back.')).toBeVisible();
  expect(await answerOf(page)()).toBe('one');
  await save(again);
  expect(await answerOf(page)()).toBe('unsaved');
});

test('two pages that edit one ruleset get a conflict notice, and an idle page follows', async ({
  ui,
  page,
  load,
  show,
}) => {
  await load([mock('a', '/a', 'one')]);
  const other = await show('options/index.html');
  await openRule(other, '/a');
  await retype(ui, 'mine');
  await retype(other, 'theirs');
  await save(other);
  await expect(ui.getByText('This file was changed elsewhere while you were editing it.')).toBeVisible();
  await button(ui, 'Save').click();
  await expect(ui.getByRole('dialog').getByRole('deletion')).toContainText('theirs');
  expect(await answerOf(page)()).toBe('theirs');
  await button(ui, 'Save mine').click();
  await saved(ui);
  expect(await answerOf(page)()).toBe('mine');
  await expect(field(other, 'Body')).toHaveText('mine');
});

test('a write that fails is not shown as saved', async ({ ui, page, load, running }) => {
  await load([mock('a', '/a', 'one')]);
  await retype(ui, 'two');
  const worker = await running.worker();
  await worker.evaluate(() => {
    globalThis.put = IDBObjectStore.prototype.put;
    IDBObjectStore.prototype.put = () => {
      throw new DOMException('Full.', 'QuotaExceededError');
    };
  });
  try {
    await button(ui, 'Save').click();
    await expect(ui.getByRole('alert')).toContainText('quota is full');
    await expect(ui.getByText('Unsaved changes')).toBeVisible();
    expect(await answerOf(page)()).toBe('one');
  } finally {
    await worker.evaluate(() => {
      IDBObjectStore.prototype.put = globalThis.put;
    });
  }
  await save(ui);
  expect(await answerOf(page)()).toBe('two');
});

test('a backup restores everything, and is recognised among imports', async ({ ui, page, load, sluice }) => {
  await load([mock('a', '/a', 'one')]);
  await visit(ui, 'Settings');
  const backup = await downloaded(ui, () => button(ui, 'Save a backup').click());
  for (const open of [
    () => button(ui, 'Restore a backup').click(),
    () => visit(ui, 'Rules').then(() => button(ui, 'Import files').click()),
  ]) {
    await sluice.removeAll();
    await pick(ui, open, { 'backup.json': backup });
    await button(ui, 'Restore').click();
    await expect.poll(answerOf(page)).toBe('one');
  }
});

test('settings are checked as they are typed, and change traffic', async ({ ui, page, load }) => {
  await load([{ ...mock('a', '/a', 'office'), when: { field: 'clientIp', op: 'cidr', value: '10.0.0.0/8' } }]);
  await visit(ui, 'Settings');
  await field(ui, 'Client address').fill('10.1');
  await expect(field(ui, 'Client address')).toHaveAccessibleDescription('Not an IP address.');
  await field(ui, 'Client address').fill('10.1.2.3');
  await ui.keyboard.press('Enter');
  await expect.poll(answerOf(page)).toBe('office');
});

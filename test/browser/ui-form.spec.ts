import { labelOf } from '../../options/form/labels';
import { ACTIONS } from '../../src/rules/actions';
import { STEPS } from '../../src/rules/steps';
import {
  button,
  choose,
  expect,
  fetchIn,
  field,
  mock,
  openRule,
  region,
  rows,
  save,
  saved,
  sourceOf,
  test,
  toggle,
  unfold,
  view,
} from './ui-fixtures';

const group = (scope, name) => scope.getByRole('group', { name, exact: true });

test('a rule with nested groups is built in the form, and acts', async ({ ui, page }) => {
  await choose(ui, 'New', 'Empty ruleset');
  await button(ui, 'Create').click();
  await choose(ui, 'Add rule', 'Blank rule');
  const form = region(ui, 'Rule');
  await field(form, 'Value').fill('/pay');
  await button(form, 'Add group').click();
  const inner = group(form, 'Condition group').last();
  await field(inner, 'Field').selectOption('Request JSON');
  await field(inner, 'JSON Pointer').fill('/amount');
  await field(inner, 'Operator').selectOption('is more than');
  await field(inner, 'Value').pressSequentially('99.50');
  await button(inner, 'Add condition').click();
  const last = group(inner, 'Condition').last();
  await field(last, 'Field').selectOption('Method');
  await field(last, 'Value').fill('POST');
  await choose(last, 'Condition options', 'Negate');
  await choose(form, 'Add action', 'Respond with a mock');
  const action = group(form, 'Action 1');
  await field(action, 'Status').fill('402');
  await button(action, 'Add : Headers').click();
  await field(action, 'Name').pressSequentially('X-Why');
  await field(action, 'Value').fill('limit');
  await field(action, 'Body').fill('{ "id": 9007199254740993 }');
  await expect(form).toContainText(
    'the URL contains /pay and (/amount in the request JSON is more than 99.50 or not (the method is POST)): answer 402.',
  );
  await save(ui);

  const pay = (amount) => fetchIn(page, '/pay', { method: 'POST', body: JSON.stringify({ amount }) });
  expect(await pay(100)).toMatchObject({ status: 402, headers: { 'x-why': 'limit' }, text: '{"id":9007199254740993}' });
  expect((await pay(99)).status).toBe(200);
  expect((await fetchIn(page, '/pay')).status).toBe(402);
  await expect(form).toContainText('It runs through the debugger.');
});

test('a form edit changes one value and keeps the comments; the source shows it', async ({
  ui,
  page,
  load,
  sluice,
}) => {
  const text = `{ "sluice": 1, // Mine.
    "rules": [
      /* Slow. */ { "id": "a", "priority": 1.50, "do": [{ "type": "setHeader", "name": "X-A", "value": "old" /* why */ }] },
    ] }`;
  const { id } = await load(text);
  await field(await openRule(ui, 'X-A: old'), 'Value').fill('new');
  await view(ui, 'Source');
  await expect(field(ui, 'Source')).toContainText('"new" /* why */');
  await ui.keyboard.press('Control+s');
  await saved(ui);
  expect((await sluice.exportRuleset(id)).text).toBe(text.replace('old', 'new'));
  expect((await fetchIn(page, '/x')).json.headers['x-a']).toBe('new');
});

test('problems show beside the input, and such a rule is not saved', async ({ ui, page, load }) => {
  await load([mock('a', '/a', 'kept')]);
  const form = await openRule(ui, '/a');
  await field(form, 'Operator').selectOption('matches the regex');
  await field(form, 'Value').fill('(');
  await expect(field(form, 'Value')).toHaveAccessibleDescription(/Not a valid regular expression/);
  await button(ui, 'Save').click();
  await expect(ui.getByRole('alert').filter({ hasText: 'Not saved.' })).toBeVisible();
  await expect(field(form, 'Value')).toHaveValue('(');

  await field(form, 'Value').fill('^/a');
  await field(form, 'Body as').selectOption('JSON');
  await field(form, 'Body').fill('{ "half": ');
  await expect(form).toContainText('This is not valid JSON yet.');
  await button(ui, 'Save').click();
  await expect(ui.getByText('Not saved: an input is marked as unfinished.')).toBeVisible();
  expect((await fetchIn(page, '/a')).text).toBe('kept');
});

test('every property of every action and step has a control', async ({ ui, load }) => {
  await load([{ id: 'a', when: { field: 'url', op: 'exists' }, do: [] }]);
  const form = await openRule(ui, 'log it');
  const expectControls = async (card, schema) => {
    for (const more of await card.getByText('More options').all()) await more.click();
    for (const key of Object.keys(schema.shape).filter((name) => name !== 'type'))
      await expect(card).toContainText(labelOf(key));
  };
  for (const [type, { schema }] of Object.entries(ACTIONS)) {
    await choose(form, 'Add action', labelOf(type));
    await expectControls(group(form, 'Action 1'), schema);
    await button(form, 'Remove: Action 1').click();
  }
  await choose(form, 'Condition options', 'Transform the value first');
  for (const [type, { schema }] of STEPS) {
    await field(form, 'Step').selectOption(type);
    await expectControls(group(form, 'Step 1'), schema);
  }
});

test('named values and the ruleset’s own properties are edited in forms', async ({ ui, page, load }) => {
  await load([mock('a', '/a', 'hello {{who}}')]);
  const form = await openRule(ui, '/a');
  await form.getByText('More options').last().click();
  const values = group(form, 'Named values');
  await button(values, 'Add : Named values').click();
  await field(values, 'Name').fill('who');
  await field(values, 'Field').selectOption('Query string');
  await choose(values, 'Add step', 'Upper case');
  await save(ui);
  expect((await fetchIn(page, '/a?ada')).text).toBe('hello ADA');

  await view(ui, 'Properties');
  await button(ui, 'Add : Sites').click();
  await field(ui, 'Sites 1').fill('elsewhere.test');
  await save(ui);
  expect((await fetchIn(page, '/a')).json.url).toBe('/a');
});

test('the list switches, reorders, duplicates, searches, deletes and undoes', async ({ ui, page, load }) => {
  await load([mock('first', '/a', 'one'), mock('second', '/a', 'two')]);
  const answer = async () => (await fetchIn(page, '/a')).text;
  await toggle(ui, 'Rule first').click();
  await expect.poll(answer).toBe('two');
  await toggle(ui, 'Rule first').click();
  await expect.poll(answer).toBe('one');
  await rows(ui, 'Rules').last().dragTo(rows(ui, 'Rules').first());
  await expect.poll(answer).toBe('two');
  await choose(ui, 'Options for second', 'Delete');
  await expect.poll(answer).toBe('one');
  await button(ui, 'Undo').click();
  await expect.poll(answer).toBe('two');
  await choose(ui, 'Options for first', 'Duplicate');
  await expect(field(await unfold(region(ui, 'Rule')), 'ID')).toHaveValue('first-copy');
  await field(ui, 'Search rules').fill('ONE answer');
  await expect(rows(ui, 'Rules')).toContainText(['first', 'first-copy']);
  await expect(rows(ui, 'Rules')).toHaveCount(2);
});

test('the keyboard alone moves through a long list, reorders and edits', async ({ ui, page, load }) => {
  await load(Array.from({ length: 300 }, (_, index) => mock(`r${index}`, '/a', `body ${index}`)));
  await expect(rows(ui, 'Rules').first()).toBeVisible();
  expect(await rows(ui, 'Rules').count()).toBeLessThan(40);
  const press = async (...keys) => {
    for (const key of keys) await ui.keyboard.press(key);
  };
  await press('/', 'Tab', 'Tab', 'Tab', 'End');
  await expect(field(ui, 'Body')).toHaveText('body 299');
  await press('Home', 'ArrowDown', 'Alt+ArrowUp');
  await expect.poll(async () => (await fetchIn(page, '/a')).text).toBe('body 1');
  await expect(
    rows(ui, 'Rules')
      .first()
      .getByText(/^[1-9]\d* hit/),
  ).toBeVisible();
  const name = field(region(ui, 'Rule'), 'Name');
  for (let tabs = 0; tabs < 40 && !(await name.evaluate((input) => input === document.activeElement)); tabs++)
    await press('Tab');
  await expect(name).toBeFocused();
  await ui.keyboard.type('best');
  await press('Control+s');
  await saved(ui);
  await fetchIn(page, '/a');
  await press('Alt+2');
  await expect(rows(ui, 'Requests').last()).toContainText('best');
});

test('the source editor places problems, and completes from the schema', async ({ ui, page, load }) => {
  await load([mock('a', '/a', 'kept')]);
  await view(ui, 'Source');
  const source = field(ui, 'Source');
  await source.fill(sourceOf([{ id: 'a', do: [{ type: 'delay', ms: 'soon' }] }]));
  await expect(rows(ui, 'Problems')).toContainText([
    'Expected a number, found "soon". rules.json:9:17 /rules/0/do/0/ms',
  ]);
  await button(ui, 'Save').click();
  await expect(ui.getByText('Not saved.')).toBeVisible();
  expect((await fetchIn(page, '/a')).text).toBe('kept');

  await source.fill('{ "sluice": 1, "rules": [{ "id": "a", "do": [{ "type": \n}] }] }');
  await source.press('Control+Home');
  await source.press('End');
  await source.pressSequentially('"blo');
  await ui.getByRole('option', { name: /^block/ }).click();
  await save(ui);
  expect((await fetchIn(page, '/a')).status).toBe('failed');
});

test('a ruleset in another language is listed, and editing converts it and keeps the original', async ({
  ui,
  page,
  load,
  sluice,
}) => {
  const rule = {
    id: 'old',
    match: { allOf: [{ type: 'url', mode: 'regex', pattern: '/old' }] },
    action: { respond: { status: 201, body: 'x' } },
  };
  const text = JSON.stringify({ version: '1.0', rules: [rule] });
  const { id } = await load(text, 'tool.json');
  await button(await openRule(ui, 'Mock 201'), 'Edit in the form').click();
  await button(ui, 'Convert').click();
  await field(ui, 'Status').fill('202');
  await save(ui);
  expect((await fetchIn(page, '/old')).status).toBe(202);
  expect(await sluice.summaries()).toMatchObject([
    { name: 'tool.sluice.json', on: true },
    { name: 'tool.json', on: false },
  ]);
  expect((await sluice.exportRuleset(id)).text).toBe(text);
});

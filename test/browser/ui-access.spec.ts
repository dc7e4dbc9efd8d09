import AxeBuilder from '@axe-core/playwright';
import {
  button,
  choose,
  expect,
  fetchIn,
  field,
  mock,
  onPath,
  openRule,
  previewImport,
  region,
  rows,
  sourceOf,
  test,
  unfold,
  view,
  visit,
} from './ui-fixtures';

const RICH = {
  id: 'rich',
  tags: ['apply:multi-surface'],
  let: { who: { field: 'query', key: 'who', transform: [{ type: 'lower' }] } },
  when: { all: [onPath('/rich'), { any: [{ not: { field: 'method', op: 'in', value: ['PUT'] } }] }] },
  do: [
    { type: 'alert' },
    { type: 'patchJson', patch: [{ op: 'add', path: '/a', value: 1 }] },
    { type: 'setHeader', name: 'X-A', value: '1' },
    { type: 'replay', responses: [{ headers: { A: 'b' }, json: { a: [1, true] } }] },
  ],
};

/** Only the colours differ in the dark. */
async function expectAccessible(shown, name, colorScheme) {
  await shown.emulateMedia({ colorScheme });
  const axe = new AxeBuilder({ page: shown }).setLegacyMode();
  const { violations } = await (colorScheme === 'dark' ? axe.withRules('color-contrast') : axe).analyze();
  const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
  expect
    .soft(
      serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`)),
      name,
    )
    .toEqual([]);
  const overflowing = await shown.evaluate(() =>
    [...document.querySelectorAll('html, .pane, .sheet, .toolbar, .question, dialog, .files, :is(.form, .menu) .help')]
      .filter((box) => box.scrollWidth > box.clientWidth + 1)
      .map((box) => box.className),
  );
  expect.soft(overflowing, name).toEqual([]);
}

test('axe finds nothing serious in any view, light or dark, and each fits 800 px', async ({
  ui,
  popup,
  page,
  load,
}) => {
  test.slow();
  await ui.setViewportSize({ width: 800, height: 900 });
  const check = async (name, sign, shown = ui) => {
    await shown.bringToFront();
    await expect(sign.first()).toBeVisible();
    for (const colorScheme of ['dark', 'light']) await expectAccessible(shown, `${name}, ${colorScheme}`, colorScheme);
  };
  await check('welcome', rows(ui, 'Recipes'));
  await choose(ui, 'New', 'Mock an API');
  await button(ui, 'Add rule').click();
  await check('recipe', ui.getByRole('alert'));
  await button(ui, 'Cancel').click();
  for (const [name, text] of Object.entries({
    Traffic: 'No traffic yet',
    Paused: 'Nothing is paused',
    Tester: 'What would happen',
    Settings: 'Client address',
  })) {
    await visit(ui, name);
    await check(`empty ${name}`, ui.getByText(text));
  }

  await load([
    RICH,
    { id: 'hold', when: onPath('/held'), do: [{ type: 'pause' }] },
    mock('off', '/off', 'x', { enabled: false }),
  ]);
  await load(sourceOf([], { extends: ['rules.json'], disableById: ['hold'] }), 'child.json');
  await fetchIn(page, '/rich');
  const held = fetchIn(page, '/held', { method: 'POST', body: '{"a":1}' });
  await visit(ui, 'Rules');
  await field(await unfold(await openRule(ui, '/rich')), 'ID').fill('');
  await check('form', ui.getByRole('alert'));
  await button(ui, 'Add action').click();
  await check('menu', ui.getByRole('menuitem'));
  await ui.keyboard.press('Escape');
  for (const [name, sign] of Object.entries({
    Source: rows(ui, 'Problems'),
    Profiles: button(ui, 'Add a profile'),
    Properties: field(ui, 'Meta'),
    History: ui.getByRole('insertion'),
  })) {
    await view(ui, name);
    await check(name, sign);
  }
  await ui.getByRole('link', { name: 'child.json' }).click();
  await check('inherited rules', rows(ui, 'Rules'));
  await view(ui, 'Inheritance');
  await button(ui, 'Rewrite them').click();
  await check('inheritance', ui.getByText('1 rewritten'));
  await previewImport(ui, { 'rules.json': sourceOf([RICH]), 'bad.json': '{' });
  await check('import', region(ui, 'rules.json'));
  await button(ui, 'Cancel').click();
  await visit(ui, 'Traffic');
  await rows(ui, 'Requests').first().click();
  await check('traffic', button(ui, 'Why?'));
  await button(ui, 'Mock this').click();
  await check('mock', field(ui, 'Body'));
  await button(ui, 'Cancel').click();
  await button(ui, 'Why?').click();
  await check('tester', rows(ui, 'Verdicts'));
  await visit(ui, 'Paused');
  await check('paused', field(ui, 'Body'));
  await check('popup', button(popup, 'Show paused'), popup);
  await button(popup, 'Rule for this site').click();
  await check('quick rule', field(popup, 'Status'), popup);
  await button(popup, 'Cancel').click();
  await ui.bringToFront();
  await button(ui, 'Abort').click();
  await held;
});

test('the pages speak Chinese, down to a rule’s sentence and its problems', async ({ ui, page }) => {
  await visit(ui, 'Settings');
  await field(ui, 'Language').selectOption('简体中文');
  try {
    await ui.getByRole('link', { name: '规则' }).click();
    await ui.getByRole('button', { name: '模拟 API' }).click();
    await field(ui, 'URL').fill('/zh');
    await button(ui, '添加规则').click();
    await expect(region(ui, '规则')).toContainText(
      '当请求满足“URL 包含 /zh，且页面的站点 属于域名 localhost”时：应答 200。',
    );
    await expect(region(ui, '规则')).toContainText('模拟需要调试器');
    await field(ui, '状态码').fill('1');
    await expect(field(ui, '状态码')).toHaveAccessibleDescription('不能小于 200。');
    expect((await fetchIn(page, '/zh')).json).toEqual({ ok: true });
  } finally {
    await ui.evaluate(() => localStorage.clear());
  }
});

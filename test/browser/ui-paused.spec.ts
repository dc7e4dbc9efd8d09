import { button, expect, fetchIn, field, onPath, rows, test, visit } from './ui-fixtures';

test.beforeEach(async ({ ui, load }) => {
  await load([{ id: 'hold', when: onPath('/held'), do: [{ type: 'pause', timeoutMs: 600_000 }] }]);
  await visit(ui, 'Paused');
});

test('a held request shows its countdown, and goes on with its edits', async ({ ui, page, site }) => {
  const response = fetchIn(page, '/held', { method: 'POST', headers: { 'X-Old': '1' }, body: '{"a":1}' });
  await expect(rows(ui, 'Held requests')).toHaveText([/POST \/held.*\d+:\d\d left/]);
  await expect(ui).toHaveTitle(/^\(1\)/);
  await expect(field(ui, 'Body')).toContainText('"a": 1');
  await field(ui, 'URL').fill('nowhere');
  await button(ui, 'Resume').click();
  await expect(field(ui, 'URL')).toHaveAccessibleDescription('Not an http or https address.');
  await field(ui, 'URL').fill(`${site.origin}/changed`);
  await field(ui, 'Method').fill('PUT');
  await field(ui, 'Headers').fill((await field(ui, 'Headers').inputValue()).replace(/x-old: 1/i, 'X-New: 2'));
  await field(ui, 'Body').fill('{"a":2}');
  await ui.keyboard.press('Control+Enter');
  const { json } = await response;
  expect(json).toMatchObject({ method: 'PUT', url: '/changed', body: '{"a":2}', headers: { 'x-new': '2' } });
  expect(json.headers).not.toHaveProperty('x-old');
  await expect(ui.getByText('Nothing is paused')).toBeVisible();
});

test('a body that is not touched goes on byte for byte, whether JSON or binary', async ({ ui, page, site }) => {
  for (const bytes of [[...Buffer.from('{"a":1.10}')], [0, 255, 128, 13]]) {
    const done = page.evaluate(
      (bytes) => fetch('/held', { method: 'POST', body: new Uint8Array(bytes) }).then(() => {}),
      bytes,
    );
    await field(ui, 'Method').fill('PUT');
    await button(ui, 'Resume').click();
    await done;
    expect(site.received('/held').at(-1)).toMatchObject({ method: 'PUT', bytes: Buffer.from(bytes) });
    await expect(ui.getByText('Nothing is paused')).toBeVisible();
  }
});

test('held requests are answered, aborted and released together', async ({ ui, page }) => {
  const responses = [];
  for (const count of [1, 2, 3, 4]) {
    responses.push(fetchIn(page, `/held/${count}`));
    await expect(rows(ui, 'Held requests')).toHaveCount(count);
  }
  await button(ui, 'Answer…').click();
  await field(ui, 'Status').fill('418');
  await field(ui, 'Body').fill('{"tea":true}');
  await button(ui, 'Send the answer').click();
  await expect(rows(ui, 'Held requests')).toHaveCount(3);
  await button(ui, 'Abort').click();
  await expect(rows(ui, 'Held requests')).toHaveCount(2);
  await button(ui, 'Release all').click();
  expect(await Promise.all(responses)).toMatchObject([
    { status: 418, json: { tea: true } },
    { status: 'failed' },
    { status: 200 },
    { status: 200 },
  ]);
});

import { WebSocketServer } from 'ws';
import {
  button,
  choose,
  expect,
  fetchIn,
  field,
  onPath,
  openRule,
  region,
  rows,
  save,
  test,
  unfold,
  visit,
} from './ui-fixtures';

test('a script is written in the form, and its output shows in the log and the tester with its line', async ({
  ui,
  page,
  load,
}) => {
  await load([{ id: 'signed', when: onPath('/signed'), do: [] }]);
  const form = await openRule(ui, '/signed');
  await choose(form, 'Add action', 'Script');
  await expect(form.locator('.token-keyword').first()).toHaveText('function');
  await save(ui);
  await field(form, 'Script').fill('function onRequest() {\n  return )\n}');
  await expect(form.getByRole('alert')).toContainText(/line 2/i);
  await field(form, 'Script').fill(
    `function onRequest() {\n  console.log('hello');\n  return { action: 'respond', body: 'by script' };\n}`,
  );
  await save(ui);
  expect((await fetchIn(page, '/signed')).text).toBe('by script');

  await visit(ui, 'Traffic');
  await rows(ui, 'Requests').click();
  await expect(region(ui, 'Script output')).toContainText(/hello.*line 2/);
  await button(ui, 'Why?').click();
  await expect(region(region(ui, 'Result'), 'Script output')).toContainText(/hello.*line 2/);
});

test('a message rule is made in the form; its message is held, edited, and logged', async ({
  ui,
  page,
  site,
  load,
}) => {
  new WebSocketServer({ server: site.http }).on('connection', (socket) =>
    socket.on('message', (data) => socket.send(`echo ${data}`)),
  );
  await load([{ id: 'talk', enabled: false, when: { field: 'body', op: 'equals', value: 'ping' }, do: [] }]);
  const form = await openRule(ui, 'ping');
  await field(await unfold(form), 'Stage').selectOption('WebSocket message');
  await choose(form, 'Add action', 'Pause');
  await button(form, 'Switch on').click();
  await save(ui);
  await page.reload();
  const echo = page.evaluate(
    () =>
      new Promise((resolve) => {
        const socket = new WebSocket(`ws://${location.host}/talk`);
        socket.onopen = () => socket.send('ping');
        socket.onmessage = ({ data }) => resolve(data);
      }),
  );
  await visit(ui, 'Paused');
  await expect(ui.getByRole('form', { name: 'Held request' })).toContainText('Outgoing');
  await field(ui, 'Body').fill('pong');
  await button(ui, 'Resume').click();
  expect(await echo).toBe('echo pong');

  await visit(ui, 'Traffic');
  await field(ui, 'Show').selectOption('WebSocket messages');
  await rows(ui, 'Requests').click();
  await expect(ui.getByRole('deletion')).toHaveText('ping');
  await expect(ui.getByRole('insertion')).toHaveText('pong');
});

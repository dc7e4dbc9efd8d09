import { atPath, block, mock, onRequest, onResponse, pause, setHeader, under } from '../support/rules';
import { send } from '../support/server';
import { expect, fetchIn, test } from './fixtures';

const source = (rules, more = {}) => JSON.stringify({ sluice: 1, ...more, rules });
const answering = (text, more) => source([onRequest('api', atPath('/api'), mock(text))], more);
const textAt = async (page) => (await fetchIn(page, '/api')).text;
const firstHeld = async (sluice) => {
  await expect.poll(() => sluice.paused()).toHaveLength(1);
  return (await sluice.paused())[0];
};

test('saving a parent updates its child, and a change that would break the child says so first', async ({
  page,
  sluice,
}) => {
  const { rulesets } = await sluice.importFiles([
    { name: 'team/base.json', text: answering('one') },
    {
      name: 'mine.json',
      text: source([onRequest('own', atPath('/own'), block)], {
        extends: ['./team/base.json'],
        duplicatePolicy: 'error',
      }),
    },
  ]);
  const [base, child] = ['team/base.json', 'mine.json'].map((name) => rulesets.find((one) => one.name === name));
  expect([base.on, child.on, await textAt(page)]).toEqual([false, true, 'one']);
  expect((await sluice.saveRuleset({ id: base.id, text: answering('two') })).done).toBe(true);

  const clashing = source([onRequest('own', undefined, block)]);
  const refused = { done: false, breaks: [{ name: 'mine.json' }] };
  expect(await sluice.saveRuleset({ id: base.id, text: clashing })).toMatchObject(refused);
  expect(await sluice.renameRuleset(base.id, 'base.json')).toMatchObject(refused);
  expect(await sluice.removeRuleset(base.id)).toMatchObject(refused);
  const { problems } = await sluice.importFiles([
    { name: base.name, text: clashing },
    { name: 'fine.json', text: source([]) },
  ]);
  expect(problems).toMatchObject([{ file: base.name, message: expect.stringContaining('would break mine.json') }]);
  expect([await textAt(page), (await sluice.summaries()).length]).toEqual(['two', 3]);

  await sluice.removeRuleset(base.id, true);
  expect((await sluice.ruleset(child.id)).damaged).toContain('is missing');
  await sluice.undoRemove(base.id);
  expect([await textAt(page), (await sluice.history(base.id)).length]).toEqual(['two', 2]);
});

test('rulesets run in the user’s order, and a backup brings everything back', async ({ page, sluice, load }) => {
  const [first, second] = [await load(answering('first'), 'a.json'), await load(answering('second'), 'b.json')];
  await sluice.importFiles([
    { name: 'c.json', text: source([onRequest('file', atPath('/file'), { type: 'respond', file: 'dot.bin' })]) },
    { name: 'dot.bin', base64: '/wA=' },
  ]);
  await sluice.reorderRulesets([second.id, first.id]);
  await sluice.saveRuleset({ id: second.id, text: `// kept\n${answering('edited')}` });
  expect(await sluice.saveRuleset({ id: second.id, text: '', baseRevision: 1 })).toMatchObject({
    done: false,
    conflict: 2,
  });
  await sluice.setSettings({ clientAddress: '10.0.0.1' });
  const { text } = await sluice.backup();
  await sluice.removeAll();
  await sluice.setSettings({ clientAddress: '::1' });

  expect((await sluice.restoreBackup(text.slice(0, -9))).done).toBe(false);
  expect(await sluice.restoreBackup(text)).toMatchObject({ done: true, problems: [] });
  const [restored] = await sluice.summaries();
  expect([await textAt(page), (await sluice.settings()).clientAddress]).toEqual(['edited', '10.0.0.1']);
  expect((await sluice.exportRuleset(restored.id)).text).toMatch(/^\/\/ kept/);
  expect((await sluice.readVersion(restored.id, 1)).text).toBe(answering('second'));
  expect(await sluice.readFiles(['dot.bin'])).toMatchObject([{ base64: '/wA=' }]);
});

test('bad files give problems, and other bad arguments an error that names them', async ({ sluice }) => {
  for (const files of [
    undefined,
    'text',
    [null],
    [{ name: 'a.json' }],
    [{ name: '', text: '{}' }],
    [{ name: 'a.json', base64: '?' }],
  ]) {
    expect(await sluice.importFiles(files)).toMatchObject({ rulesets: [], problems: [{ severity: 'error' }] });
  }
  await expect(sluice.setTab('1', true)).rejects.toThrow('setTab: tabId');
  await expect(sluice.setTab(1, true)).rejects.toThrow('no tab with the id 1');
  await expect(sluice.exportRuleset('none')).rejects.toThrow('no ruleset with the id "none"');
  await expect(sluice.resume('none', { headers: { 'a b': '' } })).rejects.toThrow('edits/headers/a b');
});

test('a held request can be rerouted or answered, and stays held after an edit that cannot be made', async ({
  page,
  site,
  sluice,
  load,
}) => {
  site.route('/stream', send('data: 1\n\n', 'text/event-stream'));
  await load([onRequest('early', atPath('/api'), pause), onResponse('late', atPath('/stream'), pause)]);
  let call = fetchIn(page, '/api', { headers: { 'X-Old': '1' } });
  await sluice.resume((await firstHeld(sluice)).id, {
    url: `${site.origin}/else`,
    method: 'put',
    body: 'é',
    headers: { 'x-old': null },
  });
  const { json } = await call;
  expect([json.url, json.method, json.body, json.headers['x-old']]).toEqual(['/else', 'PUT', 'é', undefined]);

  call = fetchIn(page, '/api');
  await sluice.resume((await firstHeld(sluice)).id, { status: 418, body: 'tea' });
  expect(await call).toMatchObject({ status: 418, text: 'tea' });

  call = fetchIn(page, '/stream');
  const { id } = await firstHeld(sluice);
  await expect(sluice.resume(id, { body: 'x' })).rejects.toThrow('stream');
  await sluice.resume(id, { status: 202 });
  expect(await call).toMatchObject({ status: 202, text: 'data: 1\n\n' });
});

test('the icon counts a tab’s hits and shows its pauses, and the shortcut switches the tab', async ({
  page,
  site,
  sluice,
  load,
  running,
  tabId,
}) => {
  await load([
    onRequest('header', under(`${site.origin}/api`), setHeader('X-On', '1')),
    onRequest('hold', atPath('/wait'), pause),
  ]);
  const [id, worker] = [await tabId(page), await running.worker()];
  const badge = () => worker.evaluate((tabId) => chrome.action.getBadgeText({ tabId }), id);
  for (const path of ['/api/1', '/api/2', '/other']) await fetchIn(page, path);
  await expect.poll(badge).toBe('2');
  const held = fetchIn(page, '/wait');
  await expect.poll(badge).toBe('❚❚1');
  // Key presses sent to a page never reach the browser's shortcuts.
  await worker.evaluate(async (id) => chrome.commands.onCommand.dispatch('toggle-tab', await chrome.tabs.get(id)), id);
  expect((await held).status).toBe(200);
  await expect.poll(badge).toBe('');
  expect((await sluice.tabStatus(id)).on).toBe(false);
});

test('a tab that is off is spared a block, and so is everything when Sluice is off', async ({
  page,
  open,
  sluice,
  load,
  tabId,
}) => {
  await load([onRequest('shut', atPath('/api'), block)]);
  const other = await open('/');
  const statuses = async () => [(await fetchIn(page, '/api')).status, (await fetchIn(other, '/api')).status];
  await sluice.setTab(await tabId(page), false);
  expect(await statuses()).toEqual([200, 'failed']);
  await sluice.setEnabled(false);
  expect(await statuses()).toEqual([200, 200]);
});

test('a recorded tab logs every request with its bodies, and the log drops its oldest entries', async ({
  page,
  sluice,
  load,
  tabId,
}) => {
  await sluice.setRecording(await tabId(page), true);
  await fetchIn(page, '/plain', { method: 'POST', body: 'sent' });
  await expect.poll(() => sluice.log()).toMatchObject([{ rules: [], status: 200 }]);
  const [{ id }] = await sluice.log();
  expect(await sluice.logDetails([id])).toMatchObject([
    { before: { request: { body: 'sent' }, response: { body: expect.stringContaining('sent') } } },
  ]);

  await sluice.setRecording(await tabId(page), false);
  await load([onRequest('shut', atPath('/api'), block)]);
  await page.evaluate(async () => {
    for (let round = 0; round < 51; round++)
      await Promise.allSettled(Array.from({ length: 100 }, (_, at) => fetch(`/api?${round}-${at}`)));
  });
  await expect.poll(async () => (await sluice.log()).at(-1).url).toContain('?50-');
  const log = await sluice.log();
  expect([log.length, log[0].id > id]).toEqual([5000, true]);
});

test('a web page can reach neither the commands nor the extension’s pages', async ({ page, extensionUrl }) => {
  const reach = (urls) =>
    Promise.all([
      typeof globalThis.sluice,
      typeof globalThis.chrome?.runtime,
      ...urls.map((url) =>
        fetch(url).then(
          () => 'read',
          () => 'refused',
        ),
      ),
    ]);
  expect(await page.evaluate(reach, ['options/index.html', 'popup/index.html'].map(extensionUrl))).toEqual([
    'undefined',
    'undefined',
    'refused',
    'refused',
  ]);
});

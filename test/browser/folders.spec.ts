import { rmSync } from 'node:fs';
import { launch } from '../support/browser';
import { makeFolder } from '../support/folder';
import { atPath, mock, onPage, onRequest, serve } from '../support/rules';
import { document } from '../support/server';
import { fetchIn, loadInto } from './fixtures';
import {
  test as base,
  button,
  choose,
  expect,
  field,
  pick,
  previewImport,
  region,
  rows,
  sourceOf,
} from './ui-fixtures';

const test = base.extend({
  folder: async ({ context: _ }, use) => {
    const folder = makeFolder();
    await use(folder);
    folder.remove();
  },
});

const textAt = async (page, path, init) => (await fetchIn(page, path, init)).text;
const lastNote = async (sluice) => (await sluice.log()).at(-1)?.notes.join(' ');

/** As the system drops it, so that the page gets a real handle. */
async function drop(ui, path) {
  const session = await ui.context().newCDPSession(ui);
  const data = { items: [], files: [path], dragOperationsMask: 1 };
  for (const type of ['dragEnter', 'dragOver', 'drop'])
    await session.send('Input.dispatchDragEvent', { type, x: 400, y: 300, data });
}

test('a folder answers with its files, its index and its fallback, and says why a request went on', async ({
  page,
  site,
  folder,
  sluice,
  load,
}) => {
  folder.write('site/a #1?.txt', '0123456789');
  folder.write('site/docs/index.html', '<title>docs</title>');
  folder.write('site/big.bin', new Uint8Array(2 ** 20 + 1));
  await sluice.setSettings({ bodyLimitMiB: 1 });
  await sluice.linkFolder({ name: 'site', path: folder.path('site') });
  await load([
    onRequest('static', undefined, serve(`${site.origin}/static`, 'site')),
    onRequest('app', undefined, serve(`${site.origin}/app/`, 'site/docs', { fallback: 'index.html' })),
  ]);
  const part = await fetchIn(page, '/static/a%20%231%3F.txt?v=1', { headers: { range: 'bytes=2-4' } });
  expect([part.status, part.text, part.headers['cache-control']]).toEqual([206, '234', 'no-store']);
  expect(await textAt(page, '/app/users/7')).toBe('<title>docs</title>');
  await page.goto(`${site.origin}/static/docs`);
  expect([page.url(), await page.title()]).toEqual([`${site.origin}/static/docs/`, 'docs']);

  const goesOn = async (path, note) => {
    expect((await fetchIn(page, path)).json?.url).toBe(path);
    await expect.poll(() => lastNote(sluice)).toMatch(note);
  };
  await goesOn('/static/none.js', /has no file none\.js/);
  await goesOn('/static/big.bin', /over the limit of 1 MiB/);
  await goesOn('/app/..%2Fbig.bin', /outside the folder/);
  rmSync(folder.path('site'), { recursive: true });
  await goesOn('/static/docs/', /site is not on the disk/);
  await sluice.unlinkFolder('site');
  await goesOn('/static/docs/', /no folder is linked as site/);
  await expect(sluice.linkFolder({ name: 'site', path: folder.path('site') })).rejects.toThrow('There is no folder at');
  await expect(sluice.linkFolder({ name: 'site', path: 'site' })).rejects.toThrow('not a whole path');
});

test('linked rules, parents, bodies and scripts are read again when a page loads, and a broken save keeps the last good', async ({
  page,
  site,
  folder,
  sluice,
  popup,
}) => {
  const save = (text) => {
    folder.write('base.json', [onRequest('a', atPath('/a'), mock(text))]);
    folder.write('body.txt', text);
    folder.write('code/own.js', `var injected = '${text}'`);
  };
  save('one');
  const own = [
    onRequest('b', atPath('/b'), { type: 'respond', file: './body.txt' }),
    onPage('c', undefined, { type: 'injectScript', file: './code/own.js' }),
  ];
  folder.write('rules.json', { sluice: 1, extends: ['./base.json'], rules: own });
  site.route(
    '/',
    document(
      `<script>got = Promise.all([injected, ...['/a', '/b'].map((url) => fetch(url).then((r) => r.text()))])</script>`,
    ),
  );
  await sluice.linkFolder({ name: 'repo', path: folder.root });
  const { rulesets } = await sluice.importFiles(await sluice.readFiles(['repo/rules.json']), { linked: true });
  const reloaded = () => page.reload().then(() => page.evaluate(() => window.got));
  expect(await reloaded()).toEqual(['one', 'one', 'one']);
  save('two');
  expect(await reloaded()).toEqual(['two', 'two', 'two']);

  folder.write('base.json', '{ "sluice": 1,\n "rules": [ }');
  expect(await reloaded()).toEqual(['two', 'two', 'two']);
  await expect(popup.getByText(/The last good rules stay in force\. repo\/base\.json:2/)).toBeVisible();
  save('three');
  expect(await reloaded()).toEqual(['three', 'three', 'three']);
  await expect(popup.getByText('The last good rules')).toBeHidden();
  expect((await sluice.saveRuleset({ id: rulesets[0].id, text: sourceOf([]) })).problems[0].message).toContain(
    'linked folder',
  );
});

test('a folder linked by its path is served after a restart, and is in no backup', async ({ site, folder }) => {
  folder.write('site/a.txt', 'before');
  const first = await launch(folder.path('profile'));
  await first.sluice.linkFolder({ name: 'site', path: folder.path('site') });
  await loadInto(first.sluice, [onRequest('static', undefined, serve(`${site.origin}/static`, 'site'))]);
  expect((await first.sluice.backup()).text).not.toContain(folder.root);
  await first.context.close();
  folder.write('site/a.txt', 'after');
  const { context, sluice, tabId } = await launch(folder.path('profile'));
  try {
    const [page] = context.pages();
    await sluice.prepareTab(await tabId(page), site.origin);
    await page.goto(site.origin);
    expect(await textAt(page, '/static/a.txt')).toBe('after');
  } finally {
    await context.close();
  }
});

test('a dropped folder is linked and served from the recipe; once access is withdrawn, the popup and the log say so', async ({
  ui,
  page,
  site,
  folder,
  sluice,
  show,
  tabId,
}) => {
  folder.write('my-site/dist/app.js', 'local');
  await ui.getByRole('button', { name: 'Serve a local file or folder' }).click();
  await field(ui, 'From').fill(`${site.origin}/static/*`);
  await button(ui, 'Choose…').click();
  await button(ui, 'Link a folder…').click();
  await drop(ui, folder.path('my-site'));
  await expect(field(ui, 'Name')).toHaveValue('my-site');
  await button(ui, 'Link').click();
  await button(ui, 'dist').click();
  await button(ui, 'Use this folder').click();
  await button(ui, 'Add rule').click();
  await expect(field(region(ui, 'Rule'), 'Folder')).toHaveValue('my-site/dist');
  expect(await textAt(page, '/static/app.js')).toBe('local');

  await ui.close();
  await expect.poll(() => fetchIn(page, '/static/app.js').then(() => lastNote(sluice))).toContain('withdrawn access');
  const popup = await show(`popup/index.html?tab=${await tabId(page)}`);
  await expect(button(popup, 'Reconnect')).toBeVisible();
});

test('a rule file of a linked folder is switched on from the sidebar, after a preview of what it does', async ({
  ui,
  page,
  site,
  folder,
}) => {
  folder.write('public/a.txt', 'local');
  folder.write('sluice.json', [
    onRequest('static', undefined, serve(`${site.origin}/static`, './public')),
    onRequest('api', undefined, { type: 'proxy', from: `${site.origin}/api`, to: 'http://dev.test:8080' }),
    onPage('flag', undefined, { type: 'injectScript', source: 'window.flag = 7' }),
  ]);
  await choose(ui, 'Import', 'Link a folder…');
  await field(ui, 'Or its path').fill(folder.root);
  await field(ui, 'Name').fill('repo');
  await button(ui, 'Link').click();
  await choose(ui, 'Folder repo', 'Switch on a rule file…');
  await button(ui, 'sluice.json').click();
  const preview = ui.getByRole('dialog');
  await expect(preview).toContainText(/injects code.*cookies, to dev\.test:8080.*linked folders: repo\/public/);
  await preview.getByText('Show the code').click();
  await expect(preview.getByText('window.flag = 7')).toBeVisible();
  await button(preview, 'Import').click();
  await expect(rows(ui, 'Rulesets')).toContainText(['linked']);
  expect(await textAt(page, '/static/a.txt')).toBe('local');
});

test('a file that is no ruleset is kept as a body, and a form’s picker takes a copy', async ({ ui, page, site }) => {
  const preview = await previewImport(ui, { 'users.json': '[{ "name": "a" }]' });
  await button(preview, 'Keep it as a body').click();
  await button(ui, 'Serve it…').click();
  await field(ui, 'From').fill(`${site.origin}/users`);
  await button(ui, 'Add rule').click();
  await expect.poll(async () => (await fetchIn(page, '/users')).json).toEqual([{ name: 'a' }]);

  await button(region(ui, 'Rule'), 'Choose…').click();
  await pick(ui, () => button(ui, 'Copy a file…').click(), { 'other.txt': 'other' });
  await button(ui, 'Save').click();
  await expect.poll(() => textAt(page, '/users')).toBe('other');
});

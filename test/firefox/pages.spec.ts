import { openOwnPage } from '../../src/cli/firefox/driver';
import { launch } from '../support/browser';
import { atPath, mock, onRequest, onResponse, setHeader } from '../support/rules';
import { document } from '../support/server';
import { expect, fetchIn, loadInto, test } from './fixtures';

const textOf = (page) => page.evaluate(() => document.body.textContent);
const click = (page, label) =>
  page.evaluate(
    (label) =>
      [...document.querySelectorAll('button')]
        .find((one) => (one.ariaLabel ?? one.textContent).includes(label))
        .click(),
    label,
  );

test('the workbench, the tester, the popup and the panel work, and say what Firefox cannot do', async ({
  firefox,
  site,
  load,
  open,
  sluice,
  tabId,
}) => {
  site.route('/', document('<script>fetch("/plain")</script>'));
  await load([
    onResponse('teapot', atPath('/a.js'), { type: 'setStatus', status: 418 }),
    onRequest('mark', atPath('/x'), setHeader('X-On', '1')),
  ]);
  const page = await open('/');
  const { notes } = await sluice.explain({ url: `${site.origin}/a.js`, resourceType: 'script', response: {} });
  expect(notes).toEqual([expect.stringMatching(/^Rule teapot: In Firefox.*status of a response cannot be changed/)]);

  const own = await openOwnPage(firefox.puppet, `${firefox.origin}/options/index.html`);
  await expect.poll(() => textOf(own)).toMatch(/listener/);
  await click(own, '418');
  await expect.poll(() => textOf(own)).toMatch(/In Firefox.*status of a response cannot be changed/);
  await own.evaluate((id) => location.assign(`/popup/index.html?tab=${id}`), await tabId(page));
  await expect.poll(() => textOf(own).catch(() => '')).toMatch(/localhost.*X-On/s);
  await click(own, 'this tab');
  await expect.poll(async () => (await fetchIn(page, '/x')).json.headers['x-on']).toBeUndefined();
  // In this order, since the driver waits for the tab in front to hide, and fails if it closes meanwhile.
  await page.bringToFront();
  await own.evaluate(() => chrome.tabs.getCurrent().then(({ id }) => void setTimeout(chrome.tabs.remove, 0, id)));

  await firefox.inBrowser(async () => {
    const { require: load } = ChromeUtils.importESModule('resource://devtools/shared/loader/Loader.sys.mjs');
    const toolbox = await load('devtools/client/framework/devtools').gDevTools.showToolboxForTab(gBrowser.selectedTab, {
      toolId: 'storage',
    });
    while (toolbox.additionalToolDefinitions.size === 0) await new Promise((again) => setTimeout(again, 50));
    await toolbox.selectTool([...toolbox.additionalToolDefinitions.keys()][0]);
  });
  const panelText = () =>
    firefox.inBrowser((extension) => {
      const { xulBrowser } = [...extension.views].find(({ viewType }) => viewType === 'devtools_panel') ?? {};
      const frameScript = 'data:,sendAsyncMessage("text", content.document.body.innerText)';
      return (
        xulBrowser &&
        new Promise((done) => {
          xulBrowser.messageManager.addMessageListener('text', ({ data }) => done(data));
          xulBrowser.messageManager.loadFrameScript(frameScript, false);
        })
      );
    });
  await expect
    .poll(() => fetchIn(page, '/plain').then(panelText), { timeout: 30_000 })
    .toMatch(/GET\s+200\s+localhost:\d+\s*\/plain\s+fetch/);
});

test('a backup goes from Chromium to Firefox and back, with its profiles and sites', async ({
  site,
  open,
  sluice,
  tabId,
}) => {
  const chromium = await launch();
  try {
    const profiles = { one: { who: 'first' }, two: { who: 'second' } };
    const { id } = await loadInto(chromium.sluice, {
      sluice: 1,
      profiles,
      rules: [onRequest('who', atPath('/who'), mock('{{who}}'))],
    });
    await chromium.sluice.setSites(id, ['localhost']);
    await chromium.sluice.setSettings({ useDebugger: false });
    const backup = await chromium.sluice.backup();
    await sluice.restoreBackup(backup.text);
    const [page, second, other] = [await open('/'), await open('/?second'), await open(site.other)];
    await sluice.setProfile((await sluice.summaries())[0].id, 'two', await tabId(second));
    const answers = await Promise.all([page, second, other].map((one) => fetchIn(one, '/who')));
    expect(answers.map(({ json, text }) => json?.url ?? text)).toEqual(['first', 'second', '/who']);

    await chromium.sluice.removeAll();
    await chromium.sluice.restoreBackup((await sluice.backup()).text);
    expect(await chromium.sluice.summaries()).toMatchObject([
      { sites: ['localhost'], profiles: ['one', 'two'], on: true },
    ]);
  } finally {
    await chromium.context.close();
  }
});

import { launch } from '../support/browser';
import { manage } from '../support/reach';
import { atPath, inject, is, mock, onPage, onRequest, onResponse, replace } from '../support/rules';
import { document, send } from '../support/server';
import { expect, loadInto, test } from './fixtures';

const STRICT = {
  'content-security-policy':
    "default-src 'none'; script-src 'nonce-n'; frame-src *; require-trusted-types-for 'script'",
};
const REPORT = '<body><script nonce=n>saw = [window.runs, getComputedStyle(document.body).color]</script>';
const INJECTED = [1, 'rgb(1, 2, 3)'];
const RULES = [
  onPage('broken', atPath('/app'), inject('throw new Error("mine")')),
  onPage('own', atPath('/app'), inject('var runs = (runs ?? 0) + 1; document.documentElement.lang = "x"'), {
    type: 'injectStyle',
    source: 'body { color: rgb(1, 2, 3) }',
  }),
];

const sawIn = async (frame) => (await frame.waitForFunction(() => window.saw)).jsonValue();

/** Opens the page by a link into a new tab, and gives what it and its two frames saw. */
async function visit(context, site) {
  site.route('/links', document('<a href=/app?top target=_blank>go</a>'));
  const frames = `<iframe src="/app"></iframe><iframe src="${site.other}/app"></iframe>`;
  site.route('/app', (request, response) =>
    document(REPORT + (request.url.endsWith('?top') ? frames : ''), STRICT)(request, response),
  );
  const opener = context.pages().at(-1);
  await opener.goto(`${site.origin}/links`);
  const [tab] = await Promise.all([context.waitForEvent('page'), opener.click('a')]);
  await expect.poll(() => tab.frames().filter((frame) => frame.url().includes('/app')).length).toBe(3);
  return { tab, saw: await Promise.all(tab.frames().map(sawIn)) };
}

test('the debugger injects once, before the first script, in a new tab and its frames', async ({
  page: _,
  site,
  context,
  load,
  sluice,
}) => {
  const { rules } = await load(RULES);
  expect(rules[1]).toMatchObject({ engine: 'debugger', reason: expect.stringContaining('Allow user scripts') });
  const { tab, saw } = await visit(context, site);
  expect(saw).toEqual([INJECTED, INJECTED, INJECTED]);
  expect(await tab.evaluate(() => [document.documentElement.lang, document.referrer])).toEqual([
    'x',
    `${site.origin}/links`,
  ]);
  expect(site.received().filter(({ path }) => !['/', '/links', '/app'].includes(path))).toEqual([]);
  await expect
    .poll(async () => (await sluice.log()).map(({ rules }) => rules.join()))
    .toEqual(Array(3).fill('broken,own'));
});

test('a changed rule replaces the old script, and one can wait for the HTML', async ({ page, site, load }) => {
  site.route('/', document('<script>1</script><h1>Title</h1>'));
  await load([onPage('a', undefined, inject('var seen = ["old"]'))]);
  const late = inject('seen.push(document.querySelector("h1").textContent)', { waitForDom: true });
  await load([onPage('a', undefined, inject('var seen = seen ?? []; seen.push(document.querySelector("h1"))'), late)]);
  await page.reload();
  expect(await page.evaluate(() => window.seen)).toEqual([null, 'Title']);
});

test('user scripts inject with no debugger once they are allowed, until tabs differ', async ({ site }) => {
  const running = await launch();
  const { context, sluice, tabId } = running;
  try {
    const { id } = await loadInto(sluice, { sluice: 1, sites: ['localhost'], rules: RULES });
    await manage(running, (extensionId) =>
      chrome.developerPrivate.updateExtensionConfiguration({ extensionId, userScriptsAccess: true }),
    );
    const [first] = context.pages();
    await first.goto(site.origin);
    const engine = async () => (await sluice.ruleset(id)).rules[1].engine;
    await expect.poll(engine).toBe('userScripts');
    const { tab, saw } = await visit(context, site);
    expect(saw).toEqual([INJECTED, INJECTED, INJECTED]);
    expect((await sluice.tabs()).filter(({ debugged }) => debugged)).toEqual([]);
    const runsAt = async (page, url) => (await page.goto(url).then(() => sawIn(page)))[0] ?? 0;
    expect(await runsAt(first, `${site.other}/app`)).toBe(0);

    await sluice.setTab(await tabId(first), false);
    expect([
      await engine(),
      await runsAt(first, `${site.origin}/app`),
      await runsAt(tab, `${site.origin}/app`),
    ]).toEqual(['debugger', 0, 1]);
    await sluice.setTab(await tabId(first), true);
    expect([
      await engine(),
      await runsAt(first, `${site.origin}/app`),
      await runsAt(tab, `${site.origin}/app`),
    ]).toEqual(['userScripts', 1, 1]);
    await sluice.setRuleset(id, false);
    expect(await runsAt(tab, `${site.origin}/app`)).toBe(0);
  } finally {
    await context.close();
  }
});

test('a rule that replaces a local document or worker is warned of it, and so is the tab', async ({
  page,
  site,
  load,
  sluice,
  tabId,
}) => {
  site.route('/plain.js', send('', 'text/javascript'));
  const script = mock('postMessage(1)', { headers: { 'Content-Type': 'text/javascript' } });
  const { id } = await load([
    onResponse('edit', atPath('/edited'), replace('a', 'b')),
    onRequest('worker', is('path', 'in', ['/worker.js', '/plain.js']), script),
  ]);
  site.route('/edited', document('a'));
  const remadeBy = async () => (await sluice.tabStatus(await tabId(page))).remadeBy;
  await page.addScriptTag({ url: '/plain.js' });
  expect(await remadeBy()).toBeUndefined();
  await page.evaluate(() => new Promise((done) => new Worker('/worker.js').addEventListener('message', () => done(1))));
  await expect.poll(remadeBy).toBe('worker');
  await page.goto(`${site.origin}/edited`);
  await expect.poll(remadeBy).toBe('edit');
  const warning = [expect.stringContaining('inject a script')];
  expect((await sluice.ruleset(id)).rules.map(({ warnings }) => warnings)).toEqual([warning, warning]);
  await page.goto(site.origin);
  expect(await remadeBy()).toBeUndefined();
});

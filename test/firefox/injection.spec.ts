import { atPath, inject, onPage, onResponse, replace } from '../support/rules';
import { document } from '../support/server';
import { expect, test } from './fixtures';

const RULES = [
  onPage('mark', { not: atPath('/other') }, inject('var mark = (window.mark ?? "") + "é</script>"'), {
    type: 'injectStyle',
    source: 'html{--v:1}',
  }),
  onResponse('swap', atPath('/'), replace('old', 'new')),
];
const FIRST = 'document.title = "old " + window.mark + document.scripts.length + document.compatMode';
const markOf = (page) =>
  page.evaluate(() => [window.mark, getComputedStyle(document.documentElement).getPropertyValue('--v')]);

test('a script is injected before the page’s first, tab by tab, and a policy that forbids it is named', async ({
  site,
  load,
  open,
  sluice,
  tabId,
  notesOn,
  firefox,
}) => {
  site.route('/', document(`<script>${FIRST}</script>`));
  site.route('/other', document());
  site.route('/nonce', document('', { 'content-security-policy': "script-src 'nonce-abc'" }));
  site.route('/strict', document('', { 'content-security-policy': "default-src 'none'" }));
  const { id } = await load(RULES);
  const page = await open('/');
  expect(await page.title()).toBe('new é</script>1CSS1Compat');
  const at = (path) => page.goto(site.origin + path).then(() => markOf(page));
  expect([await at('/nonce'), await at('/other'), await at('/strict')]).toEqual([
    ['é</script>', '1'],
    [undefined, ''],
    [undefined, ''],
  ]);
  await expect
    .poll(() => notesOn('/strict'))
    .toMatch(/Rule mark did not run, because the page’s Content-Security-Policy/);
  expect(await notesOn('/nonce')).toBe('');

  const permit = (verb) =>
    firefox.inBrowser((extension, verb) => {
      const { ExtensionPermissions } = ChromeUtils.importESModule(
        'resource://gre/modules/ExtensionPermissions.sys.mjs',
      );
      return ExtensionPermissions[verb](extension.id, { permissions: ['userScripts'], origins: [] }, extension);
    }, verb);
  const engine = async () => (await sluice.rulesets()).find((one) => one.id === id).rules[0].engine;
  await permit('add');
  await expect.poll(engine).toBe('userScripts');
  await sluice.setEnabled(true);
  expect([await at('/strict'), await at('/?once')]).toEqual(Array(2).fill(['é</script>', '1']));
  await sluice.setTab(await tabId(page), false);
  expect([await at('/?off'), await markOf(await open('/strict'))]).toEqual([
    [undefined, ''],
    ['é</script>', '1'],
  ]);
  await permit('remove');
});

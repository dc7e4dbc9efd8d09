import { register } from '../support/reach';
import { atPath, mock, onRequest, setHeader } from '../support/rules';
import { expect, fetchIn, test } from './fixtures';

const TEAM = {
  sluice: 1,
  profiles: { admin: { token: 'a' }, guest: { token: 'g' } },
  rules: [
    onRequest(
      'auth',
      undefined,
      { type: 'addHeader', name: 'Accept-Language', value: '{{token}}' },
      setHeader('X-Who', '{{token}}'),
    ),
    { ...onRequest('wall', atPath('/admin'), mock('not for {{token}}')), profiles: ['guest'] },
  ],
};
const who = async (page) => (await fetchIn(page, '/me')).json.headers['x-who'];

test('a tab’s profile passes to the tabs that it opens, needs the debugger only there, and yields to a choice for all', async ({
  page,
  open,
  context,
  load,
  sluice,
  tabId,
  site,
}) => {
  const { id } = await load(TEAM);
  const guest = await open('/');
  await sluice.setProfile(id, 'guest', await tabId(guest));
  const [child] = await Promise.all([context.waitForEvent('page'), guest.evaluate(() => void window.open('/child'))]);
  await expect.poll(() => child.url()).toBe(`${site.origin}/child`);
  expect([await who(page), await who(guest), await who(child)]).toEqual(['a', 'g', 'g']);
  expect([(await fetchIn(page, '/admin')).json.url, (await fetchIn(guest, '/admin')).text]).toEqual([
    '/admin',
    'not for g',
  ]);
  expect(await sluice.tabStatus(await tabId(page))).toMatchObject({
    debugged: false,
    rulesets: [{ profile: 'admin' }],
  });
  expect((await sluice.explain({ url: `${site.origin}/admin`, tabId: await tabId(guest) })).outcome).toBe('respond');
  await expect(sluice.setProfile(id, 'nobody')).rejects.toThrow(
    'There is no profile "nobody". The profiles are: admin, guest.',
  );
  await sluice.saveRuleset({ id, text: JSON.stringify(TEAM).replaceAll('"guest"', '"visitor"') });
  expect([await who(page), await who(guest)]).toEqual(['a', 'g']);
  await sluice.setProfile(id, 'admin');
  expect(await who(guest)).toBe('a');
});

test('a service worker that serves both gets one profile, once', async ({ page, open, load, sluice, tabId, site }) => {
  await register(page, site);
  const { id } = await load({ ...TEAM, rules: TEAM.rules.slice(0, 1) });
  await sluice.setProfile(id, 'guest', await tabId(await open('/')));
  const { headers } = (await fetchIn(page, '/me')).json;
  expect([headers['x-who'], headers['accept-language'].split(', ').filter((one) => /^[ag]$/.test(one))]).toEqual([
    'a',
    ['a'],
  ]);
});

test('a rule that is switched on beside its text leaves its own switched-off parts off', async ({
  page,
  load,
  sluice,
}) => {
  const pair = (value, isActive) => ({ source: { key: 'Url', operator: 'Contains', value, isActive } });
  const rule = {
    id: 'c',
    objectType: 'rule',
    ruleType: 'Cancel',
    status: 'Inactive',
    pairs: [pair('/on', true), pair('/off', false)],
  };
  const statuses = () => Promise.all(['/on', '/off'].map(async (path) => (await fetchIn(page, path)).status));
  await sluice.setRule((await load([rule])).id, 'c', true);
  expect(await statuses()).toEqual(['failed', 200]);
  await load([rule]);
  expect(await statuses()).toEqual([200, 200]);
});

test('the profile and the rules’ switches outlast a new text and a backup, and are in a conversion', async ({
  page,
  load,
  sluice,
}) => {
  const { id } = await load(TEAM);
  await sluice.setProfile(id, 'guest');
  await sluice.setRule(id, 'wall', false);
  await expect(sluice.setRule(id, 'none', false)).rejects.toThrow('rules.json has no rule with the id "none".');
  await load({ ...TEAM, name: 'again' });
  const state = async () => [await who(page), (await fetchIn(page, '/admin')).json?.url];
  const [backup, converted] = [await sluice.backup(), await sluice.convertRuleset(id)];
  for (const restore of [() => sluice.restoreBackup(backup.text), () => load(converted.text)]) {
    await sluice.removeAll();
    await restore();
    expect(await state()).toEqual(['g', '/admin']);
  }
});

import { expect } from '@playwright/test';
import { lastSeen, POLLING_PAGE, SLOW, test as withCommand } from '../support/command';
import { loopbackProfile } from '../support/firefox';
import { mockRule } from '../support/folder';
import { inject, onPage } from '../support/rules';
import { document, send } from '../support/server';
import { withProgram } from './fixtures';

const test = withCommand.extend(withProgram);

test('the demo runs in Firefox, and open then follows a file in the same profile', async ({
  sluice,
  folder,
  site,
  program: _,
}) => {
  const flags = ['--browser', 'firefox', '--headless', '--profile', loopbackProfile(folder.path('profile'))];
  const demo = await sluice(['demo', ...flags]).done;
  expect(demo.stdout + demo.stderr).toMatch(
    /Started .*Firefox.*The rules changed (\d+) of \1 requests.*about:debugging/s,
  );

  site.route(
    '/',
    document(POLLING_PAGE.replace('<script', '<script nonce=a').replace('body: text', 'body: window.mark + text'), {
      'content-security-policy': "script-src 'nonce-a'",
    }),
  );
  site.route('/data', send('real', 'text/plain'));
  const rules = (body) =>
    folder.write('mine.json', [mockRule('mine', '/data', body), onPage('mark', undefined, inject('var mark = "+"'))]);
  rules('first');
  const run = sluice(['open', ...flags, '--watch', '--api', '0', '--rules', 'mine.json', site.origin]);
  await expect.poll(() => lastSeen(site), SLOW).toBe('+first');
  await run.prints(/answered +GET http:\/\/localhost:\d+\/data → 200 +mine/);
  const [, api, token] = await run.prints(/API: (\S+)\nToken: (\S+)/);
  const kept = await (await fetch(`${api}/rules`, { headers: { authorization: `Bearer ${token}` } })).json();
  expect(kept.map(({ name }) => name)).toEqual(['rules.json', 'mine.json']);
  expect(kept[1].rules.map(({ engine }) => engine)).toEqual(['page', 'userScripts']);
  rules('second');
  await expect.poll(() => lastSeen(site), SLOW).toBe('+second');
  run.child.kill('SIGINT');
  expect((await run.done).code).toBe(0);
});

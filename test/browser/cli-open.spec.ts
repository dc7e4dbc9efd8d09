import { chmodSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { expect } from '@playwright/test';
import { requireBrowser } from '../../src/node/find-browser';
import { launchWithSluice } from '../../src/playwright/launch';
import { LOOPBACK_ONLY } from '../support/browser';
import { HEADLESS, lastSeen, POLLING_PAGE, SLOW, test } from '../support/command';
import { mockRule, onPath } from '../support/folder';
import { onRequest, proxy, serve } from '../support/rules';
import { document, send } from '../support/server';

test('open --watch follows the rules, their parents and their data, and outlives a broken save', async ({
  sluice,
  folder,
  site,
}) => {
  site.route('/', document(POLLING_PAGE));
  site.route('/data', send('real', 'text/plain'));
  const sees = (text) => expect.poll(() => lastSeen(site), SLOW).toBe(text);
  folder.write('team/body.txt', 'first');
  folder.write('team/base.json', [onPath('from-file', '/data', { type: 'respond', file: './body.txt' })]);
  folder.write('app/rules.json', { sluice: 1, extends: ['../team/base.json'], rules: [] });
  const run = sluice(['open', ...HEADLESS, '--watch', '--rules', 'rules.json', site.origin], {
    cwd: folder.path('app'),
  });
  await sees('first');
  expect(site.received('/data')).toEqual([]);
  await run.prints(/answered +GET http:\/\/localhost:\d+\/data → 200 +from-file/);

  folder.write('team/body.txt', 'second');
  await sees('second');
  renameSync(folder.write('team/base.json~', [mockRule('renamed', '/data', 'third')]), folder.path('team/base.json'));
  await sees('third');

  folder.write('app/rules.json', '{ "sluice": 1,\n "rules": [ }');
  await run.prints(/rules\.json:2:\d+: error: .*\n.*The last good rules stay in force/);
  const reports = site.received('/saw').length;
  await expect.poll(() => site.received('/saw').length).toBeGreaterThan(reports + 1);
  expect(lastSeen(site)).toBe('third');

  // The file now has another name in the browser, as nothing above its folder is needed.
  folder.write('app/rules.json', { sluice: 1, extends: ['./new/parent.json'], rules: [] });
  await run.prints(/parent\.json/);
  folder.write('app/new/parent.json', [mockRule('new', '/data', 'fourth')]);
  await sees('fourth');
  rmSync(folder.path('app/rules.json'));
  await run.prints(/There is no such file/);
  folder.write('app/rules.json', []);
  await sees('real');
});

test('open serves a folder from beside the rule file, and lets a public page reach a dev server', async ({
  sluice,
  folder,
  site,
}) => {
  site.route('/', document(POLLING_PAGE, { 'content-security-policy': 'treat-as-public-address' }));
  folder.write('app/dist/data', 'from disk');
  folder.write('app/rules.json', [
    onRequest('files', undefined, serve(`${site.origin}/data`, 'dist/data')),
    onRequest('report', undefined, proxy(`${site.origin}/saw`, `${site.other}/saw`)),
  ]);
  sluice(['open', ...HEADLESS, '--rules', 'app/rules.json', site.origin]);
  await expect.poll(() => lastSeen(site), SLOW).toBe('from disk');
  folder.write('app/dist/data', 'edited');
  await expect.poll(() => lastSeen(site), SLOW).toBe('edited');
});

test('open starts no browser for rules with an error', async ({ sluice, folder }) => {
  folder.write('rules.json', [{ id: 'a', do: [{ type: 'explode' }] }]);
  const { code, stdout, stderr } = await sluice(['open', ...HEADLESS, '--rules', 'rules.json']).done;
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  expect(stderr).toMatch(/^rules\.json:\d+:\d+: error: /);
});

test('a wrong SLUICE_BROWSER is named', async ({ sluice }) => {
  const { code, stderr } = await sluice(['open', ...HEADLESS], { env: { SLUICE_BROWSER: 'no-such-browser' } }).done;
  expect(stderr).toContain('SLUICE_BROWSER is "no-such-browser"');
  expect(code).toBe(1);
});

test('a port that is in use ends the command, and leaves nothing behind', async ({ sluice, site, temporary }) => {
  const { code, stderr } = await sluice(['open', ...HEADLESS, '--api', String(site.port)]).done;
  expect(stderr).toContain(`Cannot listen on port ${site.port}: it is in use.`);
  expect({ code, left: temporary.profiles() }).toEqual({ code: 1, left: [] });
});

// These need signals and shell scripts, which Windows does not have.
if (process.platform !== 'win32') {
  /** The real browser behind a script that notes its process id and, as branded Chrome does, ignores --load-extension. */
  async function disguise(folder) {
    const script = `#!/bin/sh
      [ "$1" = --version ] && echo "Google Chrome 150.0.1.2" && exit
      echo $$ > "${folder.path('pid')}"
      for flag; do shift; case "$flag" in --load-extension=*) ;; *) set -- "$@" "$flag";; esac; done
      exec "${(await requireBrowser()).path}" "$@"`;
    chmodSync(folder.write('browser', script), 0o755);
    return { path: folder.path('browser'), pid: () => Number(readFileSync(folder.path('pid'), 'utf8')) };
  }

  test('a browser that does not start gives way to the next, here a Flatpak; if none starts, each cause is told', async ({
    sluice,
    folder,
  }) => {
    const program = (path, body) => chmodSync(folder.write(path, `#!/bin/sh\n${body}`), 0o755);
    const version = '[ "$1" = --version ] && echo "Chromium 150.0.1.2" && exit';
    program(
      'bin/chromium',
      `${version}\necho "[1:1:FATAL:zygote.cc:1] No usable sandbox! If you are on Ubuntu" >&2; exit 133`,
    );
    const env = { PATH: folder.path('bin'), SLUICE_BROWSER: '', PLAYWRIGHT_BROWSERS_PATH: folder.path('none') };
    Object.assign(env, { FLATPAK_USER_DIR: folder.path('flatpak'), FLATPAK_SYSTEM_DIR: folder.path('none') });
    test.skip(process.platform !== 'linux', 'A Mac’s browsers are not on PATH.');
    const alone = await sluice(['open', ...HEADLESS], { env }).done;
    expect(alone).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/bin\/chromium did not start with Sluice: No usable sandbox!.*AppArmor/s),
    });

    program('flatpak/exports/bin/org.chromium.Chromium', version);
    const real = `PATH="${process.env.PATH}" exec "${(await requireBrowser()).path}" "$@"`;
    program(
      'bin/flatpak',
      `echo "$@" > "${folder.path('asked')}"\nuntil [ "$1" = org.chromium.Chromium ]; do shift; done; shift\n${real}`,
    );
    await sluice(['open', ...HEADLESS], { env }).prints(
      /Ready\..*No usable sandbox.*Trying .*org\.chromium\.Chromium/s,
    );
    expect(readFileSync(folder.path('asked'), 'utf8')).toMatch(
      /^run .*--filesystem=\S+dist:ro --filesystem=\S+sluice-profile-\w+:create org/,
    );
  });

  const endings = [
    ['Ctrl-C', 0, (run) => run.child.kill('SIGINT')],
    ['a browser that quits', 0, (_, pid) => process.kill(pid, 'SIGTERM')],
    ['a browser that is killed', 1, (_, pid) => process.kill(pid, 'SIGKILL')],
  ];
  for (const [ending, code, end] of endings) {
    test(`${ending} leaves no process and no profile`, async ({ sluice, folder, site, temporary }) => {
      const browser = await disguise(folder);
      folder.write('rules.json', [mockRule('page', '/', 'mocked')]);
      const args = ['open', site.origin, ...HEADLESS, '--rules', 'rules.json', '--watch', '--api', '0'];
      const run = sluice(args, { env: { SLUICE_BROWSER: browser.path } });
      await run.prints(/answered.*page/);
      await run.prints(/Ready\./);
      expect(temporary.profiles()).toHaveLength(1);
      end(run, browser.pid());
      expect(await run.done).toMatchObject({ code });
      expect(temporary.profiles()).toEqual([]);
      expect(() => process.kill(browser.pid(), 0)).toThrow('ESRCH');
    });
  }

  test('Playwright gets Sluice into a browser that ignores --load-extension', async ({ playwright, folder }) => {
    const options = { executablePath: (await disguise(folder)).path, args: [LOOPBACK_ONLY] };
    const { context, sluice } = await launchWithSluice(playwright.chromium, '', options);
    expect(await sluice.rulesets().finally(() => context.close())).toEqual([]);
  });
}

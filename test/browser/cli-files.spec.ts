import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { encodeText } from '../../src/http/charset';
import { test } from '../support/command';
import { mockRule, onPath } from '../support/folder';

const BROKEN = `{
  "sluice": 1,
  "rules": [
    { "id": "a", "do": [{ "type": "explode" }] },
    { "id": "b", "do": [{ "type": "delay", "ms": -1 }] }
  ]
}`;

test('check reports every problem with its place, and exits 1', async ({ sluice, folder }) => {
  folder.write('broken.json', BROKEN);
  folder.write('good.json', [mockRule('one', '/a', 'A')]);
  const { code, stdout } = await sluice(['check', 'broken.json', 'good.json', 'absent.json']).done;
  expect(stdout).toMatch(/^broken\.json:4:\d+: error: .*explode.* \(at \/rules\/0\/do\/0\/type\)$/m);
  expect(stdout).toMatch(/^broken\.json:5:\d+: error: .* \(at \/rules\/1\/do\/0\/ms\)$/m);
  expect(stdout).toContain('absent.json:1:1: error: There is no such file.');
  expect(stdout).toContain('good.json: ok, 1 rule (sluice)');
  expect(code).toBe(1);
});

test('check and explain say what Firefox cannot do, and only when asked', async ({ sluice, folder }) => {
  folder.write('rules.json', [{ id: 'teapot', stage: 'response', do: [{ type: 'setStatus', status: 418 }] }]);
  const asking = ['explain', 'rules.json', '--url', 'https://a.test/', '--type', 'script', '--status', '200'];
  for (const command of [['check', 'rules.json'], asking]) {
    const [plain, firefox] = await Promise.all([
      sluice(command).done,
      sluice([...command, '--browser', 'firefox']).done,
    ]);
    expect([plain.stdout, firefox.code, firefox.stdout]).toEqual([
      expect.not.stringContaining('Firefox'),
      0,
      expect.stringMatching(/In Firefox.*status of a response/),
    ]);
  }
  const missing = await sluice(['open', '--browser', 'firefox'], { env: { SLUICE_FIREFOX: './none' } }).done;
  expect([missing.code, missing.stderr]).toEqual([1, expect.stringContaining('SLUICE_FIREFOX is "./none"')]);
});

test('check --json names the parent in which a problem is, once', async ({ sluice, folder }) => {
  folder.write('team/base.json', BROKEN);
  for (const name of ['a', 'b'])
    folder.write(`app/${name}.json`, { sluice: 1, extends: ['../team/base.json'], rules: [] });
  const { code, stdout } = await sluice(['check', '--json', 'a.json', 'b.json'], { cwd: folder.path('app') }).done;
  const file = join('..', 'team', 'base.json');
  expect(JSON.parse(stdout)).toMatchObject({
    ok: false,
    rulesets: [],
    problems: [
      { file, line: 4 },
      { file, line: 5 },
    ],
  });
  expect(code).toBe(1);
});

test('check warns of a rule that no back end can run, and exits 0', async ({ sluice, folder }) => {
  const when = { field: 'resourceType', op: 'equals', value: 'websocket' };
  folder.write('rules.json', [{ id: 'slow-socket', when, do: [{ type: 'delay', ms: 100 }] }]);
  const { code, stdout } = await sluice(['check', 'rules.json']).done;
  expect(stdout).toMatch(/^rules\.json:4:\d+: warning: .*handshake/);
  expect(code).toBe(0);
});

test('check takes a file that a rule names for data', async ({ sluice, folder }) => {
  folder.write('user.json', '{"name":"Ada"}');
  folder.write('rules.json', [onPath('user', '/user', { type: 'respond', file: './user.json' })]);
  expect(await sluice(['check', 'user.json', 'rules.json']).done).toMatchObject({ code: 0 });
  expect(await sluice(['check', 'user.json']).done).toMatchObject({ code: 1 });
});

test('a path without "./" is looked for in the working directory, beside the file, and as it is', async ({
  sluice,
  folder,
}) => {
  folder.write('shared/top.json', [mockRule('top', '/a', 'A')]);
  folder.write('app/near.json', [mockRule('near', '/b', 'B')]);
  const far = folder.write('elsewhere/far.json', [mockRule('far', '/c', 'C')]);
  const whole = far.replace(/^\w:/, '');
  folder.write('app/rules.json', { sluice: 1, extends: ['shared/top.json', 'near.json', whole], rules: [] });
  const { stdout } = await sluice(['convert', 'app/rules.json']).done;
  expect(JSON.parse(stdout).rules.map(({ id }) => id)).toEqual(['top', 'near', 'far']);
});

test('misuse exits 2', async ({ sluice, folder }) => {
  folder.write('rules.json', []);
  for (const args of [
    [],
    ['chek', 'rules.json'],
    ['check'],
    ['check', '--jsn', 'rules.json'],
    ['explain', 'rules.json'],
    ['explain', 'rules.json', '--url', '/api'],
    ['explain', 'rules.json', '--url', 'https://a.test/', '--status', 'ok'],
    ['open', '--api', '70000'],
    ['open', '--watch'],
    ['open', 'rules.json'],
  ]) {
    const { code, stdout, stderr } = await sluice(args).done;
    expect({ args, code, stdout }).toEqual({ args, code: 2, stdout: '' });
    expect(stderr).toMatch(/usage/i);
  }
});

test('convert prints a ruleset that stands alone', async ({ sluice, folder }) => {
  folder.write('team/logo.bin', Uint8Array.of(0, 255, 7));
  folder.write('team/base.json', [onPath('logo', '/logo', { type: 'respond', file: './logo.bin' })]);
  const child = { sluice: 1, extends: ['../team/base.json'], rules: [mockRule('own', '/a', '中文')] };
  folder.write('app/rules.json', Buffer.from(`\uFEFF${JSON.stringify(child)}`, 'utf16le'));
  const { code, stdout } = await sluice(['convert', 'rules.json'], { cwd: folder.path('app') }).done;
  expect(code).toBe(0);
  expect(JSON.parse(stdout).rules).toMatchObject([{ do: [{ base64: 'AP8H' }] }, { do: [{ body: '中文' }] }]);
  folder.write('alone.json', stdout);
  expect((await sluice(['check', 'alone.json']).done).stdout).toContain('ok, 2 rules');
});

test('explain says why each rule did or did not fire', async ({ sluice, folder }) => {
  const big = { field: 'requestJson', key: '/amount', op: 'gt', value: 100 };
  folder.write('rules.json', [
    { id: 'big', when: big, do: [{ type: 'block' }] },
    { ...onPath('mark', '/pay', { type: 'setHeader', name: 'X-Test', value: 'yes' }), stop: true },
    mockRule('late', '/pay', 'never'),
    { id: 'teapot', stage: 'response', do: [{ type: 'setStatus', status: 418 }] },
  ]);
  const ask = (...flags) => sluice(['explain', 'rules.json', '--url', 'https://shop.test/pay', ...flags]).done;
  const { stdout } = await ask('-d', '{"amount":5}', '--status', '200');
  expect(stdout).toMatch(/no match +big\n +Needs: .*more than 100\. Found: "5"\./);
  expect(stdout).toMatch(/not run +late\n +The "stop" of mark cut it off\./);
  expect(stdout).toMatch(/Request: POST https:\/\/shop\.test\/pay\n(.*\n)* +X-Test: yes/);
  expect(stdout).toContain('Response: 418');
  const { stdout: json } = await ask('-d', '{"amount":500}', '--json');
  expect(JSON.parse(json)).toMatchObject({ matched: ['big'], outcome: 'fail' });
});

test('check finds a script’s syntax error, and explain runs the script', async ({ sluice, folder }) => {
  folder.write('rules.json', [{ id: 'hook', do: [{ type: 'script', file: './hook.js' }] }]);
  folder.write('hook.js', 'function onRequest() {\n  return (;\n}');
  expect(await sluice(['check', 'rules.json']).done).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/line 2|hook\.js:2:/),
  });
  folder.write('hook.js', 'function onRequest() {\n  console.log(6 * 7);\n}');
  const { stdout } = await sluice(['explain', 'rules.json', '--url', 'https://a.test/']).done;
  expect(stdout).toMatch(/script log.*: 42/);
});

test('text from a rule file cannot steer the terminal', async ({ sluice, folder }) => {
  const id = '\u001b[2J\u009b31m\u202e\nfake';
  folder.write('rules.json', [mockRule(id, '/a', id)]);
  folder.write('broken.json', { sluice: 1, rules: [], [id]: 1 });
  const url = ['--url', 'https://a.test/a'];
  for (const args of [
    ['check', 'broken.json'],
    ['explain', 'rules.json', ...url],
    ['convert', 'rules.json'],
  ]) {
    const { stdout } = await sluice(args).done;
    expect(stdout).toContain('\\u001b[2J\\u009b31m\\u202e');
    expect(stdout.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
  }
  expect(JSON.parse((await sluice(['convert', 'rules.json']).done).stdout).rules[0].id).toBe(id);
});

test('check warns of each file that is outside the project or hidden, and takes an encoding', async ({
  sluice,
  folder,
}) => {
  const files = ['./body.txt', '../secret.txt', './.env'];
  for (const file of files) folder.write(`app/${file}`, 'text');
  folder.write(
    'app/rules.json',
    files.map((file, at) => onPath(`r${at}`, `/${at}`, { type: 'respond', file })),
  );
  const { code, stdout } = await sluice(['check', 'rules.json'], { cwd: folder.path('app') }).done;
  expect([code, stdout.match(/^rules\.json:\d+.*warning.*(outside the project|dot file)/gm)?.length]).toEqual([0, 2]);

  symlinkSync(folder.path('secret.txt'), folder.path('app/link.txt'));
  const response = { status: 200, content: { _file: 'link.txt' } };
  folder.write('app/a.har', { log: { entries: [{ request: { url: 'https://a.test/' }, response }] } });
  expect(await sluice(['convert', 'app/a.har']).done).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('leaves the recording'),
  });

  folder.write('gbk.json', encodeText('{"sluice": 1, "name": "订单", "rules": []}', 'gbk'));
  expect((await sluice(['check', 'gbk.json']).done).stdout).toContain('As GBK it reads "订单"');
  expect((await sluice(['convert', 'gbk.json', '--encoding', 'gbk']).done).stdout).toContain('订单');
  expect((await sluice(['check', 'gbk.json', '--encoding', 'klingon']).done).code).toBe(2);
});

test('--rule-profile chooses a profile, and names those that there are', async ({ sluice, folder }) => {
  const profiles = { admin: { who: 'a' }, guest: { who: 'g' } };
  folder.write('rules.json', { sluice: 1, profiles, rules: [mockRule('who', '/who', '{{who}}')] });
  const explain = (name) =>
    sluice(['explain', 'rules.json', '--url', 'http://a.test/who', '--json', '--rule-profile', name]).done;
  const [guest, nobody] = await Promise.all([explain('guest'), explain('nobody')]);
  expect(JSON.parse(guest.stdout).after.response.body).toBe('g');
  expect(nobody).toMatchObject({ code: 1, stderr: expect.stringContaining('The profiles are: admin, guest.') });
});

test('"rules validate" is "check"', async ({ sluice, folder }) => {
  folder.write('rules.json', [{ id: 'a', do: [{ type: 'explode' }] }]);
  const [own, other] = await Promise.all(
    [['check'], ['rules', 'validate']].map((name) => sluice([...name, 'rules.json', '--json']).done),
  );
  expect([other, own.code]).toEqual([own, 1]);
});

import { chmodSync, readFileSync } from 'node:fs';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { expect } from '@playwright/test';
import { COMMANDS } from '../../src/commands/table';
import { COMMAND, HEADLESS, test } from '../support/command';
import { mockRule, onPath } from '../support/folder';
import { document, send } from '../support/server';

test('an MCP client changes a page’s traffic', async ({ folder, site, temporary }) => {
  const script = `fetch('/data').then((response) => response.text()).then((text) => document.body.append(text))`;
  site.route('/', document(`<title>Shop</title><body><script>${script}</script>`));
  site.route('/big', document('<script>fetch("/data")</script>'));
  site.route('/data', send('real', 'text/plain'));
  const rules = folder.write('rules.json', [onPath('gone', '/gone', { type: 'block' })]);
  const client = new Client({ name: 'test', version: '1' });
  const protocolErrors = [];
  client.onerror = (error) => protocolErrors.push(error);
  const args = [COMMAND, 'mcp', ...HEADLESS, '--rules', rules];
  await client.connect(
    new StdioClientTransport({ command: process.execPath, args, env: temporary.env, stderr: 'ignore' }),
  );
  const attempt = (name, named = {}) => client.callTool({ name, arguments: named });
  async function call(name, named) {
    const { content, isError } = await attempt(name, named);
    expect(isError, content[0].text).toBe(false);
    return content[0].text === 'Done.' ? undefined : JSON.parse(content[0].text);
  }

  try {
    const { tools } = await client.listTools();
    expect(tools.map(({ name }) => name)).toEqual(expect.arrayContaining(Object.keys(COMMANDS)));
    expect(tools.find(({ name }) => name === 'setRuleset').inputSchema.required).toEqual(['id', 'on']);

    expect(tools.slice(0, 8).filter(({ name }) => !client.getInstructions().includes(`- ${name}: `))).toEqual([]);
    expect(tools.filter(({ annotations }) => annotations.readOnlyHint === annotations.destructiveHint)).toEqual([]);
    expect(JSON.stringify(tools)).not.toMatch(/"(input|propertyNames)":/);
    expect((await call('rulesetSchema')).definitions).toHaveProperty('action');

    const { tabId, title } = await call('openTab', { url: site.origin });
    expect(title).toBe('Shop');
    async function showsAfterReload(text) {
      await call('navigateTab', { tabId, url: site.origin });
      await expect.poll(async () => (await call('readTab', { tabId })).text).toBe(text);
    }
    await showsAfterReload('real');
    const text = JSON.stringify({ sluice: 1, rules: [mockRule('mock', '/data', 'mocked')] });
    const { rulesets } = await call('importFiles', { files: [{ name: 'mock.json', text }] });
    await showsAfterReload('mocked');
    expect(await call('log')).toMatchObject([{ tabId, rules: ['mock'] }]);
    await call('setRuleset', { id: rulesets[0].id, on: false });
    await showsAfterReload('real');

    const big = folder.write('big.json', [mockRule('big', '/data', `${'x'.repeat(11 * 2 ** 20)}end`)]);
    const tooLarge = await attempt('importFiles', { files: [{ name: 'big.json', text: readFileSync(big, 'utf8') }] });
    expect(tooLarge).toMatchObject({
      isError: true,
      content: [{ text: expect.stringContaining('over the limit of 10.0 MiB') }],
    });
    await call('importFiles', { paths: [big] });
    await call('navigateTab', { tabId, url: `${site.origin}/big` });
    await expect.poll(async () => (await call('log')).at(-1)).toMatchObject({ rules: ['big'], outcome: 'respond' });
    const { content } = await attempt('logDetails', { ids: [(await call('log')).at(-1).id] });
    expect(JSON.stringify(content).length).toBeLessThan(70_000);
    const page = JSON.parse(/readResult (.*)/.exec(content[1].text)[1]);
    expect(JSON.parse(content[0].text)[0].after.response.body).toHaveLength(page.offset);
    expect(await call('readResult', { ...page, offset: 11 * 2 ** 20 - 1 })).toBe('xend');

    const blocked = await call('openTab', { url: `${site.origin}/gone` });
    expect(blocked.error).toContain('BLOCKED_BY_CLIENT');
    await call('closeTab', { tabId: blocked.tabId });
    for (const [name, named] of [
      ['importFiles', { files: [{ name: 'bad.json', text: '{' }] }],
      ['importFiles', { paths: ['absent.json'] }],
      ['readResult', { result: 99 }],
      ['readTab', { tabId: blocked.tabId }],
      ['openTab', { url: 'about:version' }],
      ['setTab', { tabId }],
    ]) {
      expect(await attempt(name, named), name).toMatchObject({ isError: true });
    }
  } finally {
    await client.close();
  }
  expect(protocolErrors).toEqual([]);
  await expect.poll(temporary.profiles).toEqual([]);
});

test('the client is answered before the browser is up, and a call learns why it never was', async ({
  folder,
  temporary,
}) => {
  test.skip(process.platform === 'win32', 'The browser is a shell script.');
  const script = `#!/bin/sh
    [ "$1" = --version ] && echo "Chromium 150.0.1.2" && exit
    until [ -e "${folder.path('go')}" ]; do sleep 0.1; done
    echo "[1:1:FATAL:zygote.cc:1] No usable sandbox!" >&2; exit 1`;
  chmodSync(folder.write('browser', script), 0o755);
  const env = { ...temporary.env, SLUICE_BROWSER: folder.path('browser') };
  const client = new Client({ name: 'test', version: '1' });
  await client.connect(
    new StdioClientTransport({ command: process.execPath, args: [COMMAND, 'mcp', ...HEADLESS], env, stderr: 'ignore' }),
  );
  const waiting = client.callTool({ name: 'log' });
  await client.listTools();
  folder.write('go', '');
  expect(await waiting).toMatchObject({
    isError: true,
    content: [{ text: expect.stringMatching(/No usable sandbox!.*AppArmor/s) }],
  });
  expect(await client.callTool({ name: 'tabs' })).toEqual(await waiting);
  await client.close();
});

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

    const blocked = await call('openTab', { url: `${site.origin}/gone` });
    expect(blocked.error).toContain('BLOCKED_BY_CLIENT');
    await call('closeTab', { tabId: blocked.tabId });
    for (const [name, named] of [
      ['importFiles', { files: [{ name: 'bad.json', text: '{' }] }],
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

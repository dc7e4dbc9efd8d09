import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { test as base, expect } from '@playwright/test';
import { LEAN, LOOPBACK_ONLY } from './browser';
import { makeFolder } from './folder';
import { startSite } from './server';

export const COMMAND = resolve('lib/sluice.js');
export const HEADLESS = ['--headless', `--browser-arg=${LOOPBACK_ONLY}`, `--browser-arg=${LEAN}`];
export const SLOW = { timeout: 45_000 };

/** Starts a program and collects what it prints. */
export function start(program, args, options = {}) {
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  const printed = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      printed[name] += text;
    });
  }
  const all = () => printed.stdout + printed.stderr;
  return {
    child,
    done: once(child, 'close').then(([code]) => ({ code, ...printed })),
    async prints(pattern) {
      await expect.poll(all, SLOW).toMatch(pattern);
      return all().match(pattern);
    },
  };
}

/** A page that asks for `/data` again and again, and reports each answer to `/saw`. */
export const POLLING_PAGE = `<script type="module">
  for (;;) {
    const text = await fetch('/data').then((response) => response.text(), () => 'failed');
    await fetch('/saw', { method: 'POST', body: text });
    await new Promise((again) => setTimeout(again, 100));
  }
</script>`;

export const lastSeen = (site) => site.received('/saw').at(-1)?.bytes.toString();

export const test = base.extend({
  folder: async ({ playwright: _ }, use) => {
    const folder = makeFolder();
    await use(folder);
    folder.remove();
  },
  site: async ({ playwright: _ }, use) => {
    const site = await startSite();
    await use(site);
    site.close();
  },
  /** The command's own temporary folder, as variables, and what is left in it. */
  temporary: ({ folder }, use) => {
    const path = folder.path('tmp');
    mkdirSync(path);
    const profiles = () => readdirSync(path).filter((name) => name.startsWith('sluice-'));
    return use({ env: { ...process.env, TMPDIR: path, TEMP: path, TMP: path }, profiles });
  },
  /** Starts the built `sluice` command in `folder`. */
  sluice: async ({ folder, temporary }, use) => {
    const started = [];
    await use((args, { env, cwd = folder.root } = {}) => {
      started.push(start(process.execPath, [COMMAND, ...args], { cwd, env: { ...temporary.env, ...env } }));
      return started.at(-1);
    });
    for (const { child, done } of started) {
      child.kill();
      await done;
    }
  },
});

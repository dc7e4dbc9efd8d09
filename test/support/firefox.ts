import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connectToWorker } from '../../src/cli/firefox/driver';
import { startFirefox } from '../../src/cli/firefox/process';
import { preferenceLines } from '../../src/cli/firefox/profile';
import { remoteSluice } from '../../src/node/remote';

/** Every name leads to this machine, and nothing is looked up or connected to ahead of need. */
const LOOPBACK_ONLY = {
  'network.dns.forceResolve': '127.0.0.1',
  'network.dns.native_https_query': false,
  'network.dns.disablePrefetch': true,
  'network.trr.mode': 5,
  'network.proxy.type': 0,
  'network.manage-offline-status': false,
  'network.http.speculative-parallel-limit': 0,
  'security.OCSP.enabled': 0,
  'dom.security.https_first': false,
};

/** Writes a profile that keeps all traffic on loopback. */
export function loopbackProfile(folder, preferences = {}) {
  mkdirSync(folder, { recursive: true });
  const downloads = {
    'browser.download.folderList': 2,
    'browser.download.dir': folder,
    'browser.download.alwaysOpenPanel': false,
  };
  writeFileSync(join(folder, 'user.js'), preferenceLines({ ...LOOPBACK_ONLY, ...downloads, ...preferences }));
  return folder;
}

/** Starts Firefox with Sluice as a user would have it at first, with user scripts not allowed; or with another extension. */
export async function launchFirefox(program, { preferences, extension, headless = true } = {}) {
  const profile = loopbackProfile(mkdtempSync(join(tmpdir(), 'sluice-test-')), preferences);
  writeFileSync(join(profile, 'extension-preferences.json'), '{}');
  const running = await startFirefox(program, { headless, profile }, extension);
  const inWorker = connectToWorker(running);
  const send = async (method, parameters) => (await running.puppet.connection.send(method, parameters)).result;
  return {
    ...running,
    inWorker,
    sluice: remoteSluice(inWorker),
    /** Runs a function in the browser's own window, for what a user or Firefox does outside pages. It is given the extension. */
    async inBrowser(run, argument = null) {
      const [{ context }] = (await send('browsingContext.getTree', { 'moz:scope': 'chrome', maxDepth: 0 })).contexts;
      const extension = `WebExtensionPolicy.getByHostname(${JSON.stringify(new URL(running.origin).host)}).extension`;
      const expression = `(async () => JSON.stringify((await (${run})(${extension}, ${JSON.stringify(argument)})) ?? null))()`;
      const { result, exceptionDetails } = await send('script.evaluate', {
        expression,
        target: { context },
        awaitPromise: true,
      });
      if (exceptionDetails) throw new Error(exceptionDetails.text);
      return JSON.parse(result.value);
    },
    /** An open workbench wakes the event page. The next command opens it again. */
    closeWorkbench() {
      return this.inBrowser(() => gBrowser.tabs.filter(({ pinned }) => pinned).map((tab) => gBrowser.removeTab(tab)));
    },
    async close() {
      await running.close();
      rmSync(profile, { recursive: true, force: true, maxRetries: 10 });
    },
  };
}

import { join } from 'node:path';
import { OPTIONS_PAGE } from '../commands/wire';
import { obtainBrowser } from '../node/obtain-browser';
import { extensionPath, firefoxPath, packagePath } from '../node/package-files';
import type { BrowserOptions } from './driver';
import { followHits } from './hits';
import { LiveRules } from './live-rules';
import { servePlayground } from './playground';
import { type Session, withSession } from './session';
import { firstTab, navigate } from './tabs';
import { print } from './terminal';

/** What the playground's page reports of one request. */
interface Result {
  title: string;
  request: string;
  received: string;
}

async function visit(session: Session, tabId: number, url: string): Promise<Result[]> {
  const { error } = await navigate(session, tabId, url);
  if (error) throw new Error(`The playground did not load: ${error}`);
  return session.inPage(tabId, () => (window as unknown as { results: Promise<Result[]> }).results);
}

async function compare(session: Session, url: string, isFirefox: boolean): Promise<void> {
  const tabId = await firstTab(session);
  await session.sluice.setTab(tabId, false);
  const before = await visit(session, tabId, url);
  await session.sluice.setTab(tabId, true);
  const after = await visit(session, tabId, url);
  print('This is what the playground’s page received, with Sluice’s rules off and on.');
  for (const [position, { title, request, received }] of after.entries()) {
    print();
    print(['bold', title], ['dim', `  ${request}`]);
    print('  rules off: ', before[position]?.received ?? '');
    print('  rules on:  ', ['cyan', received]);
  }
  const changed = after.filter(({ received }, position) => received !== before[position]?.received).length;
  print();
  if (changed === 0) throw new Error('The rules changed none of the requests.');
  print(`The rules changed ${changed} of ${after.length} requests.`);
  const how = isFirefox
    ? `${join(firefoxPath, 'manifest.json')} at about:debugging#/runtime/this-firefox`
    : `${extensionPath} as an unpacked extension`;
  print(`To use Sluice in your own browser, load ${how}.`);
}

export async function demo(options: BrowserOptions): Promise<void> {
  const rules = new LiveRules([packagePath('demo', 'rules.json')], print);
  const isFirefox = options.browser === 'firefox';
  if (!isFirefox) await obtainBrowser();
  await withSession(options, async (session) => {
    const url = await servePlayground(session.signal);
    print(`Started ${session.browser.name}${session.headless ? ', with no window' : ''}.`);
    await rules.putInForce(session.sluice);
    if (session.headless) return compare(session, url, isFirefox);
    rules.watch(session.sluice, session.signal);
    await navigate(session, await firstTab(session), url);
    // In Firefox the command has the workbench open already.
    if (!isFirefox)
      await session.inWorker(
        (path) => chrome.tabs.create({ url: chrome.runtime.getURL(path), active: false }),
        OPTIONS_PAGE,
      );
    print('The playground is at ', ['cyan', url], `, and its rules are in the ${isFirefox ? 'pinned' : 'second'} tab.`);
    if (!options.profile) print('This profile is temporary: export any rules that you want to keep.');
    print('Close the browser or press Ctrl-C to end.');
    await followHits(session.sluice, print, session.signal);
  });
}

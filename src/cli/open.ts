import { randomBytes } from 'node:crypto';
import { serveApi } from './api-server';
import type { BrowserOptions } from './driver';
import { followHits } from './hits';
import { LiveRules } from './live-rules';
import { type Session, withSession } from './session';
import { firstTab, navigate } from './tabs';
import type { Print } from './terminal';

export interface OpenOptions extends BrowserOptions {
  rules?: string[];
  watch?: boolean;
  api?: number;
  unrecorded?: 'pass' | 'fail';
  encoding?: string;
  ruleProfile?: string;
}

/** Runs a browser with the rules until it is closed or interrupted, or until `serve` is done. */
export async function open(
  url: string | undefined,
  options: OpenOptions,
  print: Print,
  serve: (session: Session) => Promise<unknown> = ({ over }) => over,
  rules = new LiveRules(options.rules ?? [], print, options),
): Promise<void> {
  await withSession(options, async (session) => {
    const { browser, sluice, signal } = session;
    print(`Started ${browser.name}${session.headless ? ', with no window' : ''}.`);
    await rules.putInForce(sluice);
    if (options.watch) rules.watch(sluice, signal);
    if (options.api !== undefined) {
      const token = process.env.SLUICE_TOKEN || randomBytes(24).toString('hex');
      print('API: ', ['cyan', await serveApi(sluice, options.api, token, signal)]);
      print('Token: ', process.env.SLUICE_TOKEN ? 'the one in SLUICE_TOKEN' : token);
    }
    const load = async () => {
      const page = url === undefined ? undefined : await navigate(session, await firstTab(session), url);
      if (page?.error) print(['yellow', 'Could not load '], `${url}: ${page.error}`);
      print('Ready.');
    };
    await Promise.race([followHits(sluice, print, signal), load().then(() => serve(session))]);
  });
}

// The user can take back the extension's access to sites. The browser then skips header and redirect rules, and says nothing.
import browser from 'webextension-polyfill';
import type { Fault } from '../../commands/results';
import { hostOf, isInDomain } from '../../http/url';
import { hostIn } from '../../rules/pages';
import { Emitter } from '../runtime/emitter';
import type { WhenReady } from '../runtime/startup';
import type { Active } from './lineup';

export class SiteAccess {
  readonly changed = new Emitter();
  /** The hosts of the granted patterns; absent if every site is granted. */
  private granted?: string[];

  async restore(): Promise<void> {
    const { origins = [] } = await browser.permissions.getAll();
    const hosts = origins.map((pattern) => /:\/\/(\[.*\]|[^/:]*)/.exec(pattern)?.[1] ?? '*');
    this.granted = hosts.includes('*') ? undefined : hosts;
  }

  listen(whenReady: WhenReady): void {
    const reread = whenReady(() => this.restore().then(() => this.changed.emit()));
    for (const event of [browser.permissions.onAdded, browser.permissions.onRemoved]) event.addListener(reread);
  }

  /** A rule needs access both to the page and to the host that its request goes to. */
  faultOn(pageUrl: string, rulesets: Active[]): Fault | undefined {
    const { granted } = this;
    const own = hostOf(pageUrl);
    if (!granted || !own || rulesets.length === 0) return undefined;
    const named = rulesets.flatMap(({ brief }) => brief.unreported.flatMap((glob) => hostIn(glob)?.host ?? []));
    const isGranted = (host: string) =>
      granted.some((one) => (one.startsWith('*.') ? isInDomain(host, one.slice(2)) : host === one));
    const host = [own, ...named].find((one) => !isGranted(one));
    const message = `The browser keeps Sluice off ${host}, so header, redirect and WebSocket rules do not run. Set its site access to "On all sites".`;
    return host === undefined ? undefined : { kind: 'withheld', message };
  }
}

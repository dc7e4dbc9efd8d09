import { hostOf } from '../../../../http/url';
import { ignore } from '../../../runtime/ignore';
import { Recent } from '../../../runtime/recent';
import type { Seen } from '../../../runtime/request-listener';
import { recall, remember } from '../../../runtime/session-memory';
import { atMost } from '../../../runtime/timing';
import type { Tab } from '../../../state/tabs';
import { send } from '../session';

/** A page with a Cross-Origin-Opener-Policy would lose its hold on a pop-up that passed through the gate. */
export class Isolation {
  private readonly byTab = new Map<number, boolean>();
  /** A bystander cannot be asked. Only this one of the policies lets its page keep a pop-up of another site. */
  private readonly allowingPopups = new Recent<true>(100);

  async restore(): Promise<void> {
    for (const host of (await recall<string[]>('allowing pop-ups')) ?? []) this.allowingPopups.set(host, true);
  }

  knows(tabId: number): boolean {
    return this.byTab.has(tabId);
  }

  /** The hosts of the pages that are known to have such a policy. */
  hostsAmong(tabs: Tab[]): string[] {
    const isolating = tabs.flatMap(({ id, url }) => {
      const host = hostOf(url);
      return host && (this.byTab.get(id) ?? this.allowingPopups.has(host)) ? [host] : [];
    });
    return [...new Set(isolating)];
  }

  /** Whether a page at this address has been seen to allow pop-ups in that way. */
  allowsPopups(url: string): boolean {
    return this.allowingPopups.has(hostOf(url) ?? '');
  }

  /** Asks an attached tab. True if the answer is not the last one. */
  async inspect(tabId: number): Promise<boolean> {
    const was = this.byTab.get(tabId) ?? false;
    this.byTab.set(tabId, false);
    const ask = async () => {
      const frameId = (await chrome.debugger.getTargets()).find((target) => target.tabId === tabId)?.id;
      const { status } = await send({ tabId }, 'Network.getSecurityIsolationStatus', { frameId });
      this.byTab.set(tabId, (status.coop?.value ?? 'UnsafeNone') !== 'UnsafeNone');
    };
    await atMost(500, ask().catch(ignore));
    return was !== this.byTab.get(tabId);
  }

  forget(tabId: number): void {
    this.byTab.delete(tabId);
  }

  noteResponse({ url, responseHeaders = [] }: Seen): void {
    const host = hostOf(url);
    const policy = responseHeaders.find(({ name }) => name.toLowerCase() === 'cross-origin-opener-policy')?.value;
    const allows = /^same-origin-allow-popups/.test(policy ?? '');
    if (!host || !allows || this.allowingPopups.has(host)) return;
    this.allowingPopups.set(host, true);
    void remember('allowing pop-ups', [...this.allowingPopups.keys()]);
  }
}

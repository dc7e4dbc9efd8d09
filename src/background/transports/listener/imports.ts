// A script or a style that is proxied has the other server's address, and asks that server itself for what it imports.
// Its page could read those files through the proxy, so CORS is opened for them while the tab stays on its site.

import { extentOf } from '../../../http/prefix';
import { hostOf } from '../../../http/url';
import type { DnrHeader } from '../../../plan/dnr-rule';
import { lentEdits } from '../../../plan/firefox-dnr';
import { escapeRegex } from '../../../regex/glob';
import { keepAwake } from '../../runtime/keep-awake';
import type { Change, Lend } from '../../state/transport';
import { originOf } from './details';
import type { Leg } from './leg';

interface Loan {
  tabId: number;
  pageOrigin?: string;
  withdraw: Promise<() => void>;
}

export class Imports {
  private readonly loans = new Map<string, Loan>();

  constructor(private readonly lend: Lend) {}

  /** Resolves once DNR makes these edits to what the leg's caller loads from under `prefix`. */
  async open({ place: { tabId }, facts }: Leg, prefix: string, edits: DnrHeader[]): Promise<void> {
    const key = `${tabId} ${facts.initiator} ${prefix}`;
    const [host, pageOrigin] = [hostOf(facts.initiator), originOf(facts.pageUrl)];
    if (!host || host.startsWith('[')) return;
    const condition = {
      regexFilter: `^(${extentOf(prefix).starts.map(escapeRegex).join('|')})`,
      isUrlFilterCaseSensitive: true,
      initiatorDomains: [host],
      resourceTypes: ['script', 'stylesheet', 'font'] as const,
      tabIds: [tabId],
    };
    const loan = this.loans.get(key) ?? { tabId, pageOrigin, withdraw: this.take(lentEdits(condition, edits)) };
    this.loans.set(key, loan);
    await loan.withdraw;
  }

  /** Closes those whose tab has other rules now, or has left. */
  follow({ last, next, tabs }: Change): void {
    for (const [key, { tabId, pageOrigin, withdraw }] of this.loans) {
      const tab = tabs.find(({ id }) => id === tabId);
      const isThere = tab && [tab.url, tab.nextUrl].some((url) => originOf(url) === pageOrigin);
      if (isThere && last.forTab(tabId).key === next.forTab(tabId).key) continue;
      this.loans.delete(key);
      void withdraw.then((end) => end());
    }
  }

  /** Asleep, the event page would forget what it has lent. */
  private async take(rules: Parameters<Lend>[0]): Promise<() => void> {
    const withdraw = await this.lend(rules).catch(() => undefined);
    const letSleep = keepAwake();
    return () => {
      withdraw?.();
      letSleep();
    };
  }
}

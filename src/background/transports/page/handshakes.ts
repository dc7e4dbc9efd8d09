// A page cannot give a WebSocket headers. So one that is sent elsewhere gets them from a DNR rule, for its handshake.
import { type DnrRule, PRIORITY } from '../../../plan/dnr-rule';
import type { Diversion } from '../../traffic/handshake';

const LONGEST_MS = 30_000;

export class Handshakes {
  private readonly rules = new Set<DnrRule>();

  constructor(private readonly sync: () => Promise<void>) {}

  dnrRules(): DnrRule[] {
    return [...this.rules];
  }

  /** Resolves, once the headers are in force, to the function that withdraws them. */
  async prepare(tabId: number, { url, headers }: Diversion): Promise<() => void> {
    if (url === undefined || headers.length === 0) return () => {};
    const requestHeaders = headers.map(({ name: header, value }) =>
      value ? { header, operation: 'set' as const, value } : { header, operation: 'remove' as const },
    );
    const rule: DnrRule = {
      priority: PRIORITY.firmBlock,
      action: { type: 'modifyHeaders', requestHeaders },
      condition: { urlFilter: `|${url.replace(/[?*^|].*/, '')}`, resourceTypes: ['websocket'], tabIds: [tabId] },
    };
    const withdraw = () => void (this.rules.delete(rule) && this.sync().catch(console.error));
    this.rules.add(rule);
    setTimeout(withdraw, LONGEST_MS);
    await this.sync();
    return withdraw;
  }
}

import type { Hit } from '../../../rules/exchange';
import { ruleKey } from '../../../rules/exchange';
import { recall, remember } from '../../runtime/session-memory';
import { batched } from '../../runtime/timing';

interface TabHits {
  total: number;
  byRuleset: Record<string, number>;
  /** By `ruleKey`. */
  byRule: Record<string, number>;
}

/** How often each rule has matched, and how many requests of each tab's present page have. */
export class Hits {
  private byRule = new Map<string, Map<string, number>>();
  private byTab = new Map<number, TabHits>();
  private readonly save = batched(2000, () =>
    remember('hits', [[...this.byRule].map(([id, counts]) => [id, [...counts]]), [...this.byTab]]),
  );

  async restore(): Promise<void> {
    const [byRule = [], byTab = []] =
      (await recall<[[string, [string, number][]][], [number, TabHits][]]>('hits')) ?? [];
    this.byRule = new Map(byRule.map(([id, counts]) => [id, new Map(counts)]));
    this.byTab = new Map(byTab);
  }

  /** Counts the hits of one exchange from position `from` on; the earlier ones have been counted. */
  count(hits: readonly Hit[], from: number, tabIds: number[]): void {
    for (let at = from; at < hits.length; at++) {
      const { rulesetId, id } = hits[at] as Hit;
      const earlier = hits.slice(0, at).filter((hit) => hit.rulesetId === rulesetId);
      if (earlier.some((hit) => hit.id === id)) continue;
      const counts = this.byRule.get(rulesetId) ?? new Map<string, number>();
      this.byRule.set(rulesetId, counts.set(id, (counts.get(id) ?? 0) + 1));
      const key = ruleKey(rulesetId, id);
      for (const tabId of tabIds) {
        const tab = this.inTab(tabId);
        this.byTab.set(tabId, tab);
        tab.byRule[key] = (tab.byRule[key] ?? 0) + 1;
        if (earlier.length > 0) continue;
        tab.total += Number(at === 0);
        tab.byRuleset[rulesetId] = (tab.byRuleset[rulesetId] ?? 0) + 1;
      }
    }
    this.save();
  }

  ofRules(rulesetId: string): Record<string, number> {
    return Object.fromEntries(this.byRule.get(rulesetId) ?? []);
  }

  inTab(tabId: number): TabHits {
    return this.byTab.get(tabId) ?? { total: 0, byRuleset: {}, byRule: {} };
  }

  resetTab(tabId: number): void {
    if (this.byTab.delete(tabId)) this.save();
  }

  clear(): void {
    this.byRule.clear();
    this.byTab.clear();
    this.save();
  }
}

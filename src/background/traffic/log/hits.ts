import type { Hit } from '../../../rules/exchange';
import { recall, remember } from '../../runtime/session-memory';
import { batched } from '../../runtime/timing';

type Saved = [requests: number, [rulesetId: string, requests: number, rules: [id: string, count: number][]][]];

/** The requests that have matched: in all, by ruleset, and by rule. */
class Tally {
  requests: number;
  readonly rulesets: Map<string, { requests: number; rules: Map<string, number> }>;

  constructor([requests, rulesets]: Saved = [0, []]) {
    this.requests = requests;
    this.rulesets = new Map(rulesets.map(([id, requests, rules]) => [id, { requests, rules: new Map(rules) }]));
  }

  get saved(): Saved {
    return [this.requests, [...this.rulesets].map(([id, { requests, rules }]) => [id, requests, [...rules]])];
  }

  add(hits: readonly Hit[], from: number): void {
    if (from === 0) this.requests++;
    for (let at = from; at < hits.length; at++) {
      const { rulesetId, id } = hits[at] as Hit;
      const isFirst = (isLike: (hit: Hit) => boolean) => at === 0 || hits.findIndex(isLike) === at;
      const ruleset = this.rulesets.get(rulesetId) ?? { requests: 0, rules: new Map() };
      this.rulesets.set(rulesetId, ruleset);
      if (isFirst((hit) => hit.rulesetId === rulesetId)) ruleset.requests++;
      if (isFirst((hit) => hit.rulesetId === rulesetId && hit.id === id))
        ruleset.rules.set(id, (ruleset.rules.get(id) ?? 0) + 1);
    }
  }
}

/** How often each rule has matched: anywhere, and on each tab's present page. */
export class Hits {
  private anywhere = new Tally();
  private byTab = new Map<number, Tally>();
  private readonly save = batched(2000, () =>
    remember('hits', [this.anywhere.saved, [...this.byTab].map(([tabId, { saved }]) => [tabId, saved])]),
  );

  async restore(): Promise<void> {
    const [anywhere, byTab = []] = (await recall<[Saved, [number, Saved][]]>('hits')) ?? [];
    this.anywhere = new Tally(anywhere);
    this.byTab = new Map(byTab.map(([tabId, saved]) => [tabId, new Tally(saved)]));
  }

  /** Counts the hits of one exchange from position `from` on; the earlier ones have been counted. */
  count(hits: readonly Hit[], from: number, tabIds: number[]): void {
    if (from === hits.length) return;
    this.anywhere.add(hits, from);
    for (const tabId of tabIds) {
      if (!this.byTab.has(tabId)) this.byTab.set(tabId, new Tally());
      this.byTab.get(tabId)?.add(hits, from);
    }
    this.save();
  }

  /** By rule id: anywhere, or in one tab. */
  ofRules(rulesetId: string, tabId?: number): ReadonlyMap<string, number> {
    const tally = tabId === undefined ? this.anywhere : this.byTab.get(tabId);
    return tally?.rulesets.get(rulesetId)?.rules ?? new Map();
  }

  /** How many of a tab's requests have matched: any rule, or one of this ruleset's. */
  inTab(tabId: number, rulesetId?: string): number {
    const tally = this.byTab.get(tabId);
    return (rulesetId === undefined ? tally : tally?.rulesets.get(rulesetId))?.requests ?? 0;
  }

  resetTab(tabId: number): void {
    if (this.byTab.delete(tabId)) this.save();
  }

  clear(): void {
    this.anywhere = new Tally();
    this.byTab.clear();
    this.save();
  }
}

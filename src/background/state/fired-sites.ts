import { siteOf } from '../../http/site';
import { Emitter } from '../runtime/emitter';
import { Recent } from '../runtime/recent';
import { recall, remember } from '../runtime/session-memory';

const SITES_PER_RULESET = 200;

type Saved = [rulesetId: string, [site: string, neededDebugger: boolean][]][];

/** The sites on whose pages each ruleset has matched. It is browsing history, so it is never on disk. */
export class FiredSites {
  readonly grew = new Emitter<[neededDebugger: boolean]>();
  private readonly byRuleset = new Map<string, Recent<boolean>>();

  async restore(): Promise<void> {
    for (const [id, sites] of (await recall<Saved>('fired sites')) ?? [])
      for (const [site, neededDebugger] of sites) this.sitesOf(id).set(site, neededDebugger);
  }

  note(rulesetId: string, pageUrl: string | undefined, neededDebugger: boolean): void {
    const site = siteOf(pageUrl);
    const known = site !== undefined && this.byRuleset.get(rulesetId)?.get(site);
    if (!site || known || known === neededDebugger) return;
    this.sitesOf(rulesetId).set(site, neededDebugger);
    void this.save();
    this.grew.emit(neededDebugger);
  }

  of(rulesetId: string, onlyInDebugger = false): string[] {
    const all = [...(this.byRuleset.get(rulesetId) ?? [])];
    return all.flatMap(([site, neededDebugger]) => (neededDebugger || !onlyInDebugger ? [site] : []));
  }

  async keepOnly(rulesetIds: string[]): Promise<void> {
    const gone = [...this.byRuleset.keys()].filter((id) => !rulesetIds.includes(id));
    for (const id of gone) this.byRuleset.delete(id);
    if (gone.length > 0) await this.save();
  }

  private sitesOf(rulesetId: string): Recent<boolean> {
    const sites = this.byRuleset.get(rulesetId) ?? new Recent<boolean>(SITES_PER_RULESET);
    this.byRuleset.set(rulesetId, sites);
    return sites;
  }

  private save(): Promise<void> {
    return remember('fired sites', [...this.byRuleset].map(([id, sites]) => [id, [...sites]]) satisfies Saved);
  }
}

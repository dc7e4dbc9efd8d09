// A document or worker that a rule mocked or edited no longer counts as local, which breaks most dev servers.
import type { RulePlacement } from '../../plan/types';
import { Emitter } from '../runtime/emitter';
import type { LogRecord } from './log/entry';

const WARNING =
  'It has replaced a local page or worker. The browser then no longer counts that as local: hot reload stops, and on a host such as app.test so do its scripts. To add code, inject a script or a style instead.';

/** Which rules have done so, for as long as the worker runs. An attached tab keeps it running. */
export class Remade {
  readonly changed = new Emitter();
  private readonly byTab = new Map<number, string>();
  /** Both by ruleset id. */
  private readonly rules = new Map<string, Set<string>>();
  private stamps = new Map<string, string>();

  note({ exchange: { hits, isNoLongerLocal }, tabId, shownIn = [tabId] }: LogRecord): void {
    const hit = hits.at(-1);
    if (!hit || !isNoLongerLocal) return;
    for (const id of shownIn) this.byTab.set(id, hit.id);
    this.rules.set(hit.rulesetId, (this.rules.get(hit.rulesetId) ?? new Set<string>()).add(hit.id));
    this.changed.emit();
  }

  /** The id of the rule that did it to this tab's page. */
  in(tabId: number): string | undefined {
    return this.byTab.get(tabId);
  }

  leave(tabId: number): void {
    this.byTab.delete(tabId);
  }

  /** A ruleset that has been edited may do so no longer. */
  keepOnly(running: { program: { id: string }; stamp: string }[]): void {
    const stamps = new Map(running.map(({ program, stamp }) => [program.id, stamp]));
    for (const id of this.rules.keys()) if (stamps.get(id) !== this.stamps.get(id)) this.rules.delete(id);
    this.stamps = stamps;
  }

  withWarnings(rulesetId: string, placements: RulePlacement[]): RulePlacement[] {
    const warned = (one: RulePlacement) => ({ ...one, warnings: [...(one.warnings ?? []), WARNING] });
    const ids = this.rules.get(rulesetId);
    return ids ? placements.map((one) => (ids.has(one.id) ? warned(one) : one)) : placements;
  }
}

import type { Miss } from '../../commands/results';
import { hostOf } from '../../http/url';
import { NO_TAB } from '../../plan/session-rules';
import { Emitter } from '../runtime/emitter';
import { Recent } from '../runtime/recent';
import { recall, remember } from '../runtime/session-memory';
import { batched } from '../runtime/timing';
import type { Pipeline } from './pipeline';
import type { Call } from './sightings';

const PAGES = 50;
const CALLS_PER_PAGE = 20;
const LONGEST_URL = 2000;

/**
 * For each tab and host, the calls that a limited rule names and did not get. They are judged again whenever they are
 * read, so a change to the rules shows at once. A service worker's count for all tabs of its host.
 */
export class Misses {
  readonly changed = new Emitter();
  private readonly byPage = new Recent<[rules: string, Call][]>(PAGES);
  private readonly save = batched(200, () => remember('misses', [...this.byPage]));

  constructor(private readonly pipeline: Pick<Pipeline, 'nearMissesOf'>) {}

  async restore(): Promise<void> {
    for (const [key, calls] of (await recall<[string, [string, Call][]][]>('misses')) ?? [])
      this.byPage.set(key, calls);
  }

  overhear(heard: Call): void {
    const { pageUrl, misses } = this.pipeline.nearMissesOf(heard);
    const host = hostOf(pageUrl);
    if (!host || misses.length === 0) return;
    const key = `${heard.place.tabId} ${host}`;
    const rules = misses.map(({ rulesetId, rule }) => `${rulesetId}/${rule}`).join();
    const known = this.byPage.get(key) ?? [];
    if (known.some(([others]) => others === rules)) return;
    const call = { ...heard, url: heard.url.slice(0, LONGEST_URL), facts: { ...heard.facts, pageUrl } };
    this.byPage.set(key, [...known.slice(1 - CALLS_PER_PAGE), [rules, call]]);
    this.save();
    this.changed.emit();
  }

  on(tabId: number, pageUrl: string): Miss[] {
    const calls = [tabId, NO_TAB].flatMap((id) => this.byPage.get(`${id} ${hostOf(pageUrl)}`) ?? []);
    const all = calls.flatMap(([, call]) =>
      this.pipeline.nearMissesOf({ ...call, place: { tabId } }).misses.map((miss) => ({ ...miss, url: call.url })),
    );
    return [...new Map(all.map((miss) => [`${miss.rulesetId}/${miss.rule}`, miss])).values()];
  }
}

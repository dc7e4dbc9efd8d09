import type { Counter } from '../../rules/scope';
import { Recent } from '../runtime/recent';
import { recall, remember } from '../runtime/session-memory';
import { batched } from '../runtime/timing';

/** The state of rate limits, scores and replays. Keys begin with the id of their ruleset. */
export class Counters {
  private readonly all = new Recent<Counter>(50_000);
  private readonly save = batched(100, () => {
    for (const [key, { until = Infinity }] of this.all) if (until < Date.now()) this.all.delete(key);
    return remember('counters', [...this.all]);
  });

  async restore(): Promise<void> {
    for (const [key, counter] of (await recall<[string, Counter][]>('counters')) ?? []) this.all.set(key, counter);
  }

  get(key: string): Counter | undefined {
    return this.all.get(key);
  }

  set(key: string, counter: Counter): void {
    this.all.set(key, counter);
    this.save();
  }

  clear(rulesetId = ''): void {
    for (const key of this.all.keys()) if (key.startsWith(rulesetId)) this.all.delete(key);
    this.save();
  }
}

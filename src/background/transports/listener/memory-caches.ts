// A script, style or image that a page has in memory never reaches a listener. Firefox clears those only so often.
import browser from 'webextension-polyfill';
import type { Fault } from '../../../commands/results';
import { recall, remember } from '../../runtime/session-memory';

const QUOTA = { calls: 20, ms: 10 * 60_000 };
/** So many calls are kept for the changes that need one: those that claim new addresses, or may undo an image's edit. */
const RESERVE = 12;

const BEHIND: Fault = {
  kind: 'cached',
  message:
    'Firefox has not cleared the scripts, styles and images that pages keep in memory, because it does so only 20 times in ten minutes. If a new rule misses one, reload with Shift held.',
};

export class MemoryCaches {
  private hasEdits = false;
  private retry?: ReturnType<typeof setTimeout>;

  /** While a clearing that is needed waits for the quota. */
  get fault(): Fault | undefined {
    return this.retry === undefined ? undefined : BEHIND;
  }

  /** An edited image stays in memory even with `no-store`. */
  noteEdit(): void {
    if (!this.hasEdits) void remember('edited images', true);
    this.hasEdits = true;
  }

  async holdEdits(): Promise<boolean> {
    return this.hasEdits || Boolean(await recall('edited images'));
  }

  async clear(isNeeded: boolean): Promise<void> {
    const now = Date.now();
    const times = ((await recall<number[]>('cache clearings')) ?? []).filter((time) => time > now - QUOTA.ms);
    if (times.length < QUOTA.calls - (isNeeded ? 0 : RESERVE)) {
      this.retry = void clearTimeout(this.retry);
      this.hasEdits = false;
      await Promise.all([
        browser.webRequest.handlerBehaviorChanged(),
        remember('edited images', false),
        remember('cache clearings', [...times, now]),
      ]);
    } else if (isNeeded) {
      clearTimeout(this.retry);
      this.retry = setTimeout(() => this.clear(true), (times[0] ?? now) + QUOTA.ms + 1000 - now);
    }
  }
}

// A script, style or image that a page has in memory never reaches a listener. Firefox clears those only so often.
import browser from 'webextension-polyfill';
import type { Fault } from '../../../commands/results';
import { recall, remember } from '../../runtime/session-memory';

const QUOTA = { calls: 20, ms: 10 * 60_000 };
/** So many calls are kept for changes that claim new addresses. */
const RESERVE = 12;

const BEHIND: Fault = {
  kind: 'cached',
  message:
    'Firefox has not cleared the scripts, styles and images that pages keep in memory, because it does so only 20 times in ten minutes. If a new rule misses one, reload with Shift held.',
};

export class MemoryCaches {
  private retry?: ReturnType<typeof setTimeout>;

  /** While a clearing that new claims need waits for the quota. */
  get fault(): Fault | undefined {
    return this.retry === undefined ? undefined : BEHIND;
  }

  async clear(hasNewClaims: boolean): Promise<void> {
    const now = Date.now();
    const times = ((await recall<number[]>('cache clearings')) ?? []).filter((time) => time > now - QUOTA.ms);
    if (times.length < QUOTA.calls - (hasNewClaims ? 0 : RESERVE)) {
      this.retry = void clearTimeout(this.retry);
      await Promise.all([browser.webRequest.handlerBehaviorChanged(), remember('cache clearings', [...times, now])]);
    } else if (hasNewClaims) {
      clearTimeout(this.retry);
      this.retry = setTimeout(() => this.clear(true), (times[0] ?? now) + QUOTA.ms + 1000 - now);
    }
  }
}

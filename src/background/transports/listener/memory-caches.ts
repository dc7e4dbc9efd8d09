// A script, style or image that a page has in memory never reaches a listener. Firefox clears those only so often.
import browser from 'webextension-polyfill';
import { recall, remember } from '../../runtime/session-memory';

const QUOTA = { calls: 20, ms: 10 * 60_000 };
/** So many calls are kept for changes that claim new addresses. */
const RESERVE = 12;

export class MemoryCaches {
  private retry?: ReturnType<typeof setTimeout>;

  async clear(hasNewClaims: boolean): Promise<void> {
    const now = Date.now();
    const times = ((await recall<number[]>('cache clearings')) ?? []).filter((time) => time > now - QUOTA.ms);
    if (times.length < QUOTA.calls - (hasNewClaims ? 0 : RESERVE)) {
      await Promise.all([browser.webRequest.handlerBehaviorChanged(), remember('cache clearings', [...times, now])]);
    } else if (hasNewClaims) {
      clearTimeout(this.retry);
      this.retry = setTimeout(() => this.clear(true), (times[0] ?? now) + QUOTA.ms + 1000 - now);
    }
  }
}

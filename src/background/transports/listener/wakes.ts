// Firefox wakes a sleeping event page only for the listeners that it added in its first turn. So each start adds those
// that were last in use, and a page that has needed others since then does not sleep.
import browser from 'webextension-polyfill';
import { isKeptAwake, keepAwake } from '../../runtime/keep-awake';
import type { Filter } from '../../runtime/request-listener';

/** In localStorage, the only store that can be read in the first turn. */
const KEY = 'listeners';
const ALARM = 'stay awake';

interface Needs {
  /** Some rule is on, or a tab is being recorded, so the tabs must be followed. */
  isBusy: boolean;
  filters: Filter[];
}

export class Wakes {
  readonly atStart: Needs = JSON.parse(localStorage.getItem(KEY) ?? 'null') ?? { isBusy: false, filters: [] };
  private letSleep?: () => void;

  /** How long an idle page may live is a preference, so the pulse of `keepAwake` can be too slow. Any event calls a sleep off. */
  listen(): void {
    let onAlarm = () => {};
    browser.alarms.onAlarm.addListener(() => onAlarm());
    browser.runtime.onSuspend.addListener(() =>
      isKeptAwake()
        ? new Promise<void>((resolve) => {
            onAlarm = resolve;
            void browser.alarms.create(ALARM, { when: Date.now() });
          })
        : undefined,
    );
  }

  follow(needs: Needs): void {
    const text = JSON.stringify(needs);
    if (text !== localStorage.getItem(KEY)) localStorage.setItem(KEY, text);
    const known = this.atStart.filters.map((filter) => JSON.stringify(filter));
    const wouldWake =
      (this.atStart.isBusy || !needs.isBusy) && needs.filters.every((filter) => known.includes(JSON.stringify(filter)));
    this.letSleep?.();
    this.letSleep = wouldWake ? undefined : keepAwake();
  }
}

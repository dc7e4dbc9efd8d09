import { isWebUrl } from '../http/url';

const POLL_MS = 2000;

/** Whether any site has a service worker or a shared worker running. The browser does not announce them. */
export class SiteWorkers {
  areRunning = false;
  onChange?: () => void;
  private timer?: ReturnType<typeof setInterval>;

  async look(): Promise<void> {
    const were = this.areRunning;
    this.areRunning = (await chrome.debugger.getTargets()).some(({ type, url }) => type === 'worker' && isWebUrl(url));
    if (this.areRunning !== were) this.onChange?.();
  }

  /** Looking keeps the worker awake, so it is repeated only while the debugger does that anyway. */
  keepLooking(isOn: boolean): void {
    clearInterval(this.timer);
    if (isOn) this.timer = setInterval(() => this.look(), POLL_MS);
  }
}

import { isWebUrl } from '../../../http/url';
import { Emitter } from '../../runtime/emitter';

const POLL_MS = 2000;

/** Whether any site has a service worker or a shared worker running. The browser does not announce them. */
export class SiteWorkers {
  readonly changed = new Emitter();
  private running = false;
  private timer?: ReturnType<typeof setInterval>;

  get areRunning(): boolean {
    return this.running;
  }

  async look(): Promise<void> {
    const were = this.running;
    this.running = (await chrome.debugger.getTargets()).some(({ type, url }) => type === 'worker' && isWebUrl(url));
    if (this.running !== were) this.changed.emit();
  }

  /** Looking keeps the worker awake, so it is repeated only while the debugger does that anyway. */
  keepLooking(isOn: boolean): void {
    clearInterval(this.timer);
    if (isOn) this.timer = setInterval(() => this.look(), POLL_MS);
  }
}

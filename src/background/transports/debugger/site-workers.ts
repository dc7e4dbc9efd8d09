import { isWebUrl, parseUrl } from '../../../http/url';
import { Emitter } from '../../runtime/emitter';

const POLL_MS = 2000;

/** Which origins have a service worker or a shared worker running. The browser does not announce them. */
export class SiteWorkers {
  readonly changed = new Emitter();
  private running: string[] = [];
  private timer?: ReturnType<typeof setInterval>;

  get origins(): readonly string[] {
    return this.running;
  }

  async look(): Promise<void> {
    const were = this.running.join();
    const workers = (await chrome.debugger.getTargets()).filter(({ type, url }) => type === 'worker' && isWebUrl(url));
    this.running = [...new Set(workers.map(({ url }) => parseUrl(url)?.origin ?? ''))].sort();
    if (this.running.join() !== were) this.changed.emit();
  }

  /** Looking keeps the worker awake, so it is repeated only while the debugger does that anyway. */
  keepLooking(isOn: boolean): void {
    clearInterval(this.timer);
    if (isOn) this.timer = setInterval(() => this.look(), POLL_MS);
  }
}

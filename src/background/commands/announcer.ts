import type { Runtime } from 'webextension-polyfill';
import type { Topic } from '../../commands/results';
import { batched } from '../runtime/timing';

/** Tells the open pages what to read again. */
export class Announcer {
  private readonly ports = new Set<Runtime.Port>();
  private readonly changed = new Set<Topic>();
  private readonly flush = batched(50, () => {
    for (const port of this.ports) for (const topic of this.changed) port.postMessage(topic);
    this.changed.clear();
  });

  subscribe(port: Runtime.Port): void {
    this.ports.add(port);
    port.onDisconnect.addListener(() => this.ports.delete(port));
  }

  readonly announce = (...topics: Topic[]): void => {
    if (this.ports.size === 0) return;
    for (const topic of topics) this.changed.add(topic);
    this.flush();
  };
}

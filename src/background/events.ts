import type { Runtime } from 'webextension-polyfill';
import type { Topic } from '../commands/results';
import { batched } from './timing';

const ports = new Set<Runtime.Port>();
const changed = new Set<Topic>();

const flush = batched(50, () => {
  for (const port of ports) for (const topic of changed) port.postMessage(topic);
  changed.clear();
});

export function subscribe(port: Runtime.Port): void {
  ports.add(port);
  port.onDisconnect.addListener(() => ports.delete(port));
}

/** Tells the open pages what to read again. */
export function announce(...topics: Topic[]): void {
  if (ports.size === 0) return;
  for (const topic of topics) changed.add(topic);
  flush();
}

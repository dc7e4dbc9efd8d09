import type { Host } from '../rules/scope';
import type { SocketFacts } from '../scripting/flow';
import type { Services } from './services';
import { sandbox, world } from './world';

/** What the engine needs to know of the transport that carries one exchange. */
export interface Carrier {
  tabId: number;
  /** For a service worker's exchange, the tabs that show it as theirs. */
  shownIn?: number[];
  /** Fires when the exchange has been let go, or is gone. */
  signal(): AbortSignal;
  /** Told of each wait for a timer or the user. */
  wait<T>(until: Promise<T>, kind: 'delay' | 'pause'): Promise<T>;
  throttle: Host['throttle'];
  socket?: SocketFacts;
}

function delay(ms: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const timer = setTimeout(resolve, ms);
    signal.addEventListener('abort', () => {
      clearTimeout(timer);
      reject(signal.reason);
    });
  });
}

export const hostFor = ({ counters, pauses }: Pick<Services, 'counters' | 'pauses'>, carrier: Carrier): Host => ({
  ...world,
  counters,
  runScript: (script, scope) => sandbox.run(script, scope, carrier.socket),
  throttle: carrier.throttle,
  delay: (ms) => carrier.wait(delay(ms, carrier.signal()), 'delay'),
  pause: (scope, timeoutMs) => carrier.wait(pauses.hold(scope, timeoutMs, carrier), 'pause'),
});

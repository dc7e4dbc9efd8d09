// The bridge of a dedicated or service worker, which the debugger evaluates before the worker's first line. There is no
// second world, so the relay lives beside it, and talks through a binding of the debugger.
// Until its script has loaded, a worker has no timers, and reading its `location` or rejecting a promise crashes the page.
import { install } from './install';
import type { Claims, ToRelay } from './protocol';
import { type Connect, Relay } from './relay/relay';

const { stringify } = JSON;
/** A binding falls silent when the debugger goes, and says nothing of it. */
const PULSE = { ms: 1000, misses: 4 };

/** Gives the function that takes the worker's notices. */
export function start(binding: string, claims: Claims): (notice: ToRelay) => void {
  const call: (text: string) => void = Reflect.get(globalThis, binding);
  Reflect.deleteProperty(globalThis, binding);
  let listener: ((notice: ToRelay) => void) | undefined;
  let misses = 0;

  const connect: Connect = (hear, onLost) => {
    if (misses > PULSE.misses) return undefined;
    listener = hear;
    const beat = () => (++misses > PULSE.misses ? onLost() : call('{"kind":"ping"}'));
    let timer: ReturnType<typeof setInterval> | undefined;
    return {
      post(message) {
        if (typeof setInterval === 'function') timer ??= setInterval(beat, PULSE.ms);
        call(stringify(message));
      },
      close() {
        listener = undefined;
        if (timer) clearInterval(timer);
      },
    };
  };
  const relay: Relay = new Relay(connect, (notice) => tell(notice));
  const tell = install({
    report: (report) => relay.report(report),
    covers: (need, url) => relay.covers(need, url),
    mayMatch: (socket, direction, text) => relay.mayMatch(socket, direction, text),
  });
  relay.start(claims);

  return (notice) => {
    misses = 0;
    if (!listener && notice.kind !== 'release') void relay.refresh();
    listener?.(notice);
  };
}

// Plays a mocked stream to the page, at its pace.
import { utf8Bytes } from '../../../http/charset';
import { type Pace, printEvent } from '../../../http/streams';
import type { Flow } from '../held';
import { delay } from '../holds';
import type { Journal } from '../log/journal';

export async function play(pace: Pace, flow: Flow, journal: Journal, now: () => number, onNews: () => void) {
  // Each wait makes up for the lateness of the last.
  let due = now();
  const wait = async (ms: number) => {
    due += ms;
    flow.signal.throwIfAborted();
    if (ms > 0) await delay(due - now(), flow.signal);
  };
  try {
    for (const event of pace.events) {
      await wait(event.afterMs);
      flow.write(utf8Bytes(printEvent(pace.format, event)));
      journal.add(event, now(), 'respond');
      onNews();
    }
    await wait(pace.endAfterMs);
    flow.end(pace.end);
    journal.end = pace.end;
  } catch {
    journal.end = 'cancelled';
  }
  onNews();
}

import { attempt } from '../../engine/soon';
import { ignore } from './ignore';

/** Wraps a handler so that it runs once the worker is ready, in the order in which the events came. */
export type WhenReady = <Args extends unknown[]>(handle: (...args: Args) => unknown) => (...args: Args) => undefined;

/** Listeners must be registered in the worker's first turn, or their events could not wake it. That is before `ready`. */
export function holdingEventsUntil(ready: Promise<unknown>): WhenReady {
  let isReady = false;
  const opened = ready.then(() => {
    isReady = true;
  });
  return (handle) =>
    (...args) => {
      const run = () => handle(...args);
      void attempt(isReady ? run : () => opened.then(run), ignore, console.error);
    };
}

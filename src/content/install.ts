// Wraps what a frame or a worker uses to reach the network. Each wrapper is in only while a rule needs it.
import { Calls } from './calls/calls';
import { wrapEventSource } from './calls/event-source';
import { wrapFetch } from './calls/fetch';
import { wrapXhr } from './calls/xhr';
import { listen, setPrototypeOf } from './natives';
import type { Link, State, ToBridge } from './protocol';
import { wrapSockets } from './sockets/sockets';

const IDLE: State = { isKnown: true, messages: false, diverted: false, held: false, streamed: false, watched: false };

/** Gives the function that takes the relay's notices. */
export function install(link: Link): (notice: ToBridge) => void {
  const sockets = wrapSockets(link);
  const calls = new Calls(link, IDLE);
  const [swapFetch, swapXhr, swapEventSource] = [wrapFetch(calls), wrapXhr(calls), wrapEventSource(calls)];
  let told = IDLE;
  let isLeaving = false;

  function follow(): void {
    const state = isLeaving ? IDLE : told;
    const { held, streamed, watched } = state;
    sockets.follow(state);
    calls.follow(state);
    swapFetch(held || streamed || watched);
    swapXhr(held || streamed || watched);
    swapEventSource(held || streamed);
  }

  // A page that is leaving would never get its verdicts, and its last messages and calls would be lost.
  for (const type of ['pagehide', 'pageshow']) {
    listen(globalThis, type, (event: Event) => {
      if (!event.isTrusted || isLeaving === (type === 'pagehide')) return;
      isLeaving = !isLeaving;
      follow();
      if (isLeaving) calls.leave();
    });
  }

  return (notice) => {
    // Reading a field that it lacks would hand it to a getter on Object.prototype.
    setPrototypeOf(notice, null);
    if (notice.kind === 'state') {
      told = notice.state;
      follow();
    } else if (notice.kind === 'release') {
      sockets.release();
      calls.release();
    } else if (notice.kind === 'question') {
      link.report({ kind: 'reply', question: notice.question, isAwaited: calls.awaits(notice.url) });
    } else if ('call' in notice) calls.hear(notice);
    else sockets.hear(notice);
  };
}

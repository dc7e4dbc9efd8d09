// A rule that the engine must hold is planned for the debugger. This says which of those the page carries, and with what limits.
import { type Placed, warn } from './placed';
import { PAGE } from './transports';
import type { PlanRequest } from './types';

const STREAMS = 'The debugger holds the stream’s request, so the browser shows a bar.';
const ONLY_CALLS =
  'With the debugger off, it reaches only the page’s own fetch, XHR and EventSource calls: no document, script, style, image or worker.';
const OF_NO_USE = 'It is about files that a page loads, and those are out of reach while the debugger is off.';
const NO_INJECTION = 'It cannot run while the debugger is off.';

/** Before the claims are made: an injection that needs the debugger has no other way. */
export function settleWithoutDebugger(all: Placed[]): void {
  for (const placed of all.filter(({ engine }) => engine === 'debugger')) {
    if (placed.rule.stage === 'page') {
      placed.engine = 'off';
      warn(placed, `${NO_INJECTION} ${placed.reason}`);
    } else if (placed.rule.isAboutLoads && !placed.rule.handshakeOnly) warn(placed, OF_NO_USE);
  }
}

/** The transport that a user is told of. */
export function carrierOf(placed: Placed, { useDebugger = true }: PlanRequest): Pick<Placed, 'engine' | 'reason'> {
  if (placed.engine !== 'debugger') return placed;
  if (!useDebugger) return { engine: PAGE.name, reason: ONLY_CALLS };
  return placed.rule.streams ? { engine: PAGE.name, reason: STREAMS } : placed;
}

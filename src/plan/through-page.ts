// Of the rules that the engine must hold, this says which the page carries, and with what limits.
import { type Placed, warn } from './placed';
import { HOLDERS, PAGE } from './transports';
import type { PlanRequest, RulePlacement } from './types';

const STREAMS = 'The debugger holds the stream’s request, so the browser shows a bar.';
const ONLY_CALLS =
  'With the debugger off, it reaches only the page’s own fetch, XHR and EventSource calls: no document, script, style, image or worker.';
const OF_NO_USE = 'It is about files that a page loads, and those are out of reach while the debugger is off.';
const BESIDE_LISTENERS = 'That is for a page’s fetch, XHR and EventSource calls. Listeners take all other requests.';
const NO_INJECTION = 'It cannot run while the debugger is off.';

/** Before the claims are made: an injection that needs the debugger has no other way. */
export function settleWithoutDebugger(all: Placed[]): void {
  for (const placed of all.filter(({ engine }) => engine === 'held')) {
    if (placed.rule.stage === 'page') {
      placed.engine = 'off';
      warn(placed, `${NO_INJECTION} ${placed.reason}`);
    } else if (placed.rule.isAboutLoads && !placed.rule.handshakeOnly) warn(placed, OF_NO_USE);
  }
}

/** The transport that a user is told of. */
export function carrierOf(
  { engine, reason, rule, usesPage }: Placed,
  { browser = 'chromium', useDebugger = true }: PlanRequest,
): Pick<RulePlacement, 'engine' | 'reason'> {
  if (engine !== 'held') return { engine, reason };
  const held = { engine: HOLDERS[browser].name, reason };
  if (browser === 'firefox') return usesPage ? { engine: PAGE.name, reason: BESIDE_LISTENERS } : held;
  if (!useDebugger) return { engine: PAGE.name, reason: ONLY_CALLS };
  return rule.streams ? { engine: PAGE.name, reason: STREAMS } : held;
}

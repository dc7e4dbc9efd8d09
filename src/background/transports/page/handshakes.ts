// A page cannot give a WebSocket headers. So one that is sent elsewhere gets them from a DNR rule, for its handshake.
import { PRIORITY, setOrRemove } from '../../../plan/dnr-rule';
import type { Lend } from '../../state/transport';
import type { Diversion } from '../../traffic/handshake';

const LONGEST_MS = 30_000;

/** Resolves, once the headers are in force, to the function that withdraws them. */
export async function prepareHandshake(lend: Lend, tabId: number, { url, headers }: Diversion): Promise<() => void> {
  if (url === undefined || headers.length === 0) return () => {};
  const requestHeaders = headers.map(({ name, value }) => setOrRemove(name, value || undefined));
  const withdraw = await lend([
    {
      priority: PRIORITY.firmBlock,
      action: { type: 'modifyHeaders', requestHeaders },
      condition: { urlFilter: `|${url.replace(/[?*^|].*/, '')}`, resourceTypes: ['websocket'], tabIds: [tabId] },
    },
  ]);
  setTimeout(withdraw, LONGEST_MS);
  return withdraw;
}

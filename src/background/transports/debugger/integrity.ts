// A page refuses a script or a stylesheet whose integrity hash no longer fits, and says so only in its console.
import type { Protocol } from 'devtools-protocol';
import { ignore } from '../../runtime/ignore';
import { type Session, send } from './session';

/** Has the session report its console, if a change to this request could be refused. Asking again does nothing. */
export function watchIntegrity(session: Session, { resourceType }: Protocol.Fetch.RequestPausedEvent): void {
  if (resourceType === 'Script' || resourceType === 'Stylesheet') void send(session, 'Log.enable').catch(ignore);
}

export const refusedForIntegrity = ({ entry }: Protocol.Log.EntryAddedEvent): string | undefined =>
  /integrity/i.test(entry.text) ? /'(https?:[^'#\s]+)/.exec(entry.text)?.[1] : undefined;

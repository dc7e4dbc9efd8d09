// What Sluice fulfils has no address, so the browser counts it as public. For a document or a worker, that limits whom it may call.
import type { Protocol } from 'devtools-protocol';
import { leaving } from '../../../engine/proxy';
import { headerValue, mimeTypeOf } from '../../../http/headers';
import type { HttpResponse } from '../../../http/message';
import { looksLocal } from '../../../http/site';
import { addNote, type Exchange } from '../../../rules/exchange';

const COST =
  'so the browser no longer counts it as local: its calls to localhost or a private network need the local network permission.';

const UPDATES =
  'The browser’s update checks for a service worker pass the debugger by, so the next one installs the server’s script again.';

export function noteRemade(exchange: Exchange, event: Protocol.Fetch.RequestPausedEvent, { headers }: HttpResponse) {
  const isDocument = event.resourceType === 'Document';
  if (!isDocument && !(event.resourceType === 'Other' && mimeTypeOf(headers)?.endsWith('script'))) return;
  exchange.isNoLongerLocal = looksLocal(leaving(exchange).url);
  addNote(exchange, isDocument ? `Sluice made this document, ${COST}` : `Sluice made this worker, ${COST}`);
  if (exchange.isNoLongerLocal)
    addNote(exchange, 'That stops hot reload. To add code, inject a script or a style instead.');
  if (headerValue(Object.entries(event.request.headers), 'service-worker')) addNote(exchange, UPDATES);
}

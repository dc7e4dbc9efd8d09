// With Fetch on, a request that is redirected from its page's origin to another loses its Origin header, whether or not
// a pattern matches it. It keeps it if that hop is paused and sent to its own URL afresh. No pattern can pick out hops,
// so every request to another origin is paused. But the browser reads a paused request's body into the event, which
// slows an upload tenfold and fails for a huge one. So the page's own origin is left out, and so is an upload that a
// preflight announces.
import type { Protocol } from 'devtools-protocol';
import { headerValue } from '../../../http/headers';
import { parseUrl } from '../../../http/url';

type Event = Protocol.Fetch.RequestPausedEvent;

const headerOf = ({ request }: Event, name: string) => headerValue(Object.entries(request.headers), name);

/** Whether it says that it comes from another origin, or has been through one. */
export function isAbroad(event: Event): boolean {
  const origin = headerOf(event, 'origin');
  return origin !== undefined && origin !== parseUrl(event.request.url)?.origin;
}

/** Other hops must be left alone: sent afresh, they would forget the sites that they have passed through. */
export function wouldLoseOrigin(event: Event): boolean {
  if (!event.redirectedRequestId || event.resourceType === 'Document') return false;
  return isAbroad(event) && headerOf(event, 'origin') !== 'null';
}

const announcedBy = (event: Event) =>
  event.request.method === 'OPTIONS' ? headerOf(event, 'access-control-request-method') : undefined;

export const isPreflight = (event: Event): boolean => announcedBy(event) !== undefined;

export const announcesUpload = (event: Event): boolean => /^(PUT|PATCH)$/.test(announcedBy(event) ?? '');

import { headerValue } from '../../http/headers';
import { withoutFragment } from '../../http/url';
import { PAGE } from '../../plan/transports';
import type { Exchange } from '../../rules/exchange';
import { Recent } from '../runtime/recent';
import type { HeldHttp } from './held';

const MEMORY_MS = 10_000;

/**
 * Whether the next hop may come as a new request. A page's own call that stays on its origin and keeps its method never
 * does, and another call to that address must not be taken for it.
 */
export function mayRestart(
  { transport, place }: HeldHttp,
  { context, request }: Exchange,
  to: { url: string; status: number },
): boolean {
  if (transport === PAGE) return false;
  const isAtHome = [request.url, to.url].every((url) => url.startsWith(`${context.initiator}/`));
  return (
    Boolean(place.worker) ||
    context.resourceType !== 'xmlhttprequest' ||
    to.status < 307 ||
    !isAtHome ||
    headerValue(request.headers, 'origin') === 'null'
  );
}

/** Remembers which rules redirected a request, until its next hop. */
export class Redirects {
  private readonly byRequest = new Recent<{
    tabId: number;
    url: string;
    by: string[];
    at: number;
    mayRestart: boolean;
  }>(1000);

  add(requestId: string, tabId: number, url: string, by: string[], mayRestart: boolean): void {
    this.byRequest.set(requestId, { tabId, url: withoutFragment(url), by, at: Date.now(), mayRestart });
  }

  /** The rules that led to this request, if its last hop was a rule's. */
  take(previousHop: string | undefined, url: string, tabId: number): string[] | undefined {
    const redirect = this.byRequest.take(previousHop ?? this.restartedAt(url, tabId));
    return redirect?.url === url ? redirect.by : undefined;
  }

  /** A hop that needs a preflight starts over as a new request, which only its URL gives away. */
  private restartedAt(url: string, tabId: number): string {
    for (const [requestId, redirect] of this.byRequest) {
      if (Date.now() - redirect.at > MEMORY_MS) this.byRequest.delete(requestId);
      else if (redirect.mayRestart && redirect.url === url && redirect.tabId === tabId) return requestId;
    }
    return '';
  }
}

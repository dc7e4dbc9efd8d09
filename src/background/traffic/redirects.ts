import { withoutFragment } from '../../http/url';
import { Recent } from '../runtime/recent';

const MEMORY_MS = 10_000;

/** Remembers which rules redirected a request, until its next hop. */
export class Redirects {
  private readonly byRequest = new Recent<{ tabId: number; url: string; by: string[]; at: number }>(1000);

  add(requestId: string, tabId: number, url: string, by: string[]): void {
    this.byRequest.set(requestId, { tabId, url: withoutFragment(url), by, at: Date.now() });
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
      else if (redirect.url === url && redirect.tabId === tabId) return requestId;
    }
    return '';
  }
}

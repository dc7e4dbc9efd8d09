import { withoutFragment } from '../../http/url';
import type { Context, Exchange } from '../../rules/exchange';
import { Recent } from '../runtime/recent';

type Legacy = Pick<Context, 'redirectedBy' | 'resourceType' | 'initiator'>;

/** Remembers, until a request's next hop, which rules redirected it and who made it. The browser may not say so again. */
export class Redirects {
  private readonly byRequest = new Recent<{ url: string; legacy: Legacy }>(1000);

  note(requestId: string, { ending, context }: Exchange): void {
    if (ending?.kind !== 'redirect') return;
    const { redirectedBy = [], resourceType, initiator } = context;
    const legacy = { redirectedBy: [...redirectedBy, ending.by], resourceType, initiator };
    this.byRequest.set(requestId, { url: withoutFragment(ending.url), legacy });
  }

  /** Nothing, unless its last hop was a rule's. */
  take(previousHop: string | undefined, url: string): Legacy | undefined {
    const redirect = previousHop === undefined ? undefined : this.byRequest.take(previousHop);
    return redirect?.url === url ? redirect.legacy : undefined;
  }
}

import { type Session, send } from './session';

interface Limited {
  session: Session;
  networkId?: string;
  isResponse: boolean;
}

interface Throttled {
  session: Session;
  url: string;
  bytesPerSecond: number;
}

/** The browser limits rates by URL pattern, so a limit is set for one request's URL and lifted when that request ends. */
export class Throttles {
  private readonly byRequest = new Map<string, Throttled>();

  /** False if the browser cannot slow this request any more. */
  async limit({ session, networkId, isResponse }: Limited, url: string, bytesPerSecond: number): Promise<boolean> {
    if (!networkId) return false;
    if (isResponse) return (this.byRequest.get(networkId)?.bytesPerSecond ?? Infinity) <= bytesPerSecond;
    this.byRequest.set(networkId, { session, url, bytesPerSecond });
    if (await this.tell(session)) return true;
    this.byRequest.delete(networkId);
    return false;
  }

  lift(networkId: string): void {
    const throttled = this.byRequest.get(networkId);
    this.byRequest.delete(networkId);
    if (throttled) void this.tell(throttled.session);
  }

  liftAll(tabId: number): void {
    for (const [networkId, { session }] of this.byRequest) if (session.tabId === tabId) this.lift(networkId);
  }

  private tell(session: Session): Promise<boolean> {
    const own = [...this.byRequest.values()].filter(
      (one) => one.session.tabId === session.tabId && one.session.sessionId === session.sessionId,
    );
    const matchedNetworkConditions = [...new Map(own.map((one) => [one.url, one])).values()].map(
      ({ url, bytesPerSecond }) => ({
        urlPattern: patternOf(new URL(url)),
        latency: 0,
        downloadThroughput: bytesPerSecond,
        uploadThroughput: bytesPerSecond,
      }),
    );
    return send(session, 'Network.emulateNetworkConditionsByRule', { offline: false, matchedNetworkConditions }).then(
      () => true,
      () => false,
    );
  }
}

function patternOf({ protocol, hostname, port, pathname, search }: URL): string {
  const literal = (text: string) => text.replace(/[\\:*?+(){}]/g, '\\$&');
  return `${protocol}//${literal(hostname)}${port && `:${port}`}${literal(pathname)}${literal(search)}`;
}

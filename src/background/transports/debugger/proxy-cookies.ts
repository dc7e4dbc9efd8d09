// A proxied request takes the cookies of the URL that the page asked for, and never those of the other server.
// On the later hops of such a call the browser sends no cookie and a null Origin, even back at the site.
import { cookiesFrom } from '../../../engine/proxy';
import { type HeaderList, headerValue, headerValues, mergeHeaders } from '../../../http/headers';
import type { HttpRequest } from '../../../http/message';
import { isRedirect } from '../../../http/status';
import { parseUrl, withoutFragment } from '../../../http/url';
import { addNote, type Exchange, type Route } from '../../../rules/exchange';
import { Recent } from '../../runtime/recent';
import { cookieHeaderFor, storeCookies } from '../cookie-jar';
import type { Session } from './session';

const HOP_MS = 10_000;

/** The headers that a hop would have had with no proxy before it. */
interface Owed {
  cookie: string;
  origin?: string;
}

export class ProxyCookies {
  /** By tab and URL: a hop that needs a preflight, or another method, does not name the one before it. */
  private readonly owed = new Recent<Owed & { until: number }>(200);

  constructor(private readonly attachments: { expectHop(session: Session, url: string): Promise<void> }) {}

  /** What the request is owed, if it follows a proxied redirect. It is given once. */
  take({ tabId }: Session, { url, method }: Pick<HttpRequest, 'url' | 'method'>): Owed | undefined {
    const owed = this.owed.size > 0 && method !== 'OPTIONS' ? this.owed.take(`${tabId} ${url}`) : undefined;
    return owed && owed.until > Date.now() ? owed : undefined;
  }

  /** The request with the Cookie header that must be sent. Undefined if the browser would send none by itself either. */
  async addTo(
    request: HttpRequest,
    { hasOwnCookie }: Exchange,
    route: Route,
    session: Session,
  ): Promise<HttpRequest | undefined> {
    const own = route.cookies || hasOwnCookie ? (headerValue(request.headers, 'cookie') ?? '') : '';
    if (!own && !(await cookieHeaderFor(session.tabId, request.url))) return undefined;
    return { ...request, headers: mergeHeaders(request.headers, { Cookie: own }) };
  }

  /** Stores what the other server has set, and prepares for its redirect. */
  async keep(exchange: Exchange, route: Route, session: Session): Promise<void> {
    const { request, response, context } = exchange;
    const lines = route.cookies ? headerValues(response?.headers ?? [], 'set-cookie') : [];
    const refused = await storeCookies(session.tabId, cookiesFrom(lines, request.url, route, Date.now()));
    for (const note of refused) addNote(exchange, note);

    if (!response || !isRedirect(response)) return;
    const next = parseUrl(headerValue(response.headers, 'location') ?? '', request.url);
    if (!next || next.origin !== parseUrl(request.url)?.origin) return;
    const { resourceType, initiator, pageUrl } = context;
    const url = withoutFragment(next.href);
    const cookie = await cookieHeaderFor(
      session.tabId,
      url,
      resourceType === 'main_frame' ? [] : [initiator ?? pageUrl, pageUrl],
    );
    this.owed.set(`${session.tabId} ${url}`, {
      cookie,
      origin: headerValue(request.headers, 'origin'),
      until: Date.now() + HOP_MS,
    });
    if (!resourceType.endsWith('_frame')) await this.attachments.expectHop(session, url);
  }
}

export const withOwed = (headers: HeaderList, { cookie, origin }: Owed): HeaderList =>
  mergeHeaders(headers, {
    Cookie: cookie || null,
    ...(origin && headerValue(headers, 'origin') === 'null' && { Origin: origin }),
  });

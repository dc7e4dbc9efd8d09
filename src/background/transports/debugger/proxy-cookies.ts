// A proxied request takes the cookies of the URL that the page asked for, and never those of the other server.
// The browser sends none of its own on any later hop of a call, even one that is back at the site.
import { cookiesFrom } from '../../../engine/proxy';
import { headerValue, withHeader } from '../../../http/headers';
import type { HttpRequest } from '../../../http/message';
import { isRedirect } from '../../../http/status';
import { parseUrl, withoutFragment } from '../../../http/url';
import { addNote, type Exchange, type Route } from '../../../rules/exchange';
import { Recent } from '../../runtime/recent';
import { cookieHeaderFor, storeCookies } from './cookie-jar';
import type { Session } from './session';
import type { Sidelights } from './sidelights';

interface Hop {
  id: string;
  previousHop: string | undefined;
  session: Session;
}

export class ProxyCookies {
  /** By the id of a proxied request: who made it. The hops after it show neither that nor all their cookies. */
  private readonly callers = new Recent<(string | undefined)[]>(200);
  /** By the id of a proxied call that was redirected within the site: the Cookie header of its next hop. */
  private readonly owed = new Recent<string>(200);

  constructor(
    private readonly sidelights: Pick<Sidelights, 'takeCookies'>,
    private readonly attachments: { expectHop(session: Session, url: string): Promise<void> },
  ) {}

  /** The request with the Cookie header that must be sent. Undefined if the browser would send none by itself either. */
  async addTo(request: HttpRequest, exchange: Exchange, hop: Hop): Promise<HttpRequest | undefined> {
    const { resourceType, initiator, pageUrl } = exchange.context;
    const earlier = this.callers.take(hop.previousHop ?? '');
    this.callers.set(hop.id, earlier ?? (resourceType === 'main_frame' ? [] : [initiator ?? pageUrl, pageUrl]));
    const shown = headerValue(request.headers, 'cookie') ?? '';
    const isShownRight = !earlier || exchange.hasOwnCookie;
    const own = isShownRight ? shown : await cookieHeaderFor(hop.session, exchange.request.url, earlier);
    if (!own && !(await cookieHeaderFor(hop.session, request.url))) return undefined;
    return { ...request, headers: withHeader(request.headers, 'Cookie', own) };
  }

  owedTo({ previousHop = '' }: Hop): string | undefined {
    return this.owed.get(previousHop);
  }

  /** Stores what the other server has set, and prepares for its redirect. `askedFor` is the URL as the page gave it. */
  async keep(askedFor: string, exchange: Exchange, route: Route, { id, session }: Hop): Promise<void> {
    const { request, response, context } = exchange;
    const lines = this.sidelights.takeCookies(askedFor, exchange.startedAt);
    const refused = await storeCookies(session, cookiesFrom(lines, request.url, route, Date.now()));
    for (const name of refused) addNote(exchange, `The browser refused to store the cookie ${name} for this site.`);

    if (!response || !isRedirect(response) || context.resourceType.endsWith('_frame')) return;
    const next = parseUrl(headerValue(response.headers, 'location') ?? '', request.url);
    if (!next || next.origin !== parseUrl(request.url)?.origin) return;
    const cookie = await cookieHeaderFor(session, next.href, this.callers.get(id));
    if (!cookie) return;
    this.owed.set(id, cookie);
    await this.attachments.expectHop(session, withoutFragment(next.href));
  }
}

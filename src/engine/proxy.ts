// The two ends of `proxy`. Between them, every rule sees the exchange as the page does.
import { parseSetCookie } from 'set-cookie-parser';
import { fromLooseUtf8 } from '../http/charset';
import { headerValue, mimeTypeOf, withHeader } from '../http/headers';
import type { HttpRequest, HttpResponse } from '../http/message';
import { moved } from '../http/prefix';
import { isRedirect } from '../http/status';
import { isInDomain, isWebUrl, parseUrl } from '../http/url';
import type { Exchange, Route } from '../rules/exchange';

type Routed = Pick<Exchange, 'request' | 'route' | 'batch'>;

/** A source map's comment is the last thing in its file. */
const TAIL_BYTES = 2048;

/** Undefined too if a later rule has moved the request from under the proxy. */
export const routeOf = ({ request, route }: Routed): Route | undefined =>
  route && moved(request.url, route.from, route.to) !== undefined ? route : undefined;

/** The request as it goes to the network. */
export function leaving({ request: whole, route, batch }: Routed): HttpRequest {
  const request = batch?.rest ?? whole;
  const url = route && moved(request.url, route.from, route.to);
  return url === undefined ? request : { ...request, url };
}

function locationFor(location: string, exchange: Routed, { from, to }: Route): string {
  const meant = parseUrl(location, leaving(exchange).url)?.href ?? location;
  return moved(meant, to, from) ?? parseUrl(location, exchange.request.url)?.href ?? location;
}

async function sourceMapOf({ headers, body }: HttpResponse): Promise<string | undefined> {
  const named = headerValue(headers, 'sourcemap') ?? headerValue(headers, 'x-sourcemap');
  if (named !== undefined || !/(java|ecma)script$|^text\/css$/.test(mimeTypeOf(headers) ?? '')) return named;
  await body.load();
  const tail = fromLooseUtf8(body.loaded?.subarray(-TAIL_BYTES) ?? new Uint8Array());
  return [...tail.matchAll(/\/[/*][#@] sourceMappingURL=([!-)+-~]+)\s*(?:\*\/\s*)?$/gm)].at(-1)?.[1];
}

/** The response as the page's own server would have sent it. DevTools asks for source maps past every rule, so it is told where they are. */
export async function returning(response: HttpResponse, exchange: Routed): Promise<HttpResponse> {
  const route = routeOf(exchange);
  if (!route) return response;
  const { headers } = response;
  const location = headerValue(headers, 'location');
  if (location !== undefined && (isRedirect(response) || parseUrl(location)))
    return { ...response, headers: withHeader(headers, 'Location', locationFor(location, exchange, route)) };
  const [, wait, next] = /^(.*?url\s*=\s*)(https?:\S+)$/i.exec(headerValue(headers, 'refresh') ?? '') ?? [];
  if (next) return { ...response, headers: withHeader(headers, 'Refresh', wait + locationFor(next, exchange, route)) };
  const named = await sourceMapOf(response);
  const map = named === undefined ? '' : (parseUrl(named, leaving(exchange).url)?.href ?? '');
  return isWebUrl(map) ? { ...response, headers: withHeader(headers, 'SourceMap', map) } : response;
}

export interface Cookie {
  url: string;
  name: string;
  value: string;
  /** Absent for a cookie of one host. */
  domain?: string;
  path: string;
  secure: boolean;
  httpOnly: boolean;
  sameSite?: 'Strict' | 'Lax' | 'None';
  /** Seconds since 1970. */
  expires?: number;
}

const SAME_SITE = ['Strict', 'Lax', 'None'] as const;

function pathFor(path: string | undefined, url: URL, route?: Route): string {
  if (!path?.startsWith('/')) return url.pathname.replace(/\/[^/]*$/, '') || '/';
  if (path === '/' || !route) return path;
  const [own, theirs] = [new URL(route.from).pathname, new URL(route.to).pathname];
  return theirs === '/' && path.startsWith(own) ? path : (moved(path, theirs, own) ?? path);
}

/** What Set-Cookie lines mean for the URL that the page asked for. With a route, they are the other server's. */
export function cookiesFrom(lines: string[], askedFor: string, route: Route | undefined, now: number): Cookie[] {
  const url = new URL(askedFor);
  return parseSetCookie(lines, { decodeValues: false, split: false }).map((cookie) => {
    const { name, value, maxAge, secure = false, httpOnly = false } = cookie;
    const domain = cookie.domain?.replace(/^\./, '').toLowerCase();
    const end = maxAge === undefined || Number.isNaN(maxAge) ? cookie.expires?.getTime() : now + maxAge * 1000;
    return {
      url: askedFor,
      name,
      value,
      domain: domain?.includes('.') && isInDomain(url.hostname, domain) ? `.${domain}` : undefined,
      path: pathFor(cookie.path, url, route),
      secure,
      httpOnly,
      sameSite: SAME_SITE.find((one) => one.toLowerCase() === cookie.sameSite?.toLowerCase()),
      expires: end === undefined || Number.isNaN(end) ? undefined : end <= now ? 1 : end / 1000,
    };
  });
}

import { Body } from '../http/body';
import { type HeaderList, headerValue, headerValues, mergeHeaders } from '../http/headers';
import type { HttpRequest, HttpResponse } from '../http/message';
import { parseUrl } from '../http/url';
import type { Exchange } from '../rules/exchange';

/** The method that a browser's preflight asks about. A page cannot set this header on an OPTIONS call of its own. */
export const preflightMethod = ({ method, headers }: HttpRequest): string | undefined =>
  method === 'OPTIONS' ? headerValue(headers, 'access-control-request-method') : undefined;

export const allowing = (origin: string): HeaderList => [
  ['Access-Control-Allow-Origin', origin],
  ['Access-Control-Allow-Credentials', 'true'],
];

export function preflightAnswer({ headers }: HttpRequest): HttpResponse {
  const asked = (name: string) => headerValue(headers, name) ?? '';
  return {
    status: 204,
    body: Body.NONE,
    headers: [
      ...allowing(asked('origin')),
      ['Access-Control-Allow-Methods', asked('access-control-request-method')],
      ['Access-Control-Allow-Headers', asked('access-control-request-headers')],
      // A cached answer would outlive the rule, and spare the real server its say.
      ['Access-Control-Max-Age', '0'],
    ],
  };
}

/** The response with CORS headers that let the caller read all of it, in place of those that it has. */
export function readableBy({ request, context }: Exchange, response: HttpResponse): HttpResponse {
  const caller = context.resourceType === 'xmlhttprequest' ? context.initiator : undefined;
  const origin = headerValue(request.headers, 'origin') ?? caller;
  if (!origin || origin === parseUrl(request.url)?.origin) return response;
  const names = new Set(response.headers.map(([name]) => name.toLowerCase()));
  const exposed = [...names].filter((name) => !/^(set-cookie|access-control-.*)$/.test(name)).join(', ');
  const wanted = Object.fromEntries([...allowing(origin), ['Access-Control-Expose-Headers', exposed || null]]);
  return { ...response, headers: mergeHeaders(response.headers, wanted) };
}

/** The caller's origin, if the request says that it is another than its own. */
export function foreignOriginOf({ headers, url }: HttpRequest): string | undefined {
  const origin = headerValue(headers, 'origin');
  return origin === undefined || origin === parseUrl(url)?.origin ? undefined : origin;
}

/** Adds the CORS headers that a mock lacks, if the call is cross-origin. `request` is as the page sent it. */
export function withCors(mock: HttpResponse, request: HttpRequest): HttpResponse {
  const origin = foreignOriginOf(request);
  if (!origin) return mock;
  const names = [...new Set(mock.headers.map(([name]) => name))].join(', ');
  const wanted: HeaderList = names ? [...allowing(origin), ['Access-Control-Expose-Headers', names]] : allowing(origin);
  // A wildcard does not count for a call with credentials.
  const isWildcard = ([name, value]: HeaderList[number]) =>
    value === '*' && /^access-control-(allow-origin|expose-headers)$/i.test(name);
  const given = mock.headers.filter((header) => !isWildcard(header));
  return {
    ...mock,
    headers: [...given, ...wanted.filter(([name]) => headerValue(given, name) === undefined)],
  };
}

const ALWAYS_EXPOSED = /^(cache-control|content-(language|length|type)|expires|last-modified|pragma)$/;

/** The browser's own test of a response for a page of another origin. */
export function passesCors(headers: HeaderList, origin: string, withCredentials: boolean): boolean {
  const allowed = headerValues(headers, 'access-control-allow-origin').join();
  if (!withCredentials) return allowed === '*' || allowed === origin;
  return allowed === origin && headerValue(headers, 'access-control-allow-credentials') === 'true';
}

/** Says of a lower-case name whether such a page may read that header. */
export function exposedBy(headers: HeaderList, withCredentials: boolean): (name: string) => boolean {
  const listed = headerValues(headers, 'access-control-expose-headers')
    .join()
    .toLowerCase()
    .split(/\s*,\s*/);
  return (name) => ALWAYS_EXPOSED.test(name) || listed.includes(name) || (!withCredentials && listed.includes('*'));
}

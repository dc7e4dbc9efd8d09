// A listener cannot answer a request. A mock can be a `data:` address, which spares the server, or take the place of the
// server's body, which keeps the address. This chooses the way that works.
import { fromLooseUtf8 } from '../../../http/charset';
import { headerValue, mimeTypeOf } from '../../../http/headers';
import type { HttpResponse } from '../../../http/message';
import { hasNoBody, isRedirect } from '../../../http/status';
import { parseUrl } from '../../../http/url';
import { type Answer, isDocument, isPassedOn, originOf } from './details';
import type { Leg } from './leg';

type Asked = Pick<Leg, 'details' | 'url' | 'headers' | 'facts' | 'wasRedirected'>;

/** What is known of the page and the server. Undefined where nothing is. */
export interface Circumstances {
  /** The page has a Content-Security-Policy, which is likely to forbid `data:`. */
  hasPolicy?: boolean;
  isServerDown?: boolean;
}

/** Code that finds other files by its own address. */
const NEEDS_ADDRESS = /\bimport\b|\bfrom\s*["'`][./]|\bcurrentScript\b|\burl\(\s*(?!["']?(data:|https?:|#))/;
/** These are of no use to a page unless their status is a success. */
const NEEDS_SUCCESS = /^(script|stylesheet|font|media)$/;

export const isForeign = ({ url, facts }: Asked): boolean => originOf(url) !== facts.initiator;

/** A worker's script is known only by this header, which plain http lacks. */
const isWorker = ({ headers }: Asked) => /worker/.test(headerValue(headers, 'sec-fetch-dest') ?? '');

export const needsCors = (leg: Asked): boolean =>
  !isDocument(leg.details) && isForeign(leg) && headerValue(leg.headers, 'origin') !== undefined;

/** Whether a header that only DNR may edit means anything for this request. */
export function matters(header: string, leg: Asked): boolean {
  if (header.startsWith('access-control-')) return needsCors(leg);
  return header === 'cross-origin-resource-policy' ? isForeign(leg) : isDocument(leg.details) || isWorker(leg);
}

/** The browser takes no `data:` for these, nor after a listener's redirect. */
export function takesData(leg: Asked): boolean {
  if (leg.wasRedirected) return false;
  return (
    !isWorker(leg) && !isPassedOn(leg.details) && !needsCors(leg) && !/^(main_frame|websocket)$/.test(leg.details.type)
  );
}

export function wayOf(leg: Asked, mock: HttpResponse, known: Circumstances): 'data' | 'filter' | 'none' {
  const { method, type } = leg.details;
  const mayAsk = /^(GET|HEAD)$/.test(method) && type !== 'websocket';
  if (!takesData(leg)) return mayAsk ? 'filter' : 'none';
  if (!mayAsk || known.isServerDown) return 'data';
  const isCode = /script|css/.test(mimeTypeOf(mock.headers) ?? '');
  const mayBeWorker = type === 'script' && !isForeign(leg) && !headerValue(leg.headers, 'sec-fetch-dest');
  const needsAddress =
    type === 'sub_frame' || mayBeWorker || (isCode && NEEDS_ADDRESS.test(fromLooseUtf8(mock.body.bytes)));
  return needsAddress || (known.hasPolicy ?? !isForeign(leg)) ? 'filter' : 'data';
}

export function asData({ headers, body }: HttpResponse): Answer {
  const type = (headerValue(headers, 'content-type') ?? 'application/octet-stream').replace(/[\s,#"]/g, '');
  return { redirectUrl: `data:${type};base64,${body.base64}` };
}

/** For a mock whose body would not reach the page in any case: the same outcome, with no mock. */
export function withoutBody(leg: Leg, mock: HttpResponse): Answer {
  const redirectUrl = isRedirect(mock) && parseUrl(headerValue(mock.headers, 'location') ?? '', leg.url)?.href;
  if (redirectUrl && leg.canBeRedirected) return leg.redirectTo(redirectUrl);
  return mock.status >= 400 && NEEDS_SUCCESS.test(leg.facts.resourceType) ? { cancel: true } : undefined;
}

/** Whether the page would take a body that comes with the server's status. */
export const carries = (leg: Asked, status: number, mock: HttpResponse): boolean =>
  !hasNoBody(status, 'GET') &&
  status !== 206 &&
  status !== 401 &&
  (status < 300 ||
    status === mock.status ||
    isDocument(leg.details) ||
    isPassedOn(leg.details) ||
    (status >= 400 && mock.status >= 400));

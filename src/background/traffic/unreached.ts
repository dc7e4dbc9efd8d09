// Why a request that a rule sent to another server did not get there, and what to do about it.
import { foreignOriginOf, passesCors } from '../../engine/cors';
import { leaving } from '../../engine/proxy';
import { parseUrl } from '../../http/url';
import type { Flight } from './flight';

/** Stands for the error of a call that failed before any listener heard of it. */
export const UNSENT = 'unsent';
/** Firefox's name for a failed CORS check. */
export const NOT_ALLOWED = 'NS_ERROR_DOM_BAD_URI';

const PERMISSION = 'Allow local network access in the site’s settings, at the left of the address bar, and reload.';

const whyNotAllowed = (url: string): string =>
  `The call to ${parseUrl(url)?.origin} failed the CORS check. That server, or an allowCors action, must allow the page’s origin.`;

/** `error` is the browser's name for it, such as net::ERR_CONNECTION_REFUSED. */
export function whyUnreached(url: string, error: string): string {
  const origin = parseUrl(url)?.origin;
  if (/(LOCAL|PRIVATE)_NETWORK/.test(error))
    return `The browser kept this page from ${origin}: a public page needs the local network permission. ${PERMISSION}`;
  if (/CERT|SSL|SEC_ERROR|SECURITY/.test(error))
    return `The https connection to ${origin} failed (${error}). Use http in the rule, or open that address and accept its certificate.`;
  if (/CONNECTION|NAME_NOT_RESOLVED|UNREACHABLE|TIMED_OUT|EMPTY_RESPONSE|UNKNOWN_HOST|NET_(TIMEOUT|RESET)/.test(error))
    return `No server answered at ${origin} (${error}). Start your dev server, or correct the address in the rule.`;
  if (error === NOT_ALLOWED)
    return `${whyNotAllowed(url)} In Firefox the server must answer a preflight with a 2xx status.`;
  if (error === UNSENT)
    return `The request to ${origin} was not sent. In Firefox the page’s Content-Security-Policy must allow that address, and a few ports are barred.`;
  return `The request to ${origin} failed (${error}).`;
}

/** Chromium has no name for a failed CORS check, but the response gives one away. */
export function whyFailed({ exchange, before }: Flight, error: string): string {
  const [{ url }, caller] = [leaving(exchange), foreignOriginOf(before.request)];
  const isRefused = caller && exchange.response && !passesCors(exchange.response.headers, caller, false);
  return isRefused && error === 'net::ERR_FAILED' ? whyNotAllowed(url) : whyUnreached(url, error);
}

/** A page is not told why a socket failed. */
export const whySocketUnreached = (url: string): string =>
  `The WebSocket to ${parseUrl(url)?.origin} did not open. Is your dev server running? If it is, the page’s Content-Security-Policy or the local network permission forbids the connection.`;

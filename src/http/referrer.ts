// What a browser tells a server about where a navigation comes from.
import { siteOf } from './site';
import { parseUrl, withoutFragment } from './url';

const DEFAULT_POLICY = 'strict-origin-when-cross-origin';

/** Whether the browser sends `Sec-Fetch-*` there. */
export const isTrustworthy = (url: string): boolean =>
  /^https:|^http:\/\/(([^/]+\.)?localhost|127(\.\d+){3}|\[::1\])[:/]/.test(url);

/** The `Referer` of a request to `to` from the page at `from`; empty for none. */
export function referrerFor(from: string, to: string, policy = DEFAULT_POLICY): string {
  const origin = parseUrl(from)?.origin;
  const isSame = origin === parseUrl(to)?.origin;
  const isDowngrade = from.startsWith('https:') && !to.startsWith('https:');
  if (policy === 'no-referrer' || (policy === 'same-origin' && !isSame)) return '';
  if (isDowngrade && /^strict-|-downgrade$/.test(policy)) return '';
  const isWhole = /unsafe-url|-downgrade$/.test(policy) || (isSame && !/^(strict-)?origin$/.test(policy));
  return isWhole ? withoutFragment(from) : `${origin}/`;
}

/** The `Sec-Fetch-Site` of a navigation that an origin began, and that has passed through these URLs. */
export function fetchSiteFor(initiator: string, urls: string[]): 'same-origin' | 'same-site' | 'cross-site' {
  const schemeAndSite = (url: string) => `${url.split(':')[0]} ${siteOf(url)}`;
  if (urls.every((url) => parseUrl(url)?.origin === initiator)) return 'same-origin';
  return urls.every((url) => schemeAndSite(url) === schemeAndSite(initiator)) ? 'same-site' : 'cross-site';
}

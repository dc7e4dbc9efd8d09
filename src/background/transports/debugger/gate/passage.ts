// One navigation's way through the gate, and the DNR rules that keep its request as the browser would have sent it.
import { fetchSiteFor, isTrustworthy, referrerFor } from '../../../../http/referrer';
import { isWebUrl, parseUrl } from '../../../../http/url';
import { type DnrCondition, type DnrRule, PRIORITY } from '../../../../plan/dnr-rule';
import { STAND_IN_PATH } from '../../../../plan/gate-rules';
import type { Seen } from '../../../runtime/request-listener';

export interface Journey {
  /** From the browser's own record of the navigation, never from a page: there is nothing to forge. */
  url: string;
  /** The origin that began the navigation: "null" for an opaque one, and absent for the user. */
  initiator?: string;
  /** The URLs that a server has redirected it from. */
  detours: string[];
  /** The page that the tab showed before. */
  lastUrl: string;
}

export interface Passage extends Journey {
  /** The blank page. */
  documentId: string;
  /** The real request, once it has begun. */
  requestId?: string;
  requestedAt?: number;
  /** What the server has answered that request with. */
  answer?: ReturnType<typeof kindOfAnswer>;
  /** It is being sent on for the second time. */
  isRepeated?: boolean;
  /** A script began it, with no click. */
  isScripted?: boolean;
  /** The address of the page that it comes from, and the policy of its link, where that is known. */
  referrer?: { from: string; policy?: string };
  standIn?: string;
}

/** A `file` that is aborted has become a download. `nothing` leaves a tab where it is. */
export function kindOfAnswer({ statusCode, responseHeaders = [] }: Seen): 'page' | 'file' | 'nothing' {
  if (statusCode === 204 || statusCode === 205) return 'nothing';
  const header = (wanted: string) => responseHeaders.find(({ name }) => name.toLowerCase() === wanted)?.value;
  const isShown = /^\s*inline\b/i.test(header('content-disposition') ?? 'inline');
  return isShown && /^\s*text\/html\b/i.test(header('content-type') ?? '') ? 'page' : 'file';
}

/** No user stops a load this soon. */
const AT_ONCE_MS = 1000;

/**
 * Whether a navigation that was aborted at `url` has lost its process. Under focus emulation, which Playwright uses,
 * Chromium sometimes crashes the one that a new tab has just left, and to which it is about to return.
 */
export function hasLostProcess(
  { answer, requestedAt = 0 }: Passage,
  url: string,
  time: number,
  isNewTab: boolean,
): boolean {
  // A redirect to another program has no answer either.
  return answer ? answer === 'page' : isNewTab && isWebUrl(url) && time - requestedAt < AT_ONCE_MS;
}

const TRUSTWORTHY: Partial<DnrCondition>[] = [
  { urlFilter: '|https:' },
  { urlFilter: '|http:', requestDomains: ['localhost', '127.0.0.1'] },
];

export function onwardRules(tabId: number, { url, initiator, detours, referrer, standIn }: Passage): DnrRule[] {
  const rule = (action: DnrRule['action'], where: Partial<DnrCondition>): DnrRule => ({
    priority: PRIORITY.onward,
    action,
    condition: { resourceTypes: ['main_frame'], tabIds: [tabId], ...where },
  });
  const set = (headers: Record<string, string>, places: Partial<DnrCondition>[]) => {
    const requestHeaders = Object.entries(headers).map(([header, value]) => ({
      header,
      operation: 'set' as const,
      value,
    }));
    return places.map((where) => rule({ type: 'modifyHeaders', requestHeaders }, where));
  };
  if (initiator === undefined) return set({ 'sec-fetch-site': 'none', 'sec-fetch-user': '?1' }, TRUSTWORTHY);
  const destination = [{ urlFilter: `|${parseUrl(url)?.origin}/` }];
  const site = fetchSiteFor(initiator, [...detours, url]);
  const isForgotten = site !== fetchSiteFor(initiator, [url]) && isTrustworthy(url);
  const referer = referrer && !standIn ? referrerFor(referrer.from, url, referrer.policy) : '';
  return [
    ...(isForgotten ? set({ 'sec-fetch-site': site }, site === 'cross-site' ? TRUSTWORTHY : destination) : []),
    ...(referer ? set({ referer }, destination) : []),
    ...(standIn ? [rule({ type: 'allow' }, { resourceTypes: ['sub_frame'], urlFilter: STAND_IN_PATH })] : []),
  ];
}

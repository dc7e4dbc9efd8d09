// What the debugger does not report, or reports wrongly, and webRequest can tell.
import browser from 'webextension-polyfill';
import { utf8Bytes } from '../../../http/charset';
import { withoutFragment } from '../../../http/url';
import { EVERY_REQUEST } from '../../../plan/match-patterns';
import type { UrlGlob } from '../../../rules/url-globs';
import type { ResourceType } from '../../../rules/vocabulary';
import { Recent } from '../../runtime/recent';
import { initiatorOf, RequestListener, type Seen } from '../../runtime/request-listener';
import type { Lineup } from '../../state/lineup';
import type { Facts } from '../../traffic/held';
import { type Covering, claimedBy } from '../request-filters';

/** How many responses for one URL can await their pause, and for how long. */
const MOST_AT_ONCE = 20;
const COOKIES_MS = 10_000;

const needingFacts = (lineup: Lineup) =>
  lineup.rulesets.some(({ brief }) => brief.needsFacts) ? claimedBy(lineup) : [];

function editedResponsesOf(lineup: Lineup): UrlGlob[] {
  const briefs = lineup.rulesets.map(({ brief }) => brief);
  const own = briefs.flatMap(({ responses }) => responses);
  // In any claim the engine also runs DNR's response rules, and a rewrite can lead from there to any rule.
  const isAnyClaim = briefs.some(
    ({ hasDnrResponseRules, rewrites }) => hasDnrResponseRules || (rewrites && own.length > 0),
  );
  return isAnyClaim ? claimedBy(lineup) : own;
}

export class Sidelights {
  private readonly facts = new Recent<Facts>(1000);
  private readonly rawHeaders = new Recent<Map<string, Uint8Array[]>>(100);
  private readonly setCookies = new Recent<{ lines: string[]; time: number }[]>(100);
  private readonly requests = new RequestListener(browser.webRequest.onBeforeRequest, (seen) => this.noteRequest(seen));
  /** Only with extraHeaders does this come before the debugger's response pause. */
  private readonly responses = new RequestListener(
    browser.webRequest.onHeadersReceived,
    (seen) => this.noteHeaders(seen),
    ['responseHeaders', 'extraHeaders'],
  );

  private readonly redirectTargets = new Recent<true>(100);
  private readonly redirects = new RequestListener(browser.webRequest.onBeforeRedirect, ({ redirectUrl = '' }) => {
    this.redirectTargets.set(withoutFragment(redirectUrl), true);
  });

  /** With no `covering`, no tab is attached. */
  follow(covering: Covering | undefined): void {
    this.redirects.hear(covering ? [{ urls: EVERY_REQUEST, types: ['xmlhttprequest'] }] : []);
    this.requests.hear(covering?.(needingFacts) ?? []);
    this.responses.hear(covering?.(editedResponsesOf) ?? []);
  }

  noteRequest(seen: Seen): undefined {
    const key = `${seen.tabId} ${seen.method} ${withoutFragment(seen.url)}`;
    this.facts.set(key, { resourceType: seen.type as ResourceType, initiator: initiatorOf(seen) });
  }

  factsOf(tabId: number, method: string, url: string): Facts | undefined {
    return this.facts.size > 0 ? this.facts.get(`${tabId} ${method} ${url}`) : undefined;
  }

  /** Whether a call has lately been redirected to this URL. Neither its preflight nor its response says so. */
  isRedirectTarget(url: string): boolean {
    return this.redirectTargets.has(url);
  }

  /** By lower-case name, if some are not UTF-8. */
  rawHeadersOf(url: string): Map<string, Uint8Array[]> | undefined {
    return this.rawHeaders.get(url);
  }

  /** The Set-Cookie lines of the last response for this URL, which the debugger does not show. Each is given once. */
  takeCookies(url: string): string[] {
    const { lines = [], time = 0 } = this.setCookies.get(url)?.pop() ?? {};
    return Date.now() - time < COOKIES_MS ? lines : [];
  }

  private noteHeaders({ url: whole, responseHeaders = [] }: Seen): undefined {
    const url = withoutFragment(whole);
    const lines: string[] = [];
    for (const { name, value } of responseHeaders) if (value && name.toLowerCase() === 'set-cookie') lines.push(value);
    const earlier = this.setCookies.get(url);
    if (lines.length > 0 || earlier?.length)
      this.setCookies.set(url, [...(earlier ?? []).slice(-MOST_AT_ONCE), { lines, time: Date.now() }]);
    this.rawHeaders.delete(url);
    if (!responseHeaders.some(({ binaryValue }) => binaryValue)) return;
    const raw = new Map<string, Uint8Array[]>();
    for (const { name, value = '', binaryValue } of responseHeaders) {
      const bytes = binaryValue ? new Uint8Array(binaryValue) : utf8Bytes(value);
      raw.set(name.toLowerCase(), [...(raw.get(name.toLowerCase()) ?? []), bytes]);
    }
    this.rawHeaders.set(url, raw);
  }
}

// Attaching to a new tab takes longer than its first requests do. So DNR sends the top-level GET of a tab that is not
// ready to a page of the extension, which waits, and then goes on in a way that sends the same cookies.
// The destination comes from the browser's own record of that redirect, never from the page: there is nothing to forge.
import type { Protocol } from 'devtools-protocol';
import { encodeBase64 } from '../../../http/base64';
import { utf8Bytes } from '../../../http/charset';
import { hostOf, isWebUrl, parseUrl, withoutFragment } from '../../../http/url';
import { type DnrRule, PRIORITY } from '../../../plan/dnr-rule';
import { NO_TAB } from '../../../plan/session-rules';
import { ignore } from '../../runtime/ignore';
import type { Seen } from '../../runtime/request-listener';
import { recall, remember } from '../../runtime/session-memory';
import { atMost } from '../../runtime/timing';
import type { InForce } from '../../state/in-force';
import { hasSwitches } from '../../state/switches';
import type { Tab, Tabs } from '../../state/tabs';
import type { Attachments } from './attachments';
import type { Faults } from './faults';
import { GATE_PATH, GATE_URL, STAND_IN_PATH } from './gate-addresses';
import { type Session, send } from './session';

const LEAVE_URL = chrome.runtime.getURL('/src/gate/leave.html');
const STUCK_MS = 3000;

interface Passage {
  url: string;
  /** The origin that began the navigation: "null" for an opaque one, and absent for the user. */
  initiator?: string;
  /** The address of the page that opened the tab. */
  openerUrl?: string;
  referrer?: string;
  standIn?: string;
}

interface Parts {
  attachments: Attachments;
  faults: Faults;
  tabs: Pick<Tabs, 'get' | 'stopOver'>;
  sync(): Promise<void>;
}

export class Gate {
  private passages = new Map<number, Passage>();
  private readonly openers = new Map<number, string>();
  private readonly timers = new Map<number, ReturnType<typeof setTimeout>>();
  /** The last navigation of each tab that a server has redirected. */
  private readonly detours = new Map<number, string>();

  /** For each attached tab, whether its page has a Cross-Origin-Opener-Policy. */
  private readonly isolation = new Map<number, boolean>();

  constructor(private readonly parts: Parts) {}

  async restore(): Promise<void> {
    this.passages = new Map(await recall<[number, Passage][]>('passages'));
  }

  /** `needing` are the tabs that need the debugger. */
  rules(inForce: InForce, tabs: Tab[], needing: Tab[]): DnrRule[] {
    const { attachments, faults } = this.parts;
    // A tab that could not be attached even at the gate must not be sent there again.
    const isHopeless = ({ id, url }: Tab) =>
      faults.cancelled || (faults.of(id) && (this.passages.has(id) || url === GATE_URL));
    // A discarded tab would lose its scroll position and form values on the way.
    const isReady = (tab: Tab) => attachments.has(tab.id) || tab.discarded || isHopeless(tab);
    const isolated = [...new Set(tabs.flatMap(({ id, url }) => (this.isolation.get(id) && hostOf(url)) || []))];
    const gate = (condition: Partial<DnrRule['condition']>): DnrRule => ({
      priority: PRIORITY.gate,
      action: { type: 'redirect', redirect: { extensionPath: GATE_PATH } },
      condition: {
        resourceTypes: ['main_frame'],
        requestMethods: ['get'],
        urlFilter: '|http',
        ...(isolated.length > 0 && { excludedInitiatorDomains: isolated }),
        ...condition,
      },
    });
    const rules: DnrRule[] = [];
    const idsOf = (some: Tab[]) => some.map(({ id }) => id);
    const claiming = inForce.active.filter(({ brief }) => brief.claims.length > 0 && !faults.cancelled);
    // A tab that does not exist yet may inherit any switches.
    if (claiming.some(({ program }) => !program.sites) || (inForce.active.length > 0 && tabs.some(hasSwitches))) {
      rules.push(
        gate({ excludedTabIds: [NO_TAB, ...idsOf(tabs.filter((tab) => !needing.includes(tab) || isReady(tab)))] }),
      );
    }
    const requestDomains = [...new Set(claiming.flatMap(({ program }) => program.sites ?? []))];
    if (requestDomains.length > 0) {
      const isSpared = (tab: Tab) =>
        isReady(tab) || this.passages.has(tab.id) || inForce.forTab(tab.id).claims.length === 0;
      rules.push(gate({ requestDomains, excludedTabIds: [NO_TAB, ...idsOf(tabs.filter(isSpared))] }));
    }
    if (attachments.standInTabs.size > 0) {
      const condition = {
        resourceTypes: ['main_frame'] as const,
        urlFilter: STAND_IN_PATH,
        tabIds: [...attachments.standInTabs],
      };
      rules.push({ priority: PRIORITY.standIn, action: { type: 'allow' }, condition });
    }
    return rules;
  }

  /**
   * A page with a Cross-Origin-Opener-Policy would lose its hold on a pop-up that passed through the gate, so its
   * pop-ups go straight. True if that has just been found out, or no longer holds.
   */
  async inspect(tab: Tab): Promise<boolean> {
    const was = Boolean(this.isolation.get(tab.id));
    this.isolation.set(tab.id, false);
    const ask = async () => {
      const frameId = (await chrome.debugger.getTargets()).find(({ tabId }) => tabId === tab.id)?.id;
      const { status } = await send({ tabId: tab.id }, 'Network.getSecurityIsolationStatus', { frameId });
      this.isolation.set(tab.id, (status.coop?.value ?? 'UnsafeNone') !== 'UnsafeNone');
    };
    await atMost(500, ask().catch(ignore));
    return was !== this.isolation.get(tab.id);
  }

  hasInspected(tabId: number): boolean {
    return this.isolation.has(tabId);
  }

  forgetInspection(tabId: number): void {
    this.isolation.delete(tabId);
  }

  noteOpener(tabId: number, url: string): void {
    this.openers.set(tabId, url);
  }

  /** Takes note of a redirect of a top-level navigation, which may be the gate's own. */
  noteRedirect({ tabId, requestId, url, initiator, redirectUrl = '' }: Seen): void {
    if (!redirectUrl.startsWith(GATE_URL)) {
      if (parseUrl(url)?.origin !== parseUrl(redirectUrl)?.origin) this.detours.set(tabId, requestId);
      return;
    }
    // After a detour through another origin, the request must not pass for the initiator's own.
    const from =
      !initiator || initiator.startsWith('chrome')
        ? undefined
        : this.detours.get(tabId) === requestId
          ? 'null'
          : initiator;
    this.passages.set(tabId, { url, initiator: from });
    this.save();
    clearTimeout(this.timers.get(tabId));
    this.timers.set(
      tabId,
      setTimeout(() => this.push(tabId).catch(ignore), STUCK_MS),
    );
  }

  /** Gets the tab ready, and says where the gate page should go next. */
  async pass(tabId: number, referrer: string): Promise<string | undefined> {
    const { attachments, sync, tabs, faults } = this.parts;
    const passage = this.passages.get(tabId);
    if (!passage) return undefined;
    const tab = tabs.stopOver(tabId, GATE_URL, passage.url);
    faults.forget(tabId);
    const needsStandIn = passage.initiator !== undefined && isWebUrl(passage.initiator);
    if (needsStandIn) {
      Object.assign(passage, {
        referrer,
        openerUrl: this.openers.get(tabId),
        standIn: passage.initiator + STAND_IN_PATH + crypto.randomUUID(),
      });
      attachments.expectStandIn(tabId, true);
    }
    await sync();
    if (passage.initiator === undefined) return passage.url;
    if (needsStandIn && !attachments.has(tabId) && !faults.of(tabId)) await attachments.attach(tab);
    // The site's own service worker would answer for the stand-in.
    const bypass = () =>
      send({ tabId }, 'Network.setBypassServiceWorker', { bypass: true }).then(
        () => true,
        () => false,
      );
    if (needsStandIn && (await bypass())) return passage.standIn;
    // A sandboxed page has no origin, so it sends no cookie that the browser would have withheld.
    return `${LEAVE_URL}#${encodeURIComponent(passage.url)}`;
  }

  isStandIn(session: Session, event: Protocol.Fetch.RequestPausedEvent): boolean {
    return event.request.url.includes(STAND_IN_PATH) && this.parts.attachments.standInTabs.has(session.tabId);
  }

  /** Serves a page on the initiator's origin that goes on to the destination, as the initiator's own link did. */
  async serveStandIn(session: Session, { request, requestId }: Protocol.Fetch.RequestPausedEvent): Promise<void> {
    const passage = this.passages.get(session.tabId);
    if (!passage || request.url !== passage.standIn) {
      // Such as the browser's attempt at https, which then falls back.
      await send(session, 'Fetch.failRequest', { requestId, errorReason: 'ConnectionRefused' }).catch(ignore);
      return;
    }
    // It takes effect at once, but is answered only after the navigation.
    void send(session, 'Network.setBypassServiceWorker', { bypass: false }).catch(ignore);
    const { url, initiator, referrer, openerUrl } = passage;
    const opener = withoutFragment(
      [openerUrl, referrer].find((one) => one?.startsWith(`${initiator}/`)) ?? `${initiator}/`,
    );
    // From its very own address, the destination would be a mere jump to a fragment.
    const from = opener === withoutFragment(url) ? opener + (opener.includes('?') ? '&' : '?') : opener;
    const literal = (text = '') => JSON.stringify(text).replaceAll('<', '\\u003c');
    const html = `<!doctype html><link rel=icon href=data:,><script>history.replaceState(null,'',${literal(from)});location.replace(${literal(url)})</script>`;
    const responseHeaders = [{ name: 'Content-Type', value: 'text/html; charset=utf-8' }];
    if (!referrer) responseHeaders.push({ name: 'Referrer-Policy', value: 'no-referrer' });
    const body = encodeBase64(utf8Bytes(html));
    await send(session, 'Fetch.fulfillRequest', { requestId, responseCode: 200, responseHeaders, body }).catch(ignore);
  }

  /** The tab has set out for its destination, has gone elsewhere, or has closed. True if it was passing through. */
  finish(tabId: number): boolean {
    clearTimeout(this.timers.get(tabId));
    this.timers.delete(tabId);
    if (!this.passages.delete(tabId)) return false;
    this.parts.attachments.expectStandIn(tabId, false);
    this.openers.delete(tabId);
    this.save();
    return true;
  }

  forget(tabId: number): void {
    this.finish(tabId);
    this.openers.delete(tabId);
    this.detours.delete(tabId);
    this.isolation.delete(tabId);
  }

  /** A tab opened from a sandbox may not run the gate's script. The debugger's still runs. */
  private async push(tabId: number): Promise<void> {
    const { attachments, tabs, sync } = this.parts;
    await sync();
    const [passage, tab] = [this.passages.get(tabId), tabs.get(tabId)];
    if (!passage || !tab) return;
    const next = tab.url === GATE_URL && !passage.standIn ? await this.pass(tabId, '') : undefined;
    if (!attachments.has(tabId)) await attachments.attach(tab);
    // Only from a page that has no more right to the destination's cookies than the initiator had.
    const expression = `location.replace(origin === 'null' || origin === ${JSON.stringify(passage.initiator)} ? ${JSON.stringify(passage.url)} : ${JSON.stringify(next ?? passage.standIn ?? passage.url)})`;
    await send({ tabId }, 'Runtime.evaluate', { expression });
    if (next === passage.standIn)
      this.timers.set(
        tabId,
        setTimeout(() => this.push(tabId).catch(ignore), STUCK_MS),
      );
  }

  private save(): void {
    void remember('passages', [...this.passages]);
  }
}

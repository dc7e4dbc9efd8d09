// Attaching to a new tab takes longer than its first requests do. So DNR sends the top-level GET of a tab that is not
// ready to a page of the extension, which waits, and then goes on in a way that sends the same cookies.
// The destination comes from the browser's own record of that redirect, never from the page: there is nothing to forge.
import { encodeBase64 } from '../http/base64';
import { utf8Bytes } from '../http/charset';
import { isWebUrl, parseUrl, withoutFragment } from '../http/url';
import { type DnrRule, PRIORITY } from '../plan/dnr-rule';
import { NO_TAB } from '../plan/session-rules';
import type { PausedRequest } from './debugger/paused-request';
import { ignore, send } from './debugger/session';
import type { InForce } from './enforcement/in-force';
import type { Services } from './services';
import { recall, remember } from './session-memory';
import { hasSwitches, hostOf, type Tab } from './tabs';
import { atMost } from './timing';

const GATE_PATH = '/src/gate/wait.html';
export const GATE_URL = chrome.runtime.getURL(GATE_PATH);
const LEAVE_URL = chrome.runtime.getURL('/src/gate/leave.html');
export const STAND_IN_PATH = '/.sluice-stand-in/';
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

export class Gate {
  private passages = new Map<number, Passage>();
  private readonly openers = new Map<number, string>();
  private readonly timers = new Map<number, ReturnType<typeof setTimeout>>();
  /** The last navigation of each tab that a server has redirected. */
  private readonly detours = new Map<number, string>();

  constructor(private readonly services: Services) {}

  async restore(): Promise<void> {
    this.passages = new Map(await recall<[number, Passage][]>('passages'));
  }

  /** `needing` are the tabs that need the debugger. */
  rules(inForce: InForce, tabs: Tab[], needing: Tab[]): DnrRule[] {
    const { attachments, faults } = this.services;
    // A tab that could not be attached even at the gate must not be sent there again.
    const isHopeless = ({ id, url }: Tab) =>
      faults.cancelled || (faults.of(id) && (this.passages.has(id) || url === GATE_URL));
    // A discarded tab would lose its scroll position and form values on the way.
    const isReady = (tab: Tab) => attachments.has(tab.id) || tab.discarded || isHopeless(tab);
    const isolated = [...new Set(tabs.flatMap(({ url, isolatesPopups }) => (isolatesPopups && hostOf(url)) || []))];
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
        isReady(tab) || this.passages.has(tab.id) || inForce.forTab(tab.id).patterns.length === 0;
      rules.push(gate({ requestDomains, excludedTabIds: [NO_TAB, ...idsOf(tabs.filter(isSpared))] }));
    }
    if (attachments.standIns.size > 0) {
      const condition = {
        resourceTypes: ['main_frame'] as const,
        urlFilter: STAND_IN_PATH,
        tabIds: [...attachments.standIns],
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
    const was = Boolean(tab.isolatesPopups);
    tab.isolatesPopups = false;
    const ask = async () => {
      const frameId = (await chrome.debugger.getTargets()).find(({ tabId }) => tabId === tab.id)?.id;
      const { status } = await send({ tabId: tab.id }, 'Network.getSecurityIsolationStatus', { frameId });
      tab.isolatesPopups = (status.coop?.value ?? 'UnsafeNone') !== 'UnsafeNone';
    };
    await atMost(500, ask().catch(ignore));
    return was !== tab.isolatesPopups;
  }

  noteOpener(tabId: number, url: string): void {
    this.openers.set(tabId, url);
  }

  /** Takes note of a redirect of a top-level navigation, which may be the gate's own. */
  noteRedirect({ tabId, requestId, url, initiator, redirectUrl }: chrome.webRequest.OnBeforeRedirectDetails): void {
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
    const { attachments, enforcer, tabs, faults } = this.services;
    const passage = this.passages.get(tabId);
    if (!passage) return undefined;
    const tab = Object.assign(tabs.ensure(tabId), { url: GATE_URL, nextUrl: passage.url, discarded: false });
    faults.forget(tabId);
    const needsStandIn = passage.initiator !== undefined && isWebUrl(passage.initiator);
    if (needsStandIn) {
      Object.assign(passage, {
        referrer,
        openerUrl: this.openers.get(tabId),
        standIn: passage.initiator + STAND_IN_PATH + crypto.randomUUID(),
      });
      attachments.standIns.add(tabId);
    }
    await enforcer.sync();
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

  isStandIn({ session, event }: PausedRequest): boolean {
    return event.request.url.includes(STAND_IN_PATH) && this.services.attachments.standIns.has(session.tabId);
  }

  /** Serves a page on the initiator's origin that goes on to the destination, as the initiator's own link did. */
  async serveStandIn(paused: PausedRequest): Promise<void> {
    const passage = this.passages.get(paused.session.tabId);
    if (!passage || paused.event.request.url !== passage.standIn) {
      // Such as the browser's attempt at https, which then falls back.
      await paused.settle(['Fetch.failRequest', { errorReason: 'ConnectionRefused' }]);
      return;
    }
    // It takes effect at once, but is answered only after the navigation.
    void send(paused.session, 'Network.setBypassServiceWorker', { bypass: false }).catch(ignore);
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
    await paused.settle([
      'Fetch.fulfillRequest',
      { responseCode: 200, responseHeaders, body: encodeBase64(utf8Bytes(html)) },
    ]);
  }

  /** The tab has set out for its destination, has gone elsewhere, or has closed. True if it was passing through. */
  finish(tabId: number): boolean {
    clearTimeout(this.timers.get(tabId));
    this.timers.delete(tabId);
    if (!this.passages.delete(tabId)) return false;
    this.services.attachments.standIns.delete(tabId);
    this.openers.delete(tabId);
    this.save();
    return true;
  }

  forget(tabId: number): void {
    this.finish(tabId);
    this.openers.delete(tabId);
    this.detours.delete(tabId);
  }

  /** A tab opened from a sandbox may not run the gate's script. The debugger's still runs. */
  private async push(tabId: number): Promise<void> {
    const { attachments, tabs, enforcer } = this.services;
    await enforcer.sync();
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

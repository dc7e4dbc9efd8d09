// Attaching to a tab takes longer than its first requests do. So DNR redirects the top-level GET of a tab that is not
// ready to about:blank, which no server sees, no history keeps, and an opener would read anyway. Once the tab is ready
// it is sent on.
import type { Protocol } from 'devtools-protocol';
import browser from 'webextension-polyfill';
import type { DnrRule } from '../../../../plan/dnr-rule';
import { GATE_URL, STAND_IN_PATH } from '../../../../plan/gate-rules';
import { ignore } from '../../../runtime/ignore';
import { Recent } from '../../../runtime/recent';
import { initiatorOf, type Seen } from '../../../runtime/request-listener';
import { recall, remember } from '../../../runtime/session-memory';
import { sleep } from '../../../runtime/timing';
import type { Commit, TabEvents } from '../../../state/tab-events';
import type { Tabs } from '../../../state/tabs';
import type { Attachments } from '../attachments';
import type { Faults } from '../faults';
import { type Session, send } from '../session';
import { standInFor, waysFor } from './onward';
import { hasLostProcess, type Journey, kindOfAnswer, onwardRules, type Passage } from './passage';
import { referrerOf, type Source } from './referrer';

/** How long a way gets to begin the navigation, before the next is tried. */
const START_MS = 2000;
/** How long the browser gets to show that another navigation has taken an aborted one's place. */
const ABORT_MS = 300;

interface Parts {
  attachments: Pick<Attachments, 'has'>;
  faults: Pick<Faults, 'forget'>;
  tabs: Pick<Tabs, 'get' | 'expect'>;
  tabEvents: Pick<TabEvents, 'matters'>;
  sync(): Promise<void>;
}

export class Gate {
  private passages = new Map<number, Passage>();
  /** By tab, until its first page: the frame that opened it. */
  private readonly sources = new Recent<Source>(100);
  /** By tab: its navigation that is under way. The browser does not always report the gate's redirect itself. */
  private readonly journeys = new Recent<Journey & { requestId?: string; isUnannounced?: boolean }>(100);

  constructor(private readonly parts: Parts) {}

  async restore(): Promise<void> {
    this.passages = new Map(await recall<[number, Passage][]>('passages'));
  }

  /** Takes up what the worker's last life left waiting. */
  resume(): void {
    for (const [tabId, passage] of this.passages) {
      if (passage.requestId || !this.parts.tabs.get(tabId)) this.end(tabId);
      else this.sendOn(tabId, passage).catch(console.error);
    }
  }

  /** Whether a tab has had its turn at the gate, and must not be stopped again even if it could not be attached. */
  hasPassed(tabId: number): boolean {
    return this.passages.has(tabId);
  }

  /** An address that the user typed is sent on by the debugger. */
  needsDebugger(tabId: number): boolean {
    const passage = this.passages.get(tabId);
    return passage !== undefined && !passage.requestId && passage.initiator === undefined;
  }

  standInOf(tabId: number): string | undefined {
    return this.passages.get(tabId)?.standIn;
  }

  dnrRules(): DnrRule[] {
    return [...this.passages].flatMap(([tabId, passage]) => onwardRules(tabId, passage));
  }

  noteSource(tabId: number, source: Source): void {
    this.sources.set(`${tabId}`, source);
  }

  /** Until its request is seen, nothing is known of who began it. In a new tab that can be seen first. */
  noteStart(tabId: number, url: string): void {
    const lastUrl = this.parts.tabs.get(tabId)?.url ?? '';
    const known = this.journeys.get(`${tabId}`);
    const isKnown = known?.isUnannounced && [url, url.replace(/^http:/, 'https:')].includes(known.url);
    this.journeys.set(
      `${tabId}`,
      isKnown ? { ...known, url, isUnannounced: false } : { url, initiator: 'null', detours: [], lastUrl },
    );
  }

  noteRequest(seen: Seen): void {
    const { tabId, requestId } = seen;
    const known = this.journeys.get(`${tabId}`);
    // The browser may be trying https for it, and can fall back only if it is given the address as it was.
    const url = known && !known.requestId && known.url.replace(/^http:/, 'https:') === seen.url ? known.url : seen.url;
    const detours = known?.requestId === requestId ? [...known.detours, known.url] : [];
    const lastUrl = this.parts.tabs.get(tabId)?.url ?? '';
    this.journeys.set(`${tabId}`, {
      url,
      initiator: initiatorOf(seen),
      detours,
      lastUrl,
      requestId,
      isUnannounced: !known,
    });

    const passage = this.passages.get(tabId);
    if (passage && !passage.requestId) this.keep(tabId, { ...passage, requestId, requestedAt: Date.now() });
    else if (passage?.requestId !== requestId) this.end(tabId);
  }

  async noteCommit({ tabId, url, documentId = '', transitionQualifiers }: Commit): Promise<void> {
    const journey = this.journeys.take(`${tabId}`);
    if (url !== GATE_URL) this.sources.delete(`${tabId}`);
    const isStopped = url === GATE_URL && transitionQualifiers.includes('server_redirect');
    // The gate stops no tab twice, and none that the rules have nothing to do with. That was another extension.
    if (!journey || !isStopped || this.hasPassed(tabId) || !this.parts.tabEvents.matters(tabId)) return this.end(tabId);
    const isScripted = transitionQualifiers.includes('client_redirect');
    await this.sendOn(tabId, this.keep(tabId, { ...journey, requestId: undefined, documentId, isScripted }));
  }

  noteResponse(seen: Seen): void {
    const passage = this.passages.get(seen.tabId);
    if (passage?.requestId === seen.requestId) this.keep(seen.tabId, { ...passage, answer: kindOfAnswer(seen) });
  }

  async noteFailure(tabId: number, error: string, url: string): Promise<void> {
    const time = Date.now();
    const requestId = this.passages.get(tabId)?.requestId;
    if (!requestId) return;
    const isStranded = error === 'net::ERR_ABORTED' && (await this.staysBlank(tabId));
    const passage = this.passages.get(tabId);
    if (passage?.requestId !== requestId) return;
    const isNewTab = this.sources.has(`${tabId}`) && !passage.lastUrl;
    if (isStranded && !passage.isRepeated && hasLostProcess(passage, url, time, isNewTab))
      return this.sendOn(tabId, this.keep(tabId, { ...passage, requestId: undefined, isRepeated: true }));
    // The browser closes a tab that a link opened only for a download.
    if (isStranded && passage.answer === 'file' && isNewTab) await browser.tabs.remove(tabId).catch(ignore);
    this.end(tabId);
    if (!isStranded) return;
    // A download, or a link to another program, would have left the tab where it was.
    this.parts.tabs.expect(tabId, undefined);
    await browser.tabs.goBack(tabId).catch(ignore);
    await this.parts.sync();
  }

  /** False if the request is no stand-in of the gate's. */
  async serveStandIn(session: Session, event: Protocol.Fetch.RequestPausedEvent): Promise<boolean> {
    const passage = this.passages.get(session.tabId);
    if (passage?.standIn !== event.request.url) return false;
    await send(session, 'Fetch.fulfillRequest', standInFor(passage, event)).catch(ignore);
    return true;
  }

  end(tabId: number): void {
    if (!this.passages.delete(tabId)) return;
    void remember('passages', [...this.passages]);
    this.parts.sync().catch(console.error);
  }

  private async staysBlank(tabId: number): Promise<boolean> {
    await sleep(ABORT_MS);
    const tab = await browser.tabs.get(tabId).catch(() => undefined);
    return tab?.url === GATE_URL && !tab.pendingUrl;
  }

  private async sendOn(tabId: number, stopped: Passage): Promise<void> {
    const { attachments, faults, tabs, sync } = this.parts;
    let passage = stopped;
    const isCurrent = () => this.passages.get(tabId) === passage;
    const getReady = () => sync().catch(console.error);
    tabs.expect(tabId, passage.url);
    faults.forget(tabId);
    const source = this.sources.get(`${tabId}`);
    const [referrer] = await Promise.all([
      passage.initiator ? referrerOf(tabId, passage, source) : undefined,
      getReady(),
    ]);
    if (referrer && isCurrent()) {
      const standIn = attachments.has(tabId)
        ? new URL(STAND_IN_PATH + crypto.randomUUID(), referrer.from).href
        : undefined;
      passage = this.keep(tabId, { ...passage, referrer, standIn });
      await getReady();
    }
    for (const way of waysFor(passage)) {
      // On a busy machine, the debugger sometimes never answers for a new tab.
      const isTaken =
        isCurrent() && (await Promise.race([way(tabId, passage).catch(() => false), sleep(2 * START_MS)]));
      if (isTaken) await sleep(START_MS);
    }
  }

  private keep(tabId: number, passage: Passage): Passage {
    this.passages.set(tabId, passage);
    void remember('passages', [...this.passages]);
    return passage;
  }
}

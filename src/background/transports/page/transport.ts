// Reaches what only a script in the page can: WebSocket messages, streams, and a page's calls where nothing better holds them.
import browser, { type Runtime } from 'webextension-polyfill';
import { BRIDGE_PORTS, JUDGE_FILE } from '../../../content/protocol';
import { parseUrl } from '../../../http/url';
import { PAGE } from '../../../plan/transports';
import type { WhenReady } from '../../runtime/startup';
import type { Place } from '../../state/in-force';
import type { Tabs } from '../../state/tabs';
import type { Change, Transport } from '../../state/transport';
import { Bridges } from './bridges';
import { Wire } from './calls/wire';
import type { Channel } from './channel';
import { Frame, type FrameParts } from './frame';
import type { Role } from './role';
import { WorkerBridges } from './site-workers';
import { Tickets } from './tickets';

interface Parts extends Pick<FrameParts, 'versions' | 'pipeline' | 'lend'> {
  tabs: Pick<Tabs, 'get'>;
  /** Whether the debugger is off, or kept out of this tab. */
  isRuledOut(tabId: number): boolean;
  beside: Exclude<Role, 'alone'>;
}

type Sender = Runtime.MessageSender & { origin?: string; documentId?: string };

export class PageTransport implements Transport {
  readonly abilities = PAGE;
  readonly tickets = new Tickets(() => [...this.frames.values(), ...this.workerHost.frames.values()]);
  readonly workerHost: WorkerBridges;
  private readonly bridges: Bridges;
  private readonly frames = new Map<Runtime.Port, Frame>();
  private readonly frameParts: FrameParts;
  private isShutDown = false;

  constructor(private readonly parts: Parts) {
    this.bridges = new Bridges(parts.isRuledOut, parts.beside);
    const roleIn = ({ tabId, worker }: Place): Role =>
      !worker && this.bridges.isAlone(tabId) ? 'alone' : parts.beside;
    this.frameParts = { ...parts, tickets: this.tickets, wire: new Wire(), roleIn };
    this.workerHost = new WorkerBridges(
      (channel) => new Frame(this.frameParts, channel),
      (tabId) => parts.tabs.get(tabId)?.url,
    );
  }

  listen(whenReady: WhenReady): void {
    browser.runtime.onConnect.addListener((port) => {
      const tabId = port.sender?.tab?.id;
      if (!Object.values(BRIDGE_PORTS).includes(port.name)) return;
      if (tabId === undefined || this.isShutDown) return port.disconnect();
      const frame = new Frame(this.frameParts, this.channelOf(port, tabId));
      const close = whenReady(() => frame.close());
      this.frames.set(port, frame);
      port.onMessage.addListener(whenReady((message) => frame.receive(message)));
      port.onDisconnect.addListener(() => {
        void browser.runtime.lastError;
        this.frames.delete(port);
        close();
      });
    });
  }

  restore(): Promise<void> {
    return this.bridges.restore();
  }

  follow(change: Change): Promise<void> {
    return this.bridges.follow(change);
  }

  async shutDown(): Promise<void> {
    this.isShutDown = true;
    for (const port of this.frames.keys()) port.disconnect();
  }

  private channelOf(port: Runtime.Port, tabId: number): Channel {
    const isTop = port.name === BRIDGE_PORTS.top;
    const { url, tab, origin, documentId = '' }: Sender = port.sender ?? {};
    const first = isTop ? url : tab?.url;
    const prefix = `${parseUrl(first ?? '')?.origin}/`;
    // A page's address can change while it lives. The tab's may still be the last page's.
    const pageUrl = () => {
      const present = this.parts.tabs.get(tabId)?.url;
      return present?.startsWith(prefix) ? present : first;
    };
    return {
      id: documentId,
      place: () => ({ tabId }),
      origin,
      url: () => (isTop ? pageUrl() : url),
      pageUrl,
      post: (notice) => void (this.frames.has(port) && port.postMessage(notice)),
      addJudge: () =>
        browser.scripting.executeScript({
          target: { tabId, documentIds: [documentId] },
          files: [JUDGE_FILE],
          injectImmediately: true,
        }),
    };
  }
}

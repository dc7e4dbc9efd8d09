// Reaches what only a script in the page can: the messages of its WebSockets, and where they connect.
import browser from 'webextension-polyfill';
import { SOCKETS_PORT } from '../../../content/protocol';
import type { DnrRule } from '../../../plan/dnr-rule';
import { PAGE } from '../../../plan/transports';
import type { WhenReady } from '../../runtime/startup';
import type { Change, Transport } from '../../state/transport';
import { Bridges } from './bridges';
import { Frame, type FrameParts } from './frame';
import { Handshakes } from './handshakes';

export class PageTransport implements Transport {
  readonly abilities = PAGE;
  private readonly bridges = new Bridges();
  private readonly ports = new Set<browser.Runtime.Port>();
  private isShutDown = false;

  private readonly handshakes: Handshakes;

  constructor(private readonly parts: Omit<FrameParts, 'handshakes'> & { sync(): Promise<void> }) {
    this.handshakes = new Handshakes(parts.sync);
  }

  listen(whenReady: WhenReady): void {
    browser.runtime.onConnect.addListener((port) => {
      const tabId = port.sender?.tab?.id;
      if (port.name !== SOCKETS_PORT) return;
      if (tabId === undefined || this.isShutDown) return port.disconnect();
      const frame = new Frame({ ...this.parts, handshakes: this.handshakes }, port, { tabId });
      const close = whenReady(() => frame.close());
      this.ports.add(port);
      port.onMessage.addListener(whenReady((message) => frame.receive(message)));
      port.onDisconnect.addListener(() => {
        void browser.runtime.lastError;
        this.ports.delete(port);
        close();
      });
    });
  }

  follow(change: Change): Promise<void> {
    return this.bridges.follow(change);
  }

  dnrRules(): DnrRule[] {
    return this.handshakes.dnrRules();
  }

  async shutDown(): Promise<void> {
    this.isShutDown = true;
    for (const port of this.ports) port.disconnect();
  }
}

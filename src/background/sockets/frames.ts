// The worker's end of each frame's relay. It takes reports about sockets, and nothing else. Whose they are, and so
// which rules apply, is the browser's word and never the page's.
import { z } from 'zod';
import { type Notice, type Packed, SOCKETS_PORT } from '../../content/protocol';
import { parseUrl } from '../../http/url';
import { SOCKET_HOOKS } from '../../rules/scripts/hooks';
import { Recent } from '../recent';
import type { Services } from '../services';
import { queue } from '../timing';
import { Bridges, messagePrograms } from './bridges';
import { type Place, Socket } from './socket';

const SOCKETS_PER_FRAME = 1000;

const reportSchema = z
  .discriminatedUnion('kind', [
    z.object({
      kind: z.literal('message'),
      id: z.int(),
      direction: z.enum(['incoming', 'outgoing']),
      data: z.object({ text: z.string().optional(), base64: z.string().optional() }),
    }),
    z.object({ kind: z.enum(['open', 'error']) }),
    z.object({ kind: z.literal('close'), code: z.int(), reason: z.string() }),
  ])
  .and(z.object({ socket: z.int(), url: z.string(), startedAt: z.number().min(0).max(8e15).catch(0) }));

type Report = z.infer<typeof reportSchema>;

class Frame {
  private readonly sockets = new Recent<{ socket: Socket; inTurn: ReturnType<typeof queue> }>(SOCKETS_PER_FRAME);
  private readonly place: Place;
  private isConnected = true;

  constructor(
    private readonly services: Services,
    private readonly port: chrome.runtime.Port,
    tabId: number,
  ) {
    const { tabs, catalog, enforcer } = services;
    const { frameId, url, tab, origin } = port.sender ?? {};
    const first = frameId === 0 ? url : tab?.url;
    const site = `${parseUrl(first ?? '')?.origin}/`;
    // A page's address can change while it lives. The tab's may still be the last page's.
    const pageUrl = () => (tabs.get(tabId)?.url.startsWith(site) ? tabs.get(tabId)?.url : first);
    this.place = {
      tabId,
      programs: () => messagePrograms(enforcer.inForce, tabId, pageUrl()),
      context: () => ({
        resourceType: 'websocket',
        initiator: origin,
        pageUrl: pageUrl(),
        clientAddress: catalog.settings.clientAddress,
      }),
    };
  }

  receive(given: unknown): void {
    if (Object(given).kind === 'hello') {
      this.post({ kind: 'state', isOn: this.place.programs().length > 0 });
      return;
    }
    const { data: report } = reportSchema.safeParse(given);
    if (report && /^wss?:$/.test(parseUrl(report.url)?.protocol ?? '')) this.handle(report);
    else this.post({ kind: 'release' });
  }

  releaseOrphans(): void {
    for (const { socket } of this.sockets.values()) socket.releaseOrphans();
  }

  close(): void {
    this.isConnected = false;
    for (const { socket } of this.sockets.values()) socket.abandon();
  }

  /** Rules meet a socket's reports in order, but a message that waits lets the next begin. The page keeps the order. */
  private handle(report: Report): void {
    const id = `${this.port.sender?.documentId}-${report.socket}`.toLowerCase();
    const { socket, inTurn } = this.sockets.get(id) ?? {
      socket: new Socket(this.services, this.place, id, report.url, report.startedAt),
      inTurn: queue(),
    };
    this.sockets.set(id, { socket, inTurn });
    if (report.kind === 'close') this.sockets.delete(id);
    const work = async (goOn: () => void) => {
      if (report.kind === 'close') {
        socket.abandon();
        return socket.announce(SOCKET_HOOKS.close, report.code, report.reason);
      }
      if (!socket.mayMatch) this.post({ kind: 'unwatch', socket: report.socket });
      if (report.kind !== 'message')
        return socket.announce(
          SOCKET_HOOKS[report.kind],
          ...(report.kind === 'error' ? ['The connection failed.'] : []),
        );
      const verdict = await socket.judge(report.data, report.direction, goOn);
      this.post({ kind: 'verdict', socket: report.socket, id: report.id, ...verdict });
    };
    const giveUp = (error: unknown) => {
      console.error(error);
      this.post({ kind: 'release' });
    };
    void inTurn(() => new Promise<void>((goOn) => void work(goOn).catch(giveUp).finally(goOn)));
  }

  private post(notice: Notice<Packed>): void {
    if (this.isConnected) this.port.postMessage(notice);
  }
}

/** Returns the follower that keeps the pages in line with the rules in force. */
export function listenToSockets(ready: Promise<Services>): () => Promise<void> {
  const frames = new Set<Frame>();
  const bridges = ready.then((services) => new Bridges(services));
  chrome.runtime.onConnect.addListener((port) => {
    const tabId = port.sender?.tab?.id;
    if (port.name !== SOCKETS_PORT) return;
    if (tabId === undefined) return port.disconnect();
    const frame = ready.then((services) => new Frame(services, port, tabId));
    frame.then(
      (one) => frames.add(one),
      () => port.disconnect(),
    );
    port.onMessage.addListener((message) => void frame.then((one) => one.receive(message)));
    port.onDisconnect.addListener(() => {
      void chrome.runtime.lastError;
      void frame.then((one) => {
        one.close();
        frames.delete(one);
      });
    });
  });
  return async () => {
    for (const frame of frames) frame.releaseOrphans();
    await (await bridges).follow((await ready).enforcer.inForce);
  };
}

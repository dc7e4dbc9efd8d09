// The worker's end of each frame's relay. It takes reports about sockets, and nothing else. Whose they are, and so
// which rules apply, is the browser's word and never the page's.
import type { Runtime } from 'webextension-polyfill';
import { z } from 'zod';
import type { Notice, Packed } from '../../../content/protocol';
import { parseUrl } from '../../../http/url';
import { claimRegexOf } from '../../../plan/claims';
import { PAGE } from '../../../plan/transports';
import { SOCKET_HOOKS } from '../../../rules/scripts/hooks';
import { Recent } from '../../runtime/recent';
import { queue } from '../../runtime/timing';
import type { Place, Versions } from '../../state/in-force';
import type { Tabs } from '../../state/tabs';
import type { Connection, Conversation } from '../../traffic/conversation';
import type { Facts } from '../../traffic/held';
import type { Pipeline } from '../../traffic/pipeline';
import type { Handshakes } from './handshakes';
import { BridgedMessage } from './socket-message';

const SOCKETS_PER_FRAME = 1000;
const GIVEN_UP = 'the page stopped waiting for it';

const reportSchema = z
  .discriminatedUnion('kind', [
    z.object({
      kind: z.literal('message'),
      id: z.int(),
      direction: z.enum(['incoming', 'outgoing']),
      data: z.object({ text: z.string().optional(), base64: z.string().optional() }),
    }),
    z.object({ kind: z.enum(['open', 'error']) }),
    z.object({ kind: z.literal('connect') }),
    z.object({ kind: z.literal('connected'), hasOpened: z.boolean() }),
    z.object({ kind: z.literal('close'), code: z.int(), reason: z.string() }),
  ])
  .and(z.object({ socket: z.int(), url: z.string(), startedAt: z.number().min(0).max(8e15).catch(0) }));

type AnyReport = z.infer<typeof reportSchema>;
type Report = Exclude<AnyReport, { kind: 'connect' | 'connected' }>;

export interface FrameParts {
  tabs: Pick<Tabs, 'get'>;
  versions: Pick<Versions, 'present'>;
  pipeline: Pick<Pipeline, 'converse' | 'divert'>;
  handshakes: Pick<Handshakes, 'prepare'>;
  /** The Cookie header that these callers would send to a URL. */
  cookiesFor(tabId: number, url: string, callers: (string | undefined)[]): Promise<string>;
}

interface Socket {
  conversation: Conversation;
  inTurn: ReturnType<typeof queue>;
  held: Set<BridgedMessage>;
}

function abandon({ held }: Socket): void {
  for (const message of held) void message.drop(GIVEN_UP);
}

export class Frame {
  private readonly sockets = new Recent<Socket>(SOCKETS_PER_FRAME);
  /** By the socket's number: what to do once a diverted one has opened or failed. */
  private readonly connecting = new Recent<(hasOpened: boolean) => void>(SOCKETS_PER_FRAME);
  private isConnected = true;

  constructor(
    private readonly parts: FrameParts,
    private readonly port: Runtime.Port,
    private readonly place: Place,
  ) {}

  receive(given: unknown): void {
    const { data: report } = reportSchema.safeParse(given);
    if (Object(given).kind === 'hello') this.greet();
    else if (!report || !/^wss?:$/.test(parseUrl(report.url)?.protocol ?? '')) this.post({ kind: 'release' });
    else if (report.kind === 'connect') this.connect(report).catch((error) => this.giveUp(error));
    else if (report.kind === 'connected') this.connecting.take(`${report.socket}`)?.(report.hasOpened);
    else this.enqueue(report);
  }

  close(): void {
    this.isConnected = false;
    for (const socket of this.sockets.values()) abandon(socket);
  }

  private get sender(): Runtime.MessageSender & { origin?: string; documentId?: string } {
    return this.port.sender ?? {};
  }

  private facts(): Facts {
    const { frameId, url, tab, origin } = this.sender;
    const first = frameId === 0 ? url : tab?.url;
    // A page's address can change while it lives. The tab's may still be the last page's.
    const present = this.parts.tabs.get(this.place.tabId)?.url;
    const pageUrl = present?.startsWith(`${parseUrl(first ?? '')?.origin}/`) ? present : first;
    return { resourceType: 'websocket', initiator: origin, pageUrl };
  }

  private greet(): void {
    const lineup = this.parts.versions.present.at(this.place);
    const { pageUrl } = this.facts();
    const globs = lineup.on('sockets', pageUrl).flatMap(({ brief }) => brief.divertedSockets);
    const isOn = lineup.on('messages', pageUrl).length > 0;
    this.post({ kind: 'state', isOn, mayDivert: globs.length > 0, diverted: globs.map(claimRegexOf) });
  }

  private connectionOf({ socket, url, startedAt }: AnyReport): Connection {
    const id = `${this.sender.documentId}-${socket}`.toLowerCase();
    return { id, url, startedAt, transport: PAGE, place: this.place, facts: () => this.facts() };
  }

  private async connect(report: AnyReport): Promise<void> {
    const { pipeline, handshakes, cookiesFor } = this.parts;
    const { socket, url } = report;
    const { tabId } = this.place;
    const { initiator, pageUrl } = this.facts();
    const diversion = await pipeline.divert(this.connectionOf(report), () =>
      cookiesFor(tabId, url, [initiator, pageUrl]),
    );
    if (diversion) {
      const withdraw = await handshakes.prepare(tabId, diversion);
      this.connecting.set(`${socket}`, (hasOpened) => {
        withdraw();
        diversion.conclude(hasOpened);
      });
    }
    this.post({ kind: 'destination', socket, url: diversion ? diversion.url : url });
  }

  private giveUp(error: unknown): void {
    console.error(error);
    this.post({ kind: 'release' });
  }

  /** Rules meet a socket's reports in order, but a message that waits lets the next begin. The page keeps the order. */
  private enqueue(report: Report): void {
    const connection = this.connectionOf(report);
    const { id } = connection;
    const socket = this.sockets.get(id) ?? {
      conversation: this.parts.pipeline.converse(connection),
      inTurn: queue(),
      held: new Set(),
    };
    this.sockets.set(id, socket);
    if (report.kind === 'close') this.sockets.delete(id);
    const giveUp = (error: unknown) => this.giveUp(error);
    void socket.inTurn(
      () => new Promise<void>((goOn) => void this.handle(socket, report, goOn).catch(giveUp).finally(goOn)),
    );
  }

  private async handle(socket: Socket, report: Report, onWait: () => void): Promise<void> {
    const { conversation, held } = socket;
    if (report.kind === 'close') {
      abandon(socket);
      return conversation.announce(SOCKET_HOOKS.close, report.code, report.reason);
    }
    if (!conversation.mayMatch) this.post({ kind: 'unwatch', socket: report.socket });
    if (report.kind !== 'message')
      return conversation.announce(
        SOCKET_HOOKS[report.kind],
        ...(report.kind === 'error' ? ['The connection failed.'] : []),
      );
    const message = new BridgedMessage(this.place, report, {
      answer: (verdict) => this.post({ kind: 'verdict', socket: report.socket, id: report.id, ...verdict }),
      onWait,
    });
    held.add(message);
    if (!this.isConnected) abandon(socket);
    await conversation.handle(message).finally(() => held.delete(message));
  }

  private post(notice: Notice<Packed>): void {
    if (this.isConnected) this.port.postMessage(notice);
  }
}

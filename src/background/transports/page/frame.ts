// The worker's end of each frame's relay. It takes reports about sockets, and nothing else. Whose they are, and so
// which rules apply, is the browser's word and never the page's.
import type { Runtime } from 'webextension-polyfill';
import { z } from 'zod';
import type { Notice, Packed } from '../../../content/protocol';
import { parseUrl } from '../../../http/url';
import { PAGE } from '../../../plan/transports';
import { SOCKET_HOOKS } from '../../../rules/scripts/hooks';
import { Recent } from '../../runtime/recent';
import { queue } from '../../runtime/timing';
import type { Place, Versions } from '../../state/in-force';
import type { Tabs } from '../../state/tabs';
import type { Conversation } from '../../traffic/conversation';
import type { Facts } from '../../traffic/held';
import type { Pipeline } from '../../traffic/pipeline';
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
    z.object({ kind: z.literal('close'), code: z.int(), reason: z.string() }),
  ])
  .and(z.object({ socket: z.int(), url: z.string(), startedAt: z.number().min(0).max(8e15).catch(0) }));

type Report = z.infer<typeof reportSchema>;

export interface FrameParts {
  tabs: Pick<Tabs, 'get'>;
  versions: Pick<Versions, 'present'>;
  pipeline: Pick<Pipeline, 'converse'>;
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
  private isConnected = true;

  constructor(
    private readonly parts: FrameParts,
    private readonly port: Runtime.Port,
    private readonly place: Place,
  ) {}

  receive(given: unknown): void {
    if (Object(given).kind === 'hello') {
      const rulesets = this.parts.versions.present.at(this.place).on('page', this.facts().pageUrl);
      this.post({ kind: 'state', isOn: rulesets.length > 0 });
      return;
    }
    const { data: report } = reportSchema.safeParse(given);
    if (report && /^wss?:$/.test(parseUrl(report.url)?.protocol ?? '')) this.enqueue(report);
    else this.post({ kind: 'release' });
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

  private open(id: string, { url, startedAt }: Report): Socket {
    const connection = { id, url, startedAt, transport: PAGE, place: this.place, facts: () => this.facts() };
    return { conversation: this.parts.pipeline.converse(connection), inTurn: queue(), held: new Set() };
  }

  /** Rules meet a socket's reports in order, but a message that waits lets the next begin. The page keeps the order. */
  private enqueue(report: Report): void {
    const id = `${this.sender.documentId}-${report.socket}`.toLowerCase();
    const socket = this.sockets.get(id) ?? this.open(id, report);
    this.sockets.set(id, socket);
    if (report.kind === 'close') this.sockets.delete(id);
    const giveUp = (error: unknown) => {
      console.error(error);
      this.post({ kind: 'release' });
    };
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

// The WebSockets of one frame or worker.
import type { MessageVerdict } from '../../../engine/stages';
import { Body } from '../../../http/body';
import { PAGE } from '../../../plan/transports';
import { SOCKET_HOOKS } from '../../../rules/scripts/hooks';
import { ignore } from '../../runtime/ignore';
import { Recent } from '../../runtime/recent';
import { queue } from '../../runtime/timing';
import type { Lend } from '../../state/transport';
import type { Connection, Conversation } from '../../traffic/conversation';
import type { Pipeline } from '../../traffic/pipeline';
import { cookieHeaderFor } from '../cookie-jar';
import type { Channel } from './channel';
import { prepareHandshake } from './handshakes';
import type { Ruling, SocketReport } from './reports';
import { BridgedMessage } from './socket-message';

const SOCKETS_PER_FRAME = 1000;
/** After this many messages, a frame is worth an engine of its own. */
const BUSY_MESSAGES = 64;
const GIVEN_UP = 'the page stopped waiting for it';

type Report = Exclude<SocketReport, { kind: 'connect' | 'connected' }>;

export interface SocketParts {
  pipeline: Pick<Pipeline, 'converse' | 'divert'>;
  lend: Lend;
}

interface Socket {
  conversation: Conversation;
  inTurn: ReturnType<typeof queue>;
  held: Set<BridgedMessage>;
  /** The relay has its sieve, and has been offered its rules, as they are now. */
  isSifted?: boolean;
  isOffered?: boolean;
}

function abandon({ held }: Socket): void {
  for (const message of held) void message.drop(GIVEN_UP);
}

export class Sockets {
  private readonly sockets = new Recent<Socket>(SOCKETS_PER_FRAME);
  /** By the socket's number: what to do once a diverted one has opened or failed. */
  private readonly connecting = new Recent<(hasOpened: boolean) => void>(SOCKETS_PER_FRAME);
  private isConnected = true;
  private messages = 0;
  private judge?: Promise<unknown>;

  constructor(
    private readonly parts: SocketParts,
    private readonly channel: Channel,
    private readonly release: () => void,
  ) {}

  receive(report: SocketReport): void {
    if (report.kind === 'connect') this.connect(report).catch((error) => this.giveUp(error));
    else if (report.kind === 'connected') this.connecting.take(`${report.socket}`)?.(report.hasOpened);
    else this.enqueue(report);
  }

  /** Logs a message that the relay has settled. */
  witness({ socket, time, direction, text, verdict: { action, text: made = '' }, hits, notes }: Ruling): void {
    const messageOf = (body: string, way = direction) => ({
      headers: [],
      body: Body.of(body),
      direction: way,
      binary: false,
    });
    const verdict: MessageVerdict =
      action === 'pass' || action === 'drop'
        ? { action }
        : { action, message: messageOf(made, action === 'reply' ? 'incoming' : direction) };
    const found = { startedAt: time, notes, hits: hits.map((hit) => ({ ...hit, stage: 'message' as const })) };
    this.sockets.get(`${socket}`)?.conversation.witness(messageOf(text), verdict, found);
  }

  /** The relay has dropped what it knew of the rules. */
  renew(): void {
    for (const socket of this.sockets.values()) socket.isSifted = socket.isOffered = false;
  }

  close(): void {
    this.isConnected = false;
    for (const socket of this.sockets.values()) abandon(socket);
  }

  private connectionOf({ socket, url, startedAt }: SocketReport): Connection {
    const { id, origin: initiator, place, pageUrl } = this.channel;
    const facts = () => ({ resourceType: 'websocket' as const, initiator, pageUrl: pageUrl() });
    return { id: `${id}-${socket}`.toLowerCase(), url, startedAt, transport: PAGE, place: place(), facts };
  }

  private async connect(report: SocketReport): Promise<void> {
    const { socket, url } = report;
    const { origin, place, pageUrl, post } = this.channel;
    const { tabId, worker } = place();
    const diversion = await this.parts.pipeline.divert(this.connectionOf(report), () =>
      cookieHeaderFor(worker?.tabIds?.[0] ?? tabId, url, [origin, pageUrl()]),
    );
    if (diversion) {
      const withdraw = await prepareHandshake(this.parts.lend, tabId, diversion);
      this.connecting.set(`${socket}`, (hasOpened) => {
        withdraw();
        diversion.conclude(hasOpened);
      });
    }
    post({ kind: 'destination', socket, url: diversion ? diversion.url : url });
  }

  private giveUp(error: unknown): void {
    console.error(error);
    this.release();
  }

  /** Rules meet a socket's reports in order, but a message that waits lets the next begin. The page keeps the order. */
  private enqueue(report: Report): void {
    const key = `${report.socket}`;
    const socket: Socket = this.sockets.get(key) ?? {
      conversation: this.parts.pipeline.converse(this.connectionOf(report)),
      inTurn: queue(),
      held: new Set(),
    };
    this.sockets.set(key, socket);
    if (report.kind === 'close') this.sockets.delete(key);
    const giveUp = (error: unknown) => this.giveUp(error);
    void socket.inTurn(
      () => new Promise<void>((goOn) => void this.handle(socket, report, goOn).catch(giveUp).finally(goOn)),
    );
  }

  private async handle(socket: Socket, report: Report, onWait: () => void): Promise<void> {
    const { conversation, held } = socket;
    const { post, place } = this.channel;
    if (report.kind === 'close') {
      abandon(socket);
      return conversation.announce(SOCKET_HOOKS.close, report.code, report.reason);
    }
    if (!conversation.mayMatch) post({ kind: 'unwatch', socket: report.socket });
    else if (++this.messages > BUSY_MESSAGES && !socket.isOffered) void this.offer(socket, report.socket).catch(ignore);
    if (!socket.isSifted) this.sift(socket, report.socket);
    if (report.kind === 'made') return;
    if (report.kind !== 'message')
      return conversation.announce(
        SOCKET_HOOKS[report.kind],
        ...(report.kind === 'error' ? ['The connection failed.'] : []),
      );
    const message = new BridgedMessage(place(), report, {
      answer: (verdict) => post({ kind: 'verdict', socket: report.socket, id: report.id, ...verdict }),
      onWait,
    });
    held.add(message);
    if (!this.isConnected) abandon(socket);
    await conversation.handle(message).finally(() => held.delete(message));
  }

  private sift(socket: Socket, number: number): void {
    const { needles } = socket.conversation;
    const patterns = (texts: string[]) => texts.map((text) => ['', text, '']);
    socket.isSifted = true;
    if (needles)
      this.channel.post({
        kind: 'sieve',
        socket: number,
        incoming: patterns(needles.incoming),
        outgoing: patterns(needles.outgoing),
      });
  }

  private async offer(socket: Socket, number: number): Promise<void> {
    socket.isOffered = true;
    if (!this.channel.addJudge || !socket.conversation.lendRules()) return;
    this.judge ??= this.channel.addJudge();
    await this.judge;
    // They may have changed meanwhile.
    const rules = socket.conversation.lendRules();
    if (rules) this.channel.post({ kind: 'warrant', socket: number, ...rules });
  }
}

// The worker's end of the relay in a frame, or in a site's worker. It takes reports about traffic, and nothing else.
import type { Claims } from '../../../content/protocol';
import type { Place, Versions } from '../../state/in-force';
import { type CallParts, PageCall } from './calls/call';
import type { Channel } from './channel';
import { claimsOn } from './claims';
import { type CallReport, reportSchema } from './reports';
import { type SocketParts, Sockets } from './sockets';

export interface FrameParts extends Omit<SocketParts, 'pipeline'>, Omit<CallParts, 'pipeline'> {
  pipeline: SocketParts['pipeline'] & CallParts['pipeline'];
  versions: Pick<Versions, 'present'>;
}

export class Frame {
  private readonly sockets: Sockets;
  private readonly calls = new Map<number, PageCall>();
  private readonly questions = new Map<number, (isAwaited: boolean) => void>();
  private asked = 0;

  constructor(
    private readonly parts: FrameParts,
    readonly channel: Channel,
  ) {
    this.sockets = new Sockets(parts, channel, () => this.release());
  }

  receive(given: unknown): void {
    const { post } = this.channel;
    const { data: report } = reportSchema.safeParse(given);
    if (!report) this.release();
    else if ('call' in report) this.callOf(report)?.receive(report);
    else if ('socket' in report) this.sockets.receive(report);
    else if (report.kind === 'reply') this.questions.get(report.question)?.(report.isAwaited);
    else if (report.kind === 'rulings') for (const ruling of report.rulings) this.sockets.witness(ruling);
    else if (report.kind === 'ping') post({ kind: 'pong' });
    else this.greet();
  }

  get claims(): Claims {
    const place = this.channel.place();
    return claimsOn(this.parts.versions.present.at(place), this.channel.pageUrl(), this.parts.roleIn(place));
  }

  greet(): void {
    this.sockets.renew();
    this.channel.post({ kind: 'claims', claims: this.claims });
  }

  /** Whether a request from there can be one of its own. */
  serves({ tabId, worker }: Place): boolean {
    const own = this.channel.place();
    return worker
      ? own.worker?.origin === worker.origin || Boolean(worker.tabIds?.includes(own.tabId))
      : own.tabId === tabId;
  }

  /** Whether one of its calls awaits a response from this address, or from any. A page that is too busy to say does not. */
  awaits(url: string | undefined, patienceMs: number): Promise<boolean> {
    const question = ++this.asked;
    return new Promise((resolve) => {
      const reply = (isAwaited: boolean) => {
        clearTimeout(timer);
        this.questions.delete(question);
        resolve(isAwaited);
      };
      const timer = setTimeout(reply, patienceMs, false);
      this.questions.set(question, reply);
      this.channel.post({ kind: 'question', question, url });
    });
  }

  /** Has the bridge go on without the worker, which must then give no more orders for what was held. */
  release(): void {
    this.channel.post({ kind: 'release' });
    for (const call of this.calls.values()) call.abandon();
  }

  close(): void {
    this.sockets.close();
    for (const call of this.calls.values()) call.abandon();
    for (const reply of this.questions.values()) reply(false);
  }

  private callOf(report: CallReport): PageCall | undefined {
    const { call } = report;
    const isNew = report.kind === 'call' || (report.kind === 'response' && report.waits);
    if (isNew && !this.calls.has(call))
      this.calls.set(call, new PageCall(this.parts, this.channel, call, () => this.calls.delete(call)));
    return this.calls.get(call);
  }
}

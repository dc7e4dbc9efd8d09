// The bridge in a site's dedicated and service workers, which only the debugger can put there.
import script from '../../../content/worker-bridge.ts?as-script';
import type { SiteWorker, WorkerHost } from '../to-page';
import type { Channel } from './channel';
import type { Frame } from './frame';

/** A top-level constant is no property of the global object, so the site's script cannot find it. */
const inboxOf = ({ secret }: SiteWorker) => `sluice${secret.replace(/\W/g, '')}`;

export class WorkerBridges implements WorkerHost {
  readonly frames = new Map<string, Frame>();

  constructor(
    private readonly open: (channel: Channel) => Frame,
    private readonly pageUrlOf: (tabId: number) => string | undefined,
  ) {}

  serve(worker: SiteWorker, hasBridge: boolean): boolean {
    const frame = this.frameOf(worker);
    if (hasBridge) {
      frame.greet();
      return true;
    }
    const { claims } = frame;
    if (Object.values(claims).every(({ length }) => length === 0)) return !this.frames.delete(worker.secret);
    // The site's script may be running already, and must not learn the constant's name from the binding's.
    const binding = `sluice${crypto.randomUUID().replaceAll('-', '')}`;
    void worker.bind(binding);
    const start = `script.start(${JSON.stringify(binding)}, ${JSON.stringify(claims)})`;
    void worker.evaluate(`const ${inboxOf(worker)} = (() => {${script}\nreturn ${start};})();`);
    return true;
  }

  resume(worker: SiteWorker): void {
    this.frameOf(worker).release();
  }

  receive(worker: SiteWorker, text: string): void {
    this.frameOf(worker).receive(JSON.parse(text));
  }

  leave(secret: string, isAlive: boolean): void {
    const frame = this.frames.get(secret);
    this.frames.delete(secret);
    if (isAlive) {
      frame?.channel.post({
        kind: 'claims',
        claims: { messages: [], diverted: [], held: [], streamed: [], watched: [] },
      });
      frame?.release();
    }
    frame?.close();
  }

  private frameOf(worker: SiteWorker): Frame {
    const { secret, origin, place } = worker;
    const frame =
      this.frames.get(secret) ??
      this.open({
        id: crypto.randomUUID(),
        place,
        origin,
        url: () => undefined,
        pageUrl: () => (place().worker ? `${origin}/` : this.pageUrlOf(place().tabId)),
        post: (notice) => void worker.evaluate(`${inboxOf(worker)}(${JSON.stringify(notice)})`),
      });
    this.frames.set(secret, frame);
    return frame;
  }
}

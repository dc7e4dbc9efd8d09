// Takes the events of the debugger's sessions, and hands each paused request to the pipeline.
import type { Protocol } from 'devtools-protocol';
import { isWebUrl } from '../../../http/url';
import { Recent } from '../../runtime/recent';
import type { Pipeline } from '../../traffic/pipeline';
import type { Attachments } from './attachments';
import type { Gate } from './gate';
import { PausedRequest, type Surroundings } from './paused-request';
import { letRun, type Session } from './session';
import type { Sidelights } from './sidelights';
import { Throttles } from './throttles';
import type { Watchdog } from './watchdog';

interface Parts {
  attachments: Attachments;
  watchdog: Watchdog;
  sidelights: Sidelights;
  gate: Pick<Gate, 'isStandIn' | 'serveStandIn'>;
  pipeline: Pick<Pipeline, 'handle'>;
  sync(): Promise<void>;
}

export class Interceptor {
  private readonly throttles = new Throttles();
  private readonly surroundings: Surroundings;

  constructor(private readonly parts: Parts) {
    const { attachments, watchdog, sidelights } = parts;
    this.surroundings = { attachments, watchdog, sidelights, throttles: this.throttles, uneditedBodies: new Recent(8) };
  }

  onEvent(session: Session, method: string, parameters?: object): unknown {
    const { attachments, watchdog, sync } = this.parts;
    switch (method) {
      case 'Fetch.requestPaused':
        return this.onPaused(session, parameters as Protocol.Fetch.RequestPausedEvent);
      case 'Target.attachedToTarget':
        return attachments.adopt(session, parameters as Protocol.Target.AttachedToTargetEvent, sync);
      case 'Target.detachedFromTarget': {
        const { sessionId } = parameters as Protocol.Target.DetachedFromTargetEvent;
        watchdog.releaseIn((other) => other.sessionId === sessionId);
        return attachments.forget({ ...session, sessionId }) ? sync() : attachments.save();
      }
      // A service worker that starts again waits for the debugger again.
      case 'Inspector.targetReloadedAfterCrash':
        return letRun(session);
      case 'Network.loadingFinished':
      case 'Network.loadingFailed':
        return this.throttles.lift((parameters as Protocol.Network.LoadingFinishedEvent).requestId);
      default:
        return undefined;
    }
  }

  /** The tab has closed, or the debugger has lost it. */
  leave(tabId: number): void {
    this.parts.watchdog.releaseIn((session) => session.tabId === tabId);
    this.throttles.liftAll(tabId);
    this.parts.attachments.forget({ tabId });
  }

  private async onPaused(session: Session, event: Protocol.Fetch.RequestPausedEvent): Promise<void> {
    const { gate, watchdog, pipeline } = this.parts;
    if (gate.isStandIn(session, event)) return gate.serveStandIn(session, event);
    const paused = new PausedRequest(this.surroundings, session, event);
    if (!isWebUrl(event.request.url)) return paused.release();
    // The pipeline goes first, so that the page does not wait for the bookkeeping.
    const handled = pipeline.handle(paused);
    watchdog.enter(paused);
    await handled;
    watchdog.leave(paused);
  }
}

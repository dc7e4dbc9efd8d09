// Takes the events of the debugger's sessions, and hands each paused request to the pipeline.
import type { Protocol } from 'devtools-protocol';
import type { Soon } from '../../../engine/soon';
import { isWebUrl } from '../../../http/url';
import { STAND_IN_PATH } from '../../../plan/gate-rules';
import { Recent } from '../../runtime/recent';
import type { LinkedFiles } from '../../state/folders/linked-files';
import type { Pipeline } from '../../traffic/pipeline';
import type { TicketOffice } from '../to-page';
import type { Attachments } from './attachments';
import type { Gate } from './gate/gate';
import { refusedForIntegrity } from './integrity';
import { announcesUpload } from './origin-header';
import { PausedRequest, type Surroundings } from './paused-request';
import { ProxyCookies } from './proxy-cookies';
import { Restarts } from './restarts';
import { letRun, type Session } from './session';
import type { Sidelights } from './sidelights';
import { Throttles } from './throttles';
import type { Watchdog } from './watchdog';
import type { WorkerSessions } from './worker-sessions';

const UPLOAD = { preflightMs: 5000, startMs: 150 };

interface Parts {
  attachments: Attachments;
  watchdog: Watchdog;
  sidelights: Sidelights;
  gate: Pick<Gate, 'serveStandIn'>;
  pipeline: Pick<Pipeline, 'handle' | 'awaits' | 'witnessIntegrity' | 'isCarried'>;
  workers: WorkerSessions;
  tickets: TicketOffice;
  linkedFiles: Pick<LinkedFiles, 'areInUse' | 'catchUp'>;
  sync(): Promise<void>;
}

export class Interceptor {
  private readonly throttles = new Throttles();
  /** By the id of their preflight. */
  private readonly uploads = new Recent<() => void>(100);
  private readonly surroundings: Surroundings;

  constructor(private readonly parts: Parts) {
    const { attachments, watchdog, sidelights } = parts;
    this.surroundings = {
      attachments,
      watchdog,
      sidelights,
      proxyCookies: new ProxyCookies(attachments),
      restarts: new Restarts(),
      throttles: this.throttles,
      uneditedBodies: new Recent(8),
      endless: new Recent(100),
      tickets: parts.tickets,
    };
  }

  onEvent(session: Session, method: string, parameters?: object): unknown {
    const { attachments, watchdog, workers, sync } = this.parts;
    switch (method) {
      case 'Fetch.requestPaused':
        return this.onPaused(session, parameters as Protocol.Fetch.RequestPausedEvent);
      case 'Runtime.bindingCalled':
        return workers.receive(session, parameters as Protocol.Runtime.BindingCalledEvent);
      case 'Target.attachedToTarget': {
        const event = parameters as Protocol.Target.AttachedToTargetEvent;
        return attachments.adopt(session, event, sync, () => workers.adopt(session, event));
      }
      case 'Target.detachedFromTarget': {
        const { sessionId } = parameters as Protocol.Target.DetachedFromTargetEvent;
        watchdog.releaseIn((other) => other.sessionId === sessionId);
        workers.forget((other) => other.sessionId === sessionId);
        return attachments.forget({ ...session, sessionId }) ? sync() : attachments.save();
      }
      // A service worker that starts again waits for the debugger again.
      case 'Inspector.targetReloadedAfterCrash':
        workers.restart(session);
        return letRun(session);
      case 'Log.entryAdded': {
        const url = refusedForIntegrity(parameters as Protocol.Log.EntryAddedEvent);
        return url && this.parts.pipeline.witnessIntegrity(attachments.placeOf(session), url);
      }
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
    this.parts.workers.forget((session) => session.tabId === tabId);
    this.parts.attachments.forget({ tabId });
  }

  private async onPaused(session: Session, event: Protocol.Fetch.RequestPausedEvent): Promise<void> {
    const { gate, watchdog, linkedFiles } = this.parts;
    if (event.request.url.includes(STAND_IN_PATH) && (await gate.serveStandIn(session, event))) return;
    const paused = new PausedRequest(this.surroundings, session, event);
    if (event.resourceType === 'Document' && !paused.isResponse && linkedFiles.areInUse) await linkedFiles.catchUp();
    // This goes first, so that the page does not wait for the bookkeeping.
    const handled = this.route(paused);
    watchdog.enter(paused);
    await handled;
    watchdog.leave(paused);
  }

  private route(paused: PausedRequest): Soon<void> {
    const { attachments, sidelights, pipeline } = this.parts;
    const { id, event, isResponse, place } = paused;
    const { url } = event.request;
    const endUpload = isResponse && this.uploads.take(id);
    if (endUpload) setTimeout(endUpload, UPLOAD.startMs);
    if (endUpload || !isWebUrl(url)) return paused.release();
    const isUnderWay = isResponse && pipeline.awaits(id);
    if (isUnderWay || (attachments.isClaimed(place, url) && !pipeline.isCarried(place, url)))
      return pipeline.handle(paused);
    if (isResponse) return paused.release();
    return announcesUpload(event) && !sidelights.isRedirectTarget(url) ? this.admitUpload(paused) : paused.release();
  }

  /** Pauses nothing for its Origin's sake, from the preflight until the upload has begun. */
  private async admitUpload(preflight: PausedRequest): Promise<void> {
    const until = new Promise<void>((end) => {
      this.uploads.set(preflight.id, end);
      setTimeout(end, UPLOAD.preflightMs);
    });
    await this.parts.attachments.spareHops(preflight.session, until);
    await preflight.follow();
  }
}

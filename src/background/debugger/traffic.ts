// Runs the engine on the requests that the debugger pauses.
import { preflightMethod } from '../../engine/cors';
import { PREFLIGHT_RUN, runPreflight } from '../../engine/preflight';
import { possibleRules, runStage } from '../../engine/run';
import { Body } from '../../http/body';
import { headerValue } from '../../http/headers';
import type { HttpResponse } from '../../http/message';
import { isWebUrl } from '../../http/url';
import { NO_TAB } from '../../plan/session-rules';
import { addNote, createExchange, type Exchange } from '../../rules/exchange';
import { messageOf } from '../../rules/problem';
import type { Host } from '../../rules/scope';
import type { Profile } from '../enforcement/in-force';
import { hostFor } from '../host';
import { Recent } from '../recent';
import type { Services } from '../services';
import { type Delivery, endingSettlement, requestSettlement, responseSettlement } from './delivery';
import { conclude, contextOf, deliveryOf, type Flight } from './flight';
import { requestOf, responseOf } from './messages';
import type { PausedRequest } from './paused-request';
import { Redirects } from './redirects';

export class Traffic {
  /** Those that await their response. Fetch does not say when a page gives one up. */
  private readonly flights = new Recent<Flight>(2000);
  /** Those that went on to the server with a log entry, and will not be paused again. */
  private readonly sent = new Recent<number>(500);
  /** After a 307 the browser sends an edited body again, and the next hop's rules must start from the page's. */
  private readonly uneditedBodies = new Recent<Body>(8);
  private readonly redirects = new Redirects();
  private readonly flightOf = new WeakMap<PausedRequest, Flight>();

  constructor(private readonly services: Services) {}

  /** Never rejects, and never leaves the request paused. */
  async handle(paused: PausedRequest): Promise<void> {
    if (!isWebUrl(paused.event.request.url)) return paused.release();
    const { watchdog, log } = this.services;
    watchdog.enter(paused);
    let flight: Flight | undefined;
    try {
      flight = this.flights.take(paused.event.requestId) ?? this.begin(paused);
      this.flightOf.set(paused, flight);
      await (paused.isResponse ? this.atResponse(paused, flight) : this.atRequest(paused, flight));
    } catch (error) {
      await paused.release();
      if (flight) conclude(flight, { refused: messageOf(error) }, false);
    } finally {
      watchdog.leave(paused);
    }
    if (flight && !flight.isOwnAnswer) log.write(flight, flight.profile.recording);
    if (
      flight?.logged &&
      !flight.exchange.ending &&
      !flight.exchange.response &&
      !this.flights.has(paused.event.requestId)
    ) {
      this.sent.set(`${flight.tabId} ${paused.event.request.url}`, flight.logged.id);
    }
  }

  /** Completes the log entry of a request whose response the debugger did not wait for. */
  noteStatus(tabId: number, url: string, status: number): void {
    const id = this.sent.take(`${tabId} ${url}`);
    if (id !== undefined) this.services.log.complete(id, status);
  }

  /** Lets go of the paused requests whose rules no longer run where they are. */
  async releaseOrphans(): Promise<void> {
    const { watchdog, attachments, enforcer } = this.services;
    const orphans = [...watchdog.waiting.keys()].filter((paused) => {
      const holder = this.flightOf.get(paused)?.exchange.hits.at(-1)?.rulesetId;
      const { programs } = attachments.profileOf(paused.session, enforcer.inForce);
      return !programs.some(({ id }) => holder === undefined || id === holder);
    });
    await Promise.all(orphans.map((paused) => paused.release()));
  }

  private begin(paused: PausedRequest): Flight {
    const { attachments, catalog } = this.services;
    const worker = attachments.workerOf(paused.session);
    const request = requestOf(paused.event, catalog.settings.bodyLimitMiB);
    const isPreflight = preflightMethod(request) !== undefined;
    const tabId = worker ? NO_TAB : paused.session.tabId;
    const context = contextOf(this.services, paused, request, tabId, worker?.origin);
    if (!isPreflight) context.redirectedBy = this.redirects.take(paused.event, tabId);
    return {
      exchange: createExchange(crypto.randomUUID(), Date.now(), context, { request }),
      before: { request },
      tabId,
      shownIn: worker?.tabIds,
      engine: 'debugger',
      outcome: 'pending',
      profile: this.profileOf(paused),
      isPreflight,
    };
  }

  /** A response that would have been paused at its request under the present rules began under earlier ones. */
  private profileOf({ session, event, isResponse }: PausedRequest): Profile {
    const { attachments, enforcer } = this.services;
    const present = attachments.profileOf(session, enforcer.inForce);
    if (!isResponse || enforcer.earlier.length === 0) return present;
    const profiles = [present, ...enforcer.earlier.map((version) => attachments.profileOf(session, version))];
    return profiles.find((profile) => !profile.claims(event.request.url, 'request')) ?? present;
  }

  private hostOf(paused: PausedRequest, flight: Flight): Host {
    const { watchdog, throttles, log } = this.services;
    return hostFor(this.services, {
      tabId: flight.tabId,
      shownIn: flight.shownIn,
      signal: () => paused.signal,
      wait(until, kind) {
        log.write(flight);
        return watchdog.wait(paused, until, kind);
      },
      throttle: (bytesPerSecond) => throttles.limit(paused, flight.exchange.request.url, bytesPerSecond),
    });
  }

  private async atRequest(paused: PausedRequest, flight: Flight): Promise<void> {
    const { exchange, profile } = flight;
    const { request } = exchange;
    const { requestId, redirectedRequestId = '' } = paused.event;
    const body = (request.body !== Body.NONE && this.uneditedBodies.take(redirectedRequestId)) || request.body;
    if (body !== request.body) exchange.request = { ...request, body };
    const host = this.hostOf(paused, flight);
    const asked = preflightMethod(request);
    let isSound = true;
    if (asked) flight.isOwnAnswer = await runPreflight(profile.programs, asked, exchange, host);
    else isSound = await runStage(profile.programs, 'request', exchange, host);
    if (profile.recording) await request.body.load();
    const delivery = deliveryOf(this.services, paused, flight);
    if (exchange.ending) return this.end(paused, flight, delivery);

    let wantsResponse = profile.recording;
    for (const { rule, sure } of isSound ? possibleRules(profile.programs, 'response', exchange, host) : []) {
      wantsResponse = true;
      // A rate can be limited only from here, so a response rule that is bound to run has its limit set now.
      const kbps = sure && rule.do.find((action) => action.type === 'throttle')?.kbps;
      if (kbps) await host.throttle(kbps * 125);
      if (!profile.throttles || rule.stop) break;
    }
    const { settlement, edited } = requestSettlement(request, exchange.request, wantsResponse, delivery);
    if (wantsResponse) this.flights.set(requestId, flight);
    if (exchange.request.body !== request.body && body.loaded && !headerValue(request.headers, 'content-encoding')) {
      this.uneditedBodies.set(requestId, body.detached());
    }
    conclude(flight, await paused.settle(settlement), edited);
  }

  private async atResponse(paused: PausedRequest, flight: Flight): Promise<void> {
    const { exchange, profile, isPreflight } = flight;
    const { log, catalog } = this.services;
    if (paused.event.responseErrorReason) {
      await paused.release();
      flight.error = paused.event.responseErrorReason;
      return conclude(flight, 'accepted', false);
    }
    const response = responseOf(paused, exchange.request.method, catalog.settings.bodyLimitMiB, () => {
      addNote(
        exchange,
        'A rule needs the whole body, and it is slow to end. An endless stream needs a streaming Content-Type.',
      );
      log.write(flight);
    });
    exchange.response = response;
    flight.before.response = response;
    await runStage(
      profile.programs,
      'response',
      exchange,
      this.hostOf(paused, flight),
      isPreflight ? PREFLIGHT_RUN : undefined,
    );
    if (profile.recording) await Promise.all([response.body.load(), flight.before.request.body.load()]);
    const delivery = deliveryOf(this.services, paused, flight);
    if (exchange.ending) return this.end(paused, flight, delivery, response);
    const { settlement, edited } = await responseSettlement(
      response,
      exchange.response,
      exchange.request.method,
      delivery,
    );
    conclude(flight, await paused.settle(settlement), edited);
  }

  private async end(paused: PausedRequest, flight: Flight, delivery: Delivery, real?: HttpResponse): Promise<void> {
    const { ending, context } = flight.exchange as Required<Exchange>;
    if (ending.kind === 'redirect') {
      this.redirects.add(paused.event.requestId, flight.tabId, ending.url, [
        ...(context.redirectedBy ?? []),
        ending.by,
      ]);
    }
    conclude(flight, await paused.settle(await endingSettlement(ending, flight.before.request, real, delivery)), true);
  }
}

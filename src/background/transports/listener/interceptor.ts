// Takes the listeners' events, ties those of one request together, and hands what is claimed to the pipeline.
import type { Soon } from '../../../engine/soon';
import { headerValue } from '../../../http/headers';
import { withoutFragment } from '../../../http/url';
import { LISTENER } from '../../../plan/transports';
import { keepAwake } from '../../runtime/keep-awake';
import { Recent } from '../../runtime/recent';
import type { Versions } from '../../state/in-force';
import type { Lineup } from '../../state/lineup';
import type { Tabs } from '../../state/tabs';
import type { Misses } from '../../traffic/misses';
import type { Pipeline } from '../../traffic/pipeline';
import { NOT_ALLOWED, whyUnreached } from '../../traffic/unreached';
import { type Answer, type Details, factsOf, isDocument, isPassedOn, placeOf, type Upload } from './details';
import type { Experience } from './experience';
import type { HeldByListener } from './held';
import { HeldRequest, type Surroundings } from './held-request';
import { HeldFailure, HeldResponse } from './held-response';
import type { Injector } from './injector';
import { Leg } from './leg';
import type { MemoryCaches } from './memory-caches';
import { GIVEN_UP, NOTES } from './notes';
import { Outcome } from './outcome';
import { takesData } from './stand-ins';
import { TabMoves } from './tab-moves';

export interface InterceptorParts {
  tabs: Pick<Tabs, 'get' | 'all'>;
  versions: Pick<Versions, 'present'>;
  pipeline: Pick<Pipeline, 'handle' | 'awaits' | 'forgo' | 'takeCarried' | 'isDiverted' | 'witnessResult'>;
  misses: Pick<Misses, 'overhear'>;
}

interface Parts extends InterceptorParts, Pick<Surroundings, 'expect' | 'imports'> {
  experience: Experience;
  injector: Injector;
  memoryCaches: Pick<MemoryCaches, 'noteEdit'>;
}

/** The last is also what a block gives. */
const ABORTS = /^NS_(BINDING_\w+|ERROR_ABORT)$/;

export class Interceptor {
  /** Those that have had a response are kept apart, so that they do not crowd out one that takes long. */
  private readonly legs = new Recent<Leg>(5000);
  private readonly answered = new Recent<Leg>(500);
  /** Firefox shows a request's body and its headers in different events. */
  private readonly uploads = new Recent<Upload>(100);
  private readonly paused = new Set<HeldByListener>();
  private readonly around: Surroundings;
  private readonly tabMoves: TabMoves;

  constructor(private readonly parts: Parts) {
    this.around = { paused: this.paused, experience: parts.experience, expect: parts.expect, imports: parts.imports };
    this.tabMoves = new TabMoves(parts.tabs);
  }

  onUpload(details: Details): void {
    if (details.requestBody && this.isClaimed(details)) this.uploads.set(details.requestId, details.requestBody);
  }

  /** It comes only for what goes to the network or the cache, and so once for a request that a service worker passes on. */
  onRequest(details: Details): Soon<Answer> {
    const { pipeline, misses } = this.parts;
    const { requestId, url, method } = details;
    const upload = this.uploads.take(requestId);
    const moved = this.tabMoves.arrive(details);
    if (moved) this.legs.set(requestId, moved);
    const last = this.legs.get(requestId) ?? this.answered.take(requestId);
    if (last && last.status === undefined) {
      if (last.onward?.url === withoutFragment(url))
        return Object.assign(last.onward, { hasCome: true }).answer(details);
      // Two filters have matched it.
      if (last.details.url === url) return undefined;
    }
    last?.answered(last.status);
    const [place, asked] = [placeOf(details), withoutFragment(url)];
    const lineup = this.parts.versions.present.at(place);
    if (!lineup.hasClaimOn(asked)) return void this.legs.take(requestId);

    const isCall = details.type === 'xmlhttprequest' && !isPreflight(details);
    const hasMetRules = isCall
      ? pipeline.takeCarried(place, asked)
      : details.type === 'websocket' && pipeline.isDiverted(place, url);
    const leg = this.begin(details, last, hasMetRules);
    if (hasMetRules) return undefined;
    if (lineup.rulesets.some(({ brief }) => brief.named.length > 0))
      misses.overhear({ place, facts: leg.facts, url: leg.url, method });
    leg.upload = upload;
    const needsForesight = details.type === 'script' || lineup.rulesets.some(({ brief }) => brief.editsGuarded);
    leg.isDeferred = !needsForesight && !lineup.hasClaimOn(leg.url, 'request');
    // Asleep, the event page would forget the request's headers and body, which its response's rules may read.
    if (leg.isDeferred) return void leg.untilAnswered(keepAwake());
    const held = new HeldRequest(leg, this.around);
    void Promise.resolve(pipeline.handle(held)).then(() => {
      if (
        leg.status === undefined &&
        (pipeline.awaits(leg.id) || leg.mock?.isData === false) &&
        this.legs.get(requestId) === leg
      )
        leg.untilAnswered(keepAwake());
    });
    return this.answerOf(held);
  }

  onResponse(details: Details): Soon<Answer> {
    const { pipeline, injector } = this.parts;
    const { requestId, statusCode: status = 0 } = details;
    const known = this.legs.get(requestId) ?? this.answered.get(requestId);
    const lineup = this.lineupOf(details);
    // With no leg, its request is older than the rules.
    const isNew = !known && this.isClaimed(details);
    if (!known && !isNew && !(isDocument(details) && lineup.injectedBy(LISTENER.name).length > 0)) return undefined;
    const leg = known ?? this.begin(details);
    if (leg.status === status || isRevalidation(leg, status)) return undefined;
    const isFirst = leg.status === undefined;
    leg.answered(status);
    this.legs.delete(requestId);
    this.answered.set(requestId, leg);
    if (leg.hasMetRules) return undefined;

    const outcome = new Outcome(leg, details, (headers) => injector.leadFor(leg, lineup, headers));
    const { mock } = leg;
    leg.mock = undefined;
    const made = mock && outcome.mock(mock.response, leg.remark);
    if (made) return made.answer;
    if (!mock && (isNew || leg.isDeferred || pipeline.awaits(leg.id) || (!isFirst && this.isClaimed(details)))) {
      const held = new HeldResponse(leg, this.paused, outcome);
      void pipeline.handle(held);
      return this.answerOf(held);
    }
    pipeline.witnessResult(leg.place, leg.url, status);
    return outcome.send(outcome.came.headers);
  }

  async onError({ requestId, error = '' }: Details): Promise<void> {
    const { pipeline, experience } = this.parts;
    const leg = this.legs.take(requestId) ?? this.answered.take(requestId);
    if (!leg || leg.hasMetRules) return;
    const [isAborted, isGivenUp] = [ABORTS.test(error), error === 'NS_BINDING_ABORTED'];
    const wasAwaited = leg.status === undefined || leg.wasRead;
    leg.fail(isGivenUp);
    if (isGivenUp) void leg.held?.drop(GIVEN_UP);
    else this.dropPaused((other) => other === leg);
    if (leg.mock && !isAborted) {
      experience.noteFailure(leg);
      leg.remark(leg.mock.isData ? NOTES.dataRefused : NOTES.serverDown(error, takesData(leg)), 'fail');
    } else if (leg.onward && !leg.onward.hasCome) leg.remark(NOTES.notFollowed, 'fail');
    else if (leg.onward && error === NOT_ALLOWED) leg.remark(whyUnreached(leg.onward.url, error), 'fail');
    pipeline.witnessResult(leg.place, leg.url, error);
    if (pipeline.awaits(leg.id)) await pipeline.handle(new HeldFailure(leg, isAborted ? 'Aborted' : 'Failed'));
    if (isGivenUp && wasAwaited) leg.remark(NOTES.givenUp, 'cancelled');
  }

  /** Firefox does not say that a page has given up a request until that is let go. */
  dropPaused(isGone: (leg: Leg) => boolean): void {
    for (const held of this.paused) if (isGone(held.leg)) void held.drop(GIVEN_UP);
  }

  private answerOf(held: HeldByListener): Soon<Answer> {
    const { leg } = held;
    const { waitingTab } = leg;
    if (waitingTab === undefined) return held.answer();
    return Promise.resolve(held.answer()).then((given) => {
      if (!given?.redirectUrl) return given;
      // The end of the old request is no news.
      for (const legs of [this.legs, this.answered]) legs.delete(leg.requestId);
      return this.tabMoves.move(leg, waitingTab, given.redirectUrl, () => {
        leg.fail();
        if (leg.onward) leg.remark(NOTES.notArrived);
        this.parts.pipeline.forgo(leg.id, NOTES.notArrived);
      });
    });
  }

  private begin(details: Details, last?: Leg, hasMetRules = false): Leg {
    const leg = new Leg(details, factsOf(details, this.parts.tabs.get(details.tabId)?.url), last?.id, hasMetRules);
    leg.wasRedirected = last?.wasRedirected ?? false;
    if (leg.facts.resourceType === 'image') leg.shaping.onReplace = () => this.parts.memoryCaches.noteEdit();
    if (isPassedOn(details)) leg.waitingTab = this.tabMoves.tabOf(leg);
    this.legs.set(details.requestId, leg);
    return leg;
  }

  private lineupOf(details: Details): Lineup {
    return this.parts.versions.present.at(placeOf(details));
  }

  private isClaimed(details: Details): boolean {
    return this.lineupOf(details).hasClaimOn(withoutFragment(details.url));
  }
}

const isPreflight = ({ method, requestHeaders = [] }: Details) =>
  method === 'OPTIONS' && requestHeaders.some(({ name }) => /^access-control-request-method$/i.test(name));

/** The cache has asked, and its stored response comes next. A page that asks for itself gets the 304. */
const isRevalidation = ({ headers }: Leg, status: number) =>
  status === 304 && ['if-none-match', 'if-modified-since'].every((name) => headerValue(headers, name) === undefined);

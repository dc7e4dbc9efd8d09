// One claimed call of a page, hop by hop: hands each request and response to the pipeline, and tells the bridge the result.
import type { Answer, CallOrder, Head, Packed } from '../../../../content/protocol';
import type { Soon } from '../../../../engine/soon';
import { type HeaderList, headerValue } from '../../../../http/headers';
import { isWebUrl } from '../../../../http/url';
import { addNote } from '../../../../rules/exchange';
import { mayUseCookies } from '../../../../rules/needs';
import { messageOf } from '../../../../rules/problem';
import { keepAwake } from '../../../runtime/keep-awake';
import type { Place, Versions } from '../../../state/in-force';
import type { Lend } from '../../../state/transport';
import type { Delivery, Facts, Flow, FlowSource, HttpVerdict } from '../../../traffic/held';
import type { Pipeline } from '../../../traffic/pipeline';
import { NOT_ALLOWED, UNSENT } from '../../../traffic/unreached';
import { cookieHeaderFor, storeCookies } from '../../cookie-jar';
import type { Channel } from '../channel';
import { bytesOf } from '../packed';
import type { Asked, CallReport } from '../reports';
import type { Role } from '../role';
import type { Tickets } from '../tickets';
import { arrivalOf, cookiesOf, type Real, takesCookiesBack } from './arrival';
import { type Departure, departureOf, withoutOpening } from './departure';
import { PageFlow } from './flow';
import { HeldCall, type Keeper, type Moment, type Reading } from './held-call';
import { Hop } from './hop';
import type { Tap, Wire } from './wire';

const OPAQUE = 'Its response met no rule: in the page, a response that it may not read is out of reach.';
const REDIRECTED = 'The server redirected it, and in the page no rule meets a redirect.';
const STORED = 'The server’s cookies were stored all the same, because another rule needs this call in the page.';
const AS_IT_CAME = { kind: 'answer', source: 'server' } as const;

export interface CallParts {
  versions: Pick<Versions, 'present'>;
  pipeline: Pick<Pipeline, 'handle' | 'awaits' | 'forgo' | 'carry' | 'witnessResult'>;
  tickets: Pick<Tickets, 'redeem'>;
  wire: Pick<Wire, 'tap'>;
  lend: Lend;
  roleIn(place: Place): Role;
}

/** A request that is on its way. */
interface Trip extends Pick<Departure, 'url' | 'order'> {
  tap?: Tap;
  isOpened?: boolean;
}

/** The request of a response that the debugger has handed over, as far as it still matters. */
const askedFor = (url: string, headers: HeaderList): Asked => ({
  ...{ url, method: 'GET', headers: [], referrer: '', referrerPolicy: '', body: 'none' },
  ...{ mode: 'cors', redirect: 'follow', keepalive: false },
  credentials: headerValue(headers, 'access-control-allow-credentials') === 'true' ? 'include' : 'same-origin',
});

export class PageCall implements Keeper {
  readonly place: Place;
  text?: Packed;
  private hop?: Hop;
  private held?: HeldCall;
  /** Where a redirect leads. It begins once the pipeline is done with this hop, so that the log has the two in order. */
  private nextHop?: Hop;
  private trip?: Trip;
  private real?: Real;
  private flowing?: PageFlow;
  private bytesPerSecond?: number;
  /** The bridge answers each `read` in turn. */
  private readonly readers: ((body: Awaited<ReturnType<Keeper['read']>>) => void)[] = [];
  private lastRead: Promise<unknown> = Promise.resolve();
  /** What to undo when the present trip is over. */
  private readonly undoings: (() => void)[] = [];
  private readonly letSleep = keepAwake();
  private isOver = false;
  /** They hear its requests too, and take the one that follows a server's redirect. */
  private readonly hasListeners: boolean;

  constructor(
    private readonly parts: CallParts,
    private readonly channel: Channel,
    private readonly number: number,
    private readonly forget: () => void,
  ) {
    this.place = channel.place();
    this.hasListeners = parts.roleIn(this.place) === 'listener';
  }

  receive(report: CallReport): void {
    if (report.kind === 'call') this.begin(report.asked, report.data);
    else if (report.kind === 'response') void this.arrive(report).catch(() => this.finish(AS_IT_CAME));
    else if (report.kind === 'failure') void this.fail();
    else if (report.kind === 'body') this.readers.shift()?.(report);
    else if (report.kind === 'chunk') this.flowing?.onBytes?.(bytesOf(report.data) ?? new Uint8Array());
    else if (report.kind === 'ended') this.flowing?.onEnd?.(report.isClean);
    else this.abandon();
  }

  /** The page has given it up, or has gone. */
  abandon(): void {
    this.finish();
    void this.held?.drop('the page gave it up');
  }

  facts(): Facts {
    return { resourceType: 'xmlhttprequest', initiator: this.channel.origin, pageUrl: this.channel.pageUrl() };
  }

  read(reading: Reading): ReturnType<Keeper['read']> {
    const body = this.lastRead.then((): ReturnType<Keeper['read']> => {
      if (this.isOver) return Promise.resolve({ gap: 'cut' });
      this.post({ kind: 'read', ...reading });
      return new Promise((resolve) => this.readers.push(resolve));
    });
    this.lastRead = body;
    return body;
  }

  throttle(bytesPerSecond: number): void {
    this.bytesPerSecond = Math.min(bytesPerSecond, this.bytesPerSecond ?? Infinity);
  }

  flow(source: FlowSource): Flow {
    this.flowing = new PageFlow(source);
    return this.flowing;
  }

  prepare(verdict: HttpVerdict): Soon<Delivery> {
    const hop = this.hop as Hop;
    if (!verdict.exchange.ending && !this.held?.isResponse) return this.prepareTrip(hop, verdict);
    if (this.hasListeners && takesCookiesBack(verdict)) addNote(verdict.exchange, STORED);
    const cookies = cookiesOf(hop, verdict, this.real);
    if (cookies.length === 0) return this.prepareAnswer(hop, verdict);
    return storeCookies(this.place.tabId, cookies).then((notes) => {
      for (const note of notes) addNote(verdict.exchange, note);
      return this.prepareAnswer(hop, verdict);
    });
  }

  letGo(isDrop: boolean): void {
    const { hop, held, real } = this;
    if (isDrop || this.isOver || !hop || held?.error) this.finish({ kind: 'fail' });
    else if (!real) this.sendAsItIs(hop);
    // No rule vouches for it any more.
    else if (real.isDetour) this.finish({ kind: 'fail' });
    else this.finish(real.isOwn ? AS_IT_CAME : { ...AS_IT_CAME, head: this.dressed(hop, real.seen) });
  }

  private begin(asked: Asked, text: Packed | undefined): void {
    const hop = new Hop(asked, this.channel.origin ?? 'null');
    const isRefused = asked.mode === 'same-origin' && hop.isForeign;
    if (this.hop || isRefused || this.parts.roleIn(this.place) === 'debugger') {
      this.finish({ kind: 'send', waits: false });
      return;
    }
    this.text = text;
    void this.request(hop);
  }

  private async request(hop: Hop): Promise<void> {
    const { origin, url, pageUrl } = this.channel;
    const lineup = this.parts.versions.present.at(this.place);
    [this.hop, this.real] = [hop, undefined];
    const needsCookies = hop.hasCookies && (lineup.recording || lineup.hasRuleFor(hop.url, mayUseCookies));
    const cookie = needsCookies ? await cookieHeaderFor(this.place.tabId, hop.url, [origin, pageUrl()]) : '';
    await this.hold(hop, { headers: hop.headers(url(), cookie, navigator.userAgent) });
  }

  private async hold(hop: Hop, moment: Moment): Promise<void> {
    if (this.isOver) return;
    this.hop = hop;
    this.held = new HeldCall(this, hop, moment);
    await this.parts.pipeline.handle(this.held);
    const { nextHop } = this;
    this.nextHop = undefined;
    if (nextHop) void this.request(nextHop);
  }

  private async prepareTrip(hop: Hop, verdict: HttpVerdict): Promise<Delivery> {
    const { versions, lend, wire } = this.parts;
    const foreseen = this.hasListeners ? await verdict.foreseeEdits() : undefined;
    const departure = departureOf(hop, verdict, versions.present.at(this.place), foreseen);
    const { url, method, mark, rules, needsWire, isOpened, isChanged } = departure;
    const tap = mark && needsWire ? await wire.tap(mark, method) : undefined;
    if (tap) this.afterTrip(tap.end);
    if (rules.length > 0) this.afterTrip(await lend(rules));
    const order = { ...departure.order, waits: departure.order.waits || this.bytesPerSecond !== undefined };
    return this.delivery(isChanged, () => this.send({ url, order, tap, isOpened }));
  }

  private prepareAnswer(hop: Hop, verdict: HttpVerdict): Delivery {
    const arrival = arrivalOf(hop, verdict, this.real);
    return this.delivery(arrival.isChanged, () => {
      if ('next' in arrival) this.nextHop = arrival.next;
      else if (arrival.order.kind === 'fail') this.finish(arrival.order);
      else this.answer(arrival.order);
    });
  }

  private delivery(isChanged: boolean, deliver: () => void): Delivery {
    return () => {
      try {
        deliver();
        return isChanged ? 'changed' : 'unchanged';
      } catch (error) {
        this.letGo(false);
        return { refused: messageOf(error) };
      }
    };
  }

  private sendAsItIs(hop: Hop): void {
    const { url, without, earlier, asked } = hop;
    const changes = earlier && { url, method: asked.method, without, hasBody: asked.body !== 'none' };
    this.send({ url, order: { kind: 'send', waits: Boolean(earlier), changes } });
  }

  private send(trip: Trip): void {
    this.post(trip.order);
    this.trip = trip;
    this.afterTrip(this.parts.pipeline.carry(this.place, trip.url));
  }

  private async arrive({ head: told, waits, ticket }: Extract<CallReport, { kind: 'response' }>): Promise<void> {
    const { pipeline, versions } = this.parts;
    const { hop, trip, place } = this;
    if (ticket !== undefined) return this.takeOver(ticket, told);
    if (!hop || !trip) return this.finish(waits ? AS_IT_CAME : undefined);
    const heard = (await trip.tap?.heard())?.head;
    this.endTrip();
    const isDetour = trip.order.detour !== undefined;
    // Where the browser has spoken, the page's word counts for nothing.
    const seen =
      heard && heard.url !== trip.url
        ? { ...told, url: heard.url, redirected: true }
        : { ...told, url: heard?.url ?? told.url };
    const { status, headers } = heard ?? told;
    const { isOpened } = trip;
    const head = {
      status,
      headers: isOpened && this.hasListeners ? withoutOpening(headers) : headers,
      statusText: told.statusText,
    };
    this.real = {
      seen,
      isDetour,
      isOpened,
      isOwn: !isDetour && !hop.earlier && (seen.redirected || trip.url === hop.url),
    };
    if (status > 0) pipeline.witnessResult(place, hop.url, status);
    if (!waits) return this.finish();
    if (isDetour) return heard ? this.hold(hop, { head }) : this.finish({ kind: 'fail' });

    const isOpaque = seen.status === 0 || (hop.isForeign && hop.asked.mode === 'no-cors');
    if (isOpaque || seen.redirected) pipeline.forgo(hop.id, seen.redirected ? REDIRECTED : OPAQUE);
    const isUnmet = seen.redirected && !isOpaque && !this.hasListeners;
    if (isUnmet && isWebUrl(seen.url) && versions.present.at(place).hasClaimOn(seen.url)) {
      const last = new Hop({ ...hop.asked, url: seen.url, body: 'none' }, hop.origin, hop.earlier, hop.without);
      return this.hold(last, {
        head,
        headers: last.headers(this.channel.url(), '', navigator.userAgent),
        hasMetDnr: true,
      });
    }
    if (pipeline.awaits(hop.id)) return this.hold(hop, { head });
    this.answer(this.real.isOwn ? AS_IT_CAME : { ...AS_IT_CAME, head: this.dressed(hop, seen) });
  }

  /** The debugger has run the rules so far. */
  private takeOver(ticket: string, seen: Head): void {
    const redeemed = this.parts.tickets.redeem(ticket);
    this.endTrip();
    if (redeemed && 'id' in redeemed && this.parts.pipeline.awaits(redeemed.id)) {
      const { status, statusText, headers } = redeemed.response;
      this.real = { seen, isDetour: false, isOwn: true, isHandedOver: true };
      const hop = new Hop(askedFor(redeemed.url, headers), this.channel.origin ?? 'null');
      void this.hold(hop, { id: redeemed.id, head: { status, statusText, headers } });
      return;
    }
    this.flowing = redeemed && 'flow' in redeemed ? redeemed.flow : undefined;
    this.answer(this.flowing?.source === 'rule' ? { ...AS_IT_CAME, head: seen } : AS_IT_CAME);
  }

  private async fail(): Promise<void> {
    const { hop, trip, place, parts } = this;
    const heard = await trip?.tap?.heard();
    const error = heard?.error ?? (this.hasListeners ? (heard?.head ? NOT_ALLOWED : UNSENT) : 'net::ERR_FAILED');
    this.endTrip();
    if (hop) parts.pipeline.witnessResult(place, hop.url, error);
    if (hop && trip?.order.waits && parts.pipeline.awaits(hop.id)) await this.hold(hop, { error: 'Failed' });
    else this.finish({ kind: 'fail' });
  }

  /** The head of a response that came from another address than the page's last. */
  private dressed(hop: Hop, seen: Head): Head {
    if (seen.status === 0) return seen;
    const type = hop.hasLeftOrigin ? 'cors' : seen.type;
    return {
      ...seen,
      type,
      headers: hop.shownOf(seen),
      url: seen.redirected ? seen.url : hop.url,
      redirected: seen.redirected || Boolean(hop.earlier),
    };
  }

  private answer(given: Answer<Packed>): void {
    const order = { ...given, bytesPerSecond: this.bytesPerSecond };
    const flow = given.head?.status === 0 ? undefined : this.flowing;
    if (!flow) {
      this.finish(order);
      return;
    }
    this.post({ ...order, source: flow.source === 'rule' ? 'fed' : 'filtered', data: undefined });
    flow.attach((next) => {
      if (next.kind !== 'end') return this.post(next);
      this.flowing = undefined;
      this.finish(next);
    });
  }

  private post(order: CallOrder<Packed>): void {
    this.channel.post({ ...order, call: this.number });
  }

  private afterTrip(undo: () => void): void {
    if (this.isOver) undo();
    else this.undoings.push(undo);
  }

  private endTrip(): void {
    this.trip = undefined;
    for (const undo of this.undoings.splice(0)) undo();
  }

  private finish(last?: CallOrder<Packed>): void {
    if (this.isOver) return;
    if (last) this.post(last);
    this.letSleep();
    this.isOver = true;
    this.endTrip();
    this.flowing?.abandon();
    for (const reader of this.readers.splice(0)) reader({ gap: 'cut' });
    this.forget();
  }
}

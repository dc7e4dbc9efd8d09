// A page's call at its request or its response, as the pipeline sees it.
import { BODY_BYTES, type CallOrder, type Gap, type Packed } from '../../../../content/protocol';
import type { Soon } from '../../../../engine/soon';
import { Body, Impossible } from '../../../../http/body';
import type { HeaderList } from '../../../../http/headers';
import type { HttpRequest, HttpResponse } from '../../../../http/message';
import { isOpenEnded } from '../../../../http/streams';
import { PAGE } from '../../../../plan/transports';
import type { NetworkError } from '../../../../rules/vocabulary';
import type { Place } from '../../../state/in-force';
import {
  CUT_SHORT,
  endless,
  lock,
  overLimit,
  PATIENCE_MS,
  packingOf,
  responseBodyOf,
  unpack,
  untouchable,
} from '../../../traffic/bodies';
import {
  type Delivery,
  type Facts,
  type Flow,
  type FlowSource,
  HeldHttp,
  type HttpVerdict,
} from '../../../traffic/held';
import { bytesOf } from '../packed';
import type { Hop } from './hop';

export type Reading = Omit<Extract<CallOrder<Packed>, { kind: 'read' }>, 'kind'>;

/** The call that it is a part of. */
export interface Keeper {
  place: Place;
  facts(): Facts;
  /** The request's body, if it came along. */
  text?: Packed;
  read(reading: Reading): Promise<{ data?: Packed; gap?: Gap }>;
  throttle(bytesPerSecond: number): void;
  flow(source: FlowSource): Flow;
  prepare(verdict: HttpVerdict): Soon<Delivery>;
  letGo(isDrop: boolean): void;
}

export interface Moment {
  id?: string;
  headers?: HeaderList;
  head?: Omit<HttpResponse, 'body'>;
  error?: NetworkError;
  hasMetDnr?: boolean;
}

const limitOf = (limitMiB: number) => Math.min(limitMiB * 2 ** 20, BODY_BYTES);

export class HeldCall extends HeldHttp {
  readonly transport = PAGE;
  readonly id: string;
  readonly place: Place;
  readonly previousHop: string | undefined;
  readonly isResponse: boolean;
  readonly error: NetworkError | undefined;
  override readonly hasMetDnr: boolean;

  constructor(
    private readonly keeper: Keeper,
    private readonly hop: Hop,
    private readonly moment: Moment,
  ) {
    super();
    this.id = moment.id ?? hop.id;
    this.place = keeper.place;
    this.previousHop = hop.earlier?.id;
    this.error = moment.error;
    this.isResponse = Boolean(moment.head ?? moment.error);
    this.hasMetDnr = moment.hasMetDnr ?? false;
  }

  request(limitMiB: number): HttpRequest {
    const { headers = [] } = this.moment;
    return { url: this.hop.url, method: this.hop.asked.method, headers, body: this.requestBody(headers, limitMiB) };
  }

  facts(): Facts {
    return this.keeper.facts();
  }

  response(method: string, _: string, limitMiB: number): HttpResponse {
    const { head = { status: 0, headers: [] } } = this.moment;
    const limit = limitOf(limitMiB);
    const patienceMs = isOpenEnded(head.headers) ? PATIENCE_MS : undefined;
    const body = responseBodyOf(head, method, limitMiB, async (options, onlyJson) => {
      const { data, gap } = await this.keeper.read({ of: 'response', limit, onlyJson, patienceMs });
      if (gap === 'noJson') return undefined;
      const reason = gap === 'cut' ? CUT_SHORT : gap === 'endless' ? endless(PATIENCE_MS) : overLimit(limit / 2 ** 20);
      return bytesOf(data) ?? lock(options, reason);
    });
    return { ...head, body };
  }

  async throttle(_: string, bytesPerSecond: number): Promise<boolean> {
    this.keeper.throttle(bytesPerSecond);
    return true;
  }

  async flow(source: FlowSource): Promise<Flow> {
    return this.keeper.flow(source);
  }

  wait<T>(until: Promise<T>): Promise<T> {
    return until;
  }

  protected prepare(verdict: HttpVerdict): Soon<Delivery> {
    return this.keeper.prepare(verdict);
  }

  protected async letGo(isDrop: boolean): Promise<void> {
    this.keeper.letGo(isDrop);
  }

  private requestBody(headers: HeaderList, limitMiB: number): Body {
    const { body } = this.hop.asked;
    if (body !== 'some') return body === 'none' ? Body.NONE : untouchable('the page sends the body as a stream');
    const [known, packing, limit] = [bytesOf(this.keeper.text), packingOf(headers), limitOf(limitMiB)];
    if (known && !packing && known.length <= limit) return Body.of(known);
    return Body.lazy(async () => {
      const { data, gap } = await this.keeper.read({ of: 'request', limit, onlyJson: false });
      const bytes = bytesOf(data);
      if (!bytes)
        throw new Impossible(gap === 'cut' ? 'the page did not hand over the body' : overLimit(limit / 2 ** 20));
      return packing ? unpack(bytes, packing, limitMiB) : bytes;
    });
  }
}

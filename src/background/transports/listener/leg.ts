// One request as the listeners know it, from its headers to its response. A redirect begins a new one, unless Sluice made it.
import type { HeaderList } from '../../../http/headers';
import type { HttpResponse } from '../../../http/message';
import { withoutFragment } from '../../../http/url';
import type { Place } from '../../state/in-force';
import type { Facts, Held, HttpVerdict } from '../../traffic/held';
import { headersFrom } from '../header-lines';
import { BodyFilter, type Shaping } from './body-filter';
import { type Answer, type Details, isDocument, isPassedOn, placeOf, type Upload } from './details';
import { NOTES } from './notes';

let count = 0;

export class Leg {
  readonly id = `leg ${++count}`;
  readonly since = Date.now();
  readonly url: string;
  readonly place: Place;
  readonly shaping: Shaping = {};
  /** Where Sluice has redirected it, and what to answer when it comes by again on its way there. */
  onward?: { url: string; answer(details: Details): Answer; hasCome?: boolean };
  /** A mock that has yet to take the place of the server's response, or that a `data:` address stands for. */
  mock?: { response: HttpResponse; isData: boolean };
  /** Adds to its log entry, once it has one. */
  remark: HttpVerdict['remark'] = () => {};
  /** Its request or its response, whichever the pipeline was given last. */
  held?: Pick<Held, 'drop'>;
  /** A rule has asked for the whole of its response's body. */
  wasRead = false;
  /** Its body, until the pipeline has it. */
  upload?: Upload;
  /** Only response rules claim it, so the pipeline hears of it with its response. */
  isDeferred = false;
  /** Sluice has redirected it, or the leg before it. */
  wasRedirected = false;
  /** For a navigation that a service worker passes on: its tab, if that is known. */
  waitingTab?: number;
  /** Firefox's, which changes if its tab is moved. */
  requestId: string;
  /** That of its last response. */
  status?: number;
  private filter?: BodyFilter;
  private parsed?: HeaderList;
  private readonly undoings: (() => void)[] = [];

  /** With `hasMetRules`, the page transport has held it. */
  constructor(
    readonly details: Details,
    readonly facts: Facts,
    readonly previousHop?: string,
    readonly hasMetRules = false,
  ) {
    this.url = withoutFragment(details.url);
    this.place = placeOf(details);
    this.requestId = details.requestId;
  }

  get canBeRedirected(): boolean {
    return this.waitingTab !== undefined || !isPassedOn(this.details);
  }

  get headers(): HeaderList {
    this.parsed ??= headersFrom(this.details.requestHeaders, true);
    return this.parsed;
  }

  /** It can be made only while the response's headers are held. */
  get body(): BodyFilter {
    this.filter ??= new BodyFilter(this.requestId, this.shaping, (trouble) => {
      if (trouble === 'cut') this.remark(NOTES.cut);
      else if (trouble === 'detached' && isDocument(this.details)) this.remark(NOTES.download, 'pass');
    });
    return this.filter;
  }

  /** Unlike a server's redirect, a listener's does not pass the fragment on. */
  redirectTo(url: string): { redirectUrl: string } {
    this.wasRedirected = true;
    return { redirectUrl: url.includes('#') ? url : url + this.details.url.slice(this.url.length) };
  }

  /** Undoes something when its response has come, or it has failed. */
  untilAnswered(undo: () => void): void {
    this.undoings.push(undo);
  }

  answered(status?: number): void {
    [this.status, this.filter] = [status, undefined];
    this.undo();
  }

  fail(isGivenUp = false): void {
    this.filter?.abandon(isGivenUp ? 'givenUp' : 'cut');
    this.undo();
  }

  private undo(): void {
    for (const undo of this.undoings.splice(0)) undo();
  }
}

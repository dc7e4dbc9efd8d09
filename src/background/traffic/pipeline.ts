// The one way from any transport to the engine, the pauses and the log. It knows no browser API.
import type { Soon } from '../../engine/soon';
import type { Place } from '../state/in-force';
import { Carried } from './carried';
import { type Connection, Conversation } from './conversation';
import { type NewDocument, witnessDocument } from './documents';
import { type ExchangeParts, Exchanges } from './exchanges';
import { type Diversion, divertHandshake } from './handshake';
import type { HeldHttp } from './held';
import { type HoldParts, Holds } from './holds';
import { type Call, type Sighting, Sightings } from './sightings';

export class Pipeline {
  private readonly holds: Holds;
  private readonly exchanges: Exchanges;
  private readonly sightings: Sightings;
  private readonly carried = new Carried();

  constructor(private readonly parts: ExchangeParts & HoldParts) {
    this.holds = new Holds(parts);
    this.exchanges = new Exchanges(parts, this.holds);
    this.sightings = new Sightings(parts, this.exchanges.sequels, this.carried);
  }

  /** Takes a request or a response. Never throws, and never leaves it held. It may be settled within this call. */
  handle(held: HeldHttp): Soon<void> {
    return this.exchanges.handle(held);
  }

  /** Whether it has asked for the response of the request with this id. */
  awaits(id: string): boolean {
    return this.exchanges.awaits(id);
  }

  /** Takes word that a response for which it has asked will not be held. */
  forgo(id: string, note: string): void {
    this.exchanges.forgo(id, note);
  }

  /** Takes word that a page is making a request that has met its rules, until the function that this gives is called. */
  carry(place: Place, url: string): () => void {
    return this.carried.add(place, url);
  }

  isCarried(place: Place, url: string): boolean {
    return this.carried.isUnderWay(place, url);
  }

  /** The same, for a transport that hears each request once: true once for each. */
  takeCarried(place: Place, url: string): boolean {
    return this.carried.sight(place, url, true);
  }

  /** Takes what became of such a request: its status, or the browser's name for its failure. */
  witnessResult({ tabId }: Place, askedFor: string, result: number | string): void {
    if (typeof result === 'number') this.exchanges.sequels.noteStatus(tabId, askedFor, result);
    else this.exchanges.sequels.noteFailure(tabId, askedFor, result);
  }

  /** Takes a connection, whose messages go to what this gives. */
  converse(connection: Connection): Conversation {
    return new Conversation(this.parts, this.holds, connection);
  }

  /** Takes a connection that is yet to be opened. `readCookies` gives the Cookie header of its own address. */
  async divert(connection: Connection, readCookies: () => Promise<string>): Promise<Diversion | undefined> {
    const diversion = await divertHandshake(this.parts, connection, readCookies);
    if (diversion?.url) this.sightings.overlook(connection.place, diversion.url);
    return diversion;
  }

  /** Whether a handshake is that of a connection which has met its rules, and was sent here. True once for each. */
  isDiverted(place: Place, url: string): boolean {
    return this.sightings.isOverlooked(place, url);
  }

  /** Takes a request that nothing held. */
  witness(sighting: Sighting): Promise<void> {
    return this.sightings.report(sighting);
  }

  /** Takes word that a page has refused a response, because it does not have the hash that the page expects. */
  witnessIntegrity(place: Place, url: string): void {
    this.exchanges.sequels.noteIntegrity(place.tabId, url);
  }

  /** Takes a document that has begun. */
  witnessDocument(document: NewDocument): Promise<void> {
    return witnessDocument(this.parts, document);
  }

  /** The limited rules that name a request's URL and do not run on its page. */
  nearMissesOf(call: Call) {
    return this.sightings.nearMissesOf(call);
  }

  /** Lets go of the waiting messages whose rules no longer run where they are. */
  releaseOrphans(): Promise<void> {
    return this.holds.releaseOrphans();
  }

  /** Lets every held request and response go on unchanged. */
  releaseRequests(): Promise<void> {
    return this.exchanges.releaseAll();
  }
}

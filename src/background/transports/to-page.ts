// What the debugger and the page transport do for each other.
import type { HttpResponse } from '../../http/message';
import type { Place } from '../state/in-force';
import type { Flow, FlowSource, Handover } from '../traffic/held';

/** A response that the debugger holds, and that a bridge may be waiting for. */
export interface AwaitedResponse {
  place: Place;
  url: string;
  /** It may follow a redirect, and the page then awaits another address. */
  isHop: boolean;
  initiator?: string;
}

/** The bridge takes over the response that has this in its TICKET_HEADER. */
export interface Ticketed<Rest> {
  ticket: string;
  rest: Rest;
}

/** Each gives nothing if no bridge is waiting. */
export interface TicketOffice {
  flow(awaited: AwaitedResponse, source: FlowSource): Promise<Ticketed<Flow> | undefined>;
  /** The page transport hands it to the pipeline again, under this id. */
  pass(awaited: AwaitedResponse, id: string, response: HttpResponse): Promise<Ticketed<Handover> | undefined>;
}

/** A dedicated or service worker of a site. No content script runs there, but the debugger can evaluate code. */
export interface SiteWorker {
  /** Unknown to the site, and fit to be part of a name. */
  secret: string;
  origin: string | undefined;
  place(): Place;
  evaluate(code: string): Promise<unknown>;
  /** Gives it a function of this name, whose calls reach `WorkerHost.receive`. */
  bind(name: string): Promise<unknown>;
}

export interface WorkerHost {
  /** Puts the bridge into a worker if a rule needs it there, or brings that up to date. Says whether it has one now. */
  serve(worker: SiteWorker, hasBridge: boolean): boolean;
  /** Lets go of what its bridge holds for an earlier life of the extension's worker. */
  resume(worker: SiteWorker): void;
  receive(worker: SiteWorker, text: string): void;
  /** With `isAlive`, its bridge can still be told. */
  leave(secret: string, isAlive: boolean): void;
}

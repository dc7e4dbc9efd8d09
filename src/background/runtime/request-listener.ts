// A webRequest event costs a request about as much as a rule does, and wakes the worker. So each listener hears only
// what it has a use for.
import type { WebRequest } from 'webextension-polyfill';

export type Filter = WebRequest.RequestFilter;

/** What Sluice reads of any webRequest event. */
export interface Seen {
  requestId: string;
  url: string;
  method: string;
  tabId: number;
  type: string;
  initiator?: string;
  statusCode?: number;
  responseHeaders?: { name: string; value?: string; binaryValue?: number[] | ArrayBuffer }[];
  error?: string;
  redirectUrl?: string;
  documentLifecycle?: string;
}

/** Only a blocking one has an answer. */
type Listener<Details> = (seen: Details) => unknown;

interface RequestEvent {
  addListener(listener: never, filter: Filter, ...extra: never[]): void;
  removeListener(listener: never): void;
}

/** A navigation that the gate sends on has the extension as its initiator, where the user had none. */
export const initiatorOf = ({ initiator }: Seen): string | undefined =>
  initiator?.startsWith('chrome') ? undefined : initiator;

/** One handler of one event, under filters that change with the rules. */
export class RequestListener<Details = Seen> {
  private listeners = new Map<string, Listener<Details>>();

  constructor(
    private readonly event: RequestEvent,
    private readonly handle: Listener<Details>,
    private readonly extra: string[] = [],
  ) {}

  hear(filters: Filter[]): this {
    const old = this.listeners;
    // Firefox refuses even an empty list for an event that has no such options.
    const extra = (this.extra.length > 0 ? [this.extra] : []) as never[];
    this.listeners = new Map();
    for (const filter of filters.filter(({ urls }) => urls.length > 0)) {
      const key = JSON.stringify(filter);
      if (this.listeners.has(key)) continue;
      const listener = old.get(key) ?? ((seen: Details) => this.handle(seen));
      if (!old.delete(key)) this.event.addListener(listener as never, filter, ...extra);
      this.listeners.set(key, listener);
    }
    for (const listener of old.values()) this.event.removeListener(listener as never);
    return this;
  }
}

// The requests that a page makes once their rules have run. No other transport must take them for new ones.
import type { Place } from '../state/in-force';

/** Word of a request can come a little after its end. */
const GRACE_MS = 1000;

interface Trip {
  tabId: number;
  isOver: boolean;
  isSighted: boolean;
}

export class Carried {
  private readonly byUrl = new Map<string, Set<Trip>>();

  /** Until the function that it gives is called. */
  add({ tabId }: Place, url: string): () => void {
    const trip = { tabId, isOver: false, isSighted: false };
    const trips = (this.byUrl.get(url) ?? new Set()).add(trip);
    this.byUrl.set(url, trips);
    return () => {
      trip.isOver = true;
      setTimeout(() => trips.delete(trip) && trips.size === 0 && this.byUrl.delete(url), GRACE_MS);
    };
  }

  isUnderWay(place: Place, url: string): boolean {
    return this.find(place, url, ({ isOver }) => !isOver) !== undefined;
  }

  /** True once for each. With `isLeaving`, the request has yet to be sent. */
  sight(place: Place, url: string, isLeaving = false): boolean {
    const trip = this.find(place, url, ({ isSighted, isOver }) => !isSighted && !(isLeaving && isOver));
    if (trip) trip.isSighted = true;
    return trip !== undefined;
  }

  /** A service worker may pass on the request of any tab. */
  private find({ tabId, worker }: Place, url: string, isIt: (trip: Trip) => boolean): Trip | undefined {
    if (this.byUrl.size === 0) return undefined;
    return [...(this.byUrl.get(url) ?? [])].find((trip) => (worker || trip.tabId === tabId) && isIt(trip));
  }
}

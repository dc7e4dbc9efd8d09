// Completes an exchange's log entry with what the browser says of it afterwards. That comes by tab and address alone.
import { leaving } from '../../engine/proxy';
import { parseUrl } from '../../http/url';
import { addNote } from '../../rules/exchange';
import { Recent } from '../runtime/recent';
import type { Flight } from './flight';
import type { LogWriter } from './log/entry';
import { whyFailed } from './unreached';

const INTEGRITY =
  'The browser refused it, because the page gives an integrity hash that no longer fits. Remove that attribute from the document with a replaceText rule.';

const keyOf = (tabId: number, url: string) => `${tabId} ${url}`;

export class Sequels {
  /** How many the browser took back while they were held, and has yet to report. They may still go on. */
  private readonly lost = new Recent<number>(500);
  private readonly reported = new WeakSet<Flight>();
  /** The log entries of those that went on to the server, and will not be held again. */
  private readonly sent = new Recent<number>(500);
  /** Those that a rule sent to another server, by the address that the page asked for. */
  private readonly diverted = new Recent<Flight[]>(200);
  /** The log entries of those that a rule changed, by the address that the page asked for. */
  private readonly changed = new Recent<number>(500);

  /** `held` gives those that are held now. */
  constructor(
    private readonly log: LogWriter,
    private readonly held: () => Flight[],
  ) {}

  /** Takes one that has been settled and logged. With `isHeldAgain`, its response will come to the pipeline. */
  expect(flight: Flight, entryId: number, isHeldAgain: boolean): void {
    const { exchange, tabId, before, outcome } = flight;
    const key = keyOf(tabId, before.request.url);
    if (outcome === 'cancelled' && !this.reported.has(flight)) this.lost.set(key, (this.lost.get(key) ?? 0) + 1);
    if (outcome !== 'pass') this.changed.set(key, entryId);
    if (!exchange.ending && !exchange.response && !isHeldAgain) this.sent.set(key, entryId);
  }

  /** Takes one whose request is about to leave. */
  noteDeparture(flight: Flight): void {
    const [asked, sent] = [flight.before.request.url, leaving(flight.exchange).url];
    if (asked === sent || parseUrl(asked)?.origin === parseUrl(sent)?.origin) return;
    const key = keyOf(flight.tabId, asked);
    this.diverted.set(key, [...(this.diverted.get(key) ?? []).filter(({ exchange }) => !exchange.response), flight]);
  }

  /** Whether a request that has come to its end was being held until then, and so has its log entry. */
  wasHeld(tabId: number, url: string): boolean {
    const key = keyOf(tabId, url);
    const count = this.lost.take(key) ?? 0;
    if (count > 1) this.lost.set(key, count - 1);
    if (count > 0) return true;
    const flight = this.held().find(
      (one) => one.tabId === tabId && one.before.request.url === url && !this.reported.has(one),
    );
    if (flight) this.reported.add(flight);
    return flight !== undefined;
  }

  /** Completes the log entry of a request whose response was not held. */
  noteStatus(tabId: number, url: string, status: number): void {
    const id = this.sent.take(keyOf(tabId, url));
    if (id !== undefined) this.log.complete(id, status);
    this.takeDiverted(tabId, url);
  }

  /** Says in its log entry why a request did not reach the server that a rule sent it to. */
  noteFailure(tabId: number, url: string, error: string): void {
    const flight = this.takeDiverted(tabId, url);
    if (!flight || flight.exchange.spare || /^(net::ERR|NS_BINDING)_ABORTED$/.test(error)) return;
    addNote(flight.exchange, whyFailed(flight, error));
    Object.assign(flight, { outcome: 'fail', error: flight.error ?? 'Failed' });
    this.log.write(flight);
  }

  /** Says in its log entry that the page refused a response for its hash. */
  noteIntegrity(tabId: number, url: string): void {
    const id = this.changed.take(keyOf(tabId, url));
    if (id !== undefined) this.log.amend(id, INTEGRITY);
  }

  private takeDiverted(tabId: number, url: string): Flight | undefined {
    const key = keyOf(tabId, url);
    const [flight, ...later] = this.diverted.take(key) ?? [];
    if (later.length > 0) this.diverted.set(key, later);
    return flight;
  }
}

import type { Fault } from '../../../commands/results';
import { Recent } from '../../runtime/recent';
import { recall, remember } from '../../runtime/session-memory';

const CANCELLED: Fault = {
  kind: 'cancelled',
  message: 'The debugging bar was cancelled, so the rules that need the debugger are off. The others still run.',
};
const FOREIGN_FRAME =
  'Another extension’s frame in this page keeps the debugger out, so the rules that need it reach only the page’s own fetch, XHR and EventSource calls.';
const MAX_LOSSES = 3;
const LOSS_WINDOW_MS = 10_000;

/** Why the debugger must stay away. A tab is tried again once for each page, so nothing attaches in a loop. */
export class Faults {
  private state: { cancelled?: boolean; reinstalls?: boolean; blocked: Record<number, string> } = { blocked: {} };
  private readonly losses = new Recent<number[]>(100);

  async restore(): Promise<void> {
    this.state = (await recall('faults')) ?? this.state;
  }

  get cancelled(): boolean {
    return this.state.cancelled ?? false;
  }

  get hasAny(): boolean {
    return this.cancelled || Object.keys(this.state.blocked).length > 0;
  }

  /** Whether the user has yet to be told that the browser reinstalls service workers. */
  get reinstalls(): boolean {
    return this.state.reinstalls ?? false;
  }

  setReinstalls(reinstalls: boolean): void {
    this.change({ ...this.state, reinstalls });
  }

  of(tabId: number): Fault | undefined {
    const message = this.state.blocked[tabId];
    return this.cancelled ? CANCELLED : message === undefined ? undefined : { kind: 'blocked', message };
  }

  cancel(): void {
    this.change({ ...this.state, cancelled: true });
  }

  block(tabId: number, cause: string): void {
    const other = `The browser refused the debugger (${cause}), so the rules that need it reach only the page’s own fetch, XHR and EventSource calls.`;
    const message = /different extension|chrome-extension:/.test(cause) ? FOREIGN_FRAME : other;
    this.change({ ...this.state, blocked: { ...this.state.blocked, [tabId]: message } });
  }

  /** The browser ended the session, as it does for another extension's frame. True if another try is worth making. */
  lose(tabId: number): boolean {
    const recent = [...(this.losses.get(`${tabId}`) ?? []), Date.now()].filter(
      (time) => Date.now() - time < LOSS_WINDOW_MS,
    );
    this.losses.set(`${tabId}`, recent);
    this.block(tabId, 'different extension');
    return recent.length < MAX_LOSSES;
  }

  /** Whether the tab was blocked. */
  forget(tabId: number): boolean {
    const { [tabId]: was, ...blocked } = this.state.blocked;
    if (was !== undefined) this.change({ ...this.state, blocked });
    return was !== undefined;
  }

  clear(): void {
    this.losses.clear();
    this.change({ blocked: {}, reinstalls: this.reinstalls });
  }

  private change(state: Faults['state']): void {
    this.state = state;
    void remember('faults', state);
  }
}

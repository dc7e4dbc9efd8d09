// What the worker asks of a transport. What a transport hands to the pipeline is in traffic/held.ts.
import type { Fault } from '../../commands/results';
import type { DnrRule } from '../../plan/dnr-rule';
import type { Abilities } from '../../plan/transports';
import type { RulesetPlan } from '../../plan/types';
import type { WhenReady } from '../runtime/startup';
import type { InForce, Place } from './in-force';
import type { Tab } from './tabs';

/** The whole desired state, beside the one that it replaces. */
export interface Change {
  last: InForce;
  next: InForce;
  /** The rules themselves differ, and not only the tabs that they are on in. */
  isNew: boolean;
  tabs: Tab[];
  /** By ruleset id. A worker that has only slept must plan again for this, so ask only if it is needed. */
  plans(): Promise<Map<string, RulesetPlan>>;
}

/** Whether the rules differ, or those that some tab runs. */
export const changesRules = ({ last, next, isNew, tabs }: Change): boolean =>
  isNew || tabs.some(({ id }) => last.forTab(id).key !== next.forTab(id).key);

/** A change goes through `widen`, `follow` and `narrow`. It may be the same as the last, and then must cost little. */
export interface Transport {
  readonly abilities: Abilities;
  /** Registers its listeners, in the worker's first turn. */
  listen(whenReady: WhenReady): void;
  /** Reads what the worker's last life left. */
  restore?(): Promise<void>;
  /** The worker has only slept, and the browser still has all of this in force. */
  resume?(inForce: InForce): void;
  /** Takes on what the next version needs, and keeps what the last one does. */
  widen?(change: Change): Promise<void>;
  /** The next version has taken over. */
  follow(change: Change): Promise<void>;
  /** Gives up what only the last version needed. */
  narrow?(change: Change): Promise<void>;
  /** The worker cannot start and will settle nothing, so the browser must not go on holding requests for it. */
  shutDown?(): Promise<void>;
}

/** Puts some DNR rules in force for one request. Resolves, once they are, to the function that withdraws them. */
export type Lend = (rules: DnrRule[]) => Promise<() => void>;

/** Thrown by a transport whose browser API will not take a rule. `owner` is its `ruleKey`, if the browser said which. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly owner?: string,
  ) {
    super(message);
  }
}

/** Where the transport that holds requests is present, and why not elsewhere. */
export interface Presence {
  readonly abilities: Abilities;
  isIn(tabId: number): boolean;
  /** The place of a request from this tab or origin, if the transport is present there. */
  placeOf(tabId: number, initiator: string | undefined): Place | undefined;
  faultIn(tabId: number): Fault | undefined;
  /** The end of a sentence. Undefined if a document that has begun has got the scripts that it injects. */
  whyNotInjected(tabId: number, url: string): string | undefined;
  /** The user has switched it off, or the browser keeps it out of this tab. The page's own calls get its rules then. */
  isRuledOut(tabId: number): boolean;
  clearFaults(): void;
  /** The origins that have a worker running which belongs to no tab. */
  readonly workerOrigins: readonly string[];
  /** The browser installs every site's service worker anew on each page load, and this transport set that off. */
  readonly reinstallsWorkers: boolean;
  dismissReinstalls(): void;
  /** For a browser that a program owns: holds the new tabs of every site until it is present. */
  catchEveryTab(isOn: boolean, staysAttached?: boolean): Promise<void>;
  /** Whether a tab has been held on a blank page, and has yet to arrive at its own. */
  isHolding(tabId: number): boolean;
}

/** The end of a sentence that says why a rule did not run. Undefined if the transport is in this tab. */
export function whyAbsent(
  presence: Pick<Presence, 'isIn' | 'faultIn' | 'isRuledOut'>,
  tabId: number,
): string | undefined {
  if (presence.isIn(tabId)) return undefined;
  const fault = presence.faultIn(tabId);
  if (presence.isRuledOut(tabId))
    return `the debugger is ${fault ? 'kept out of this tab' : 'off'}, and without it only the page’s own fetch, XHR and EventSource calls are reached, and not past a server’s redirect or as the page unloads`;
  return fault ? `the debugger was ${fault.kind}` : 'the debugger was not attached to this tab yet';
}

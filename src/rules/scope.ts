import type { HttpResponse, Message } from '../http/message';
import type { Json } from '../json/value';
import type { Clock, Match, Pattern } from '../regex/pattern';
import type { Exchange, Messages } from './exchange';
import type { ReadFolder } from './folders';
import type { Rule, RulesetSettings } from './ruleset';
import type { EditingStage, MessageStage } from './vocabulary';

export interface PauseEdits {
  url?: string;
  method?: string;
  status?: number;
  /** Merged; null removes. */
  headers?: Record<string, string | null>;
  body?: string;
  /** The body as Base64, for bytes that are not text. */
  base64?: string;
}

export type PauseDecision =
  | { kind: 'resume'; edits?: PauseEdits }
  | { kind: 'answer'; response: HttpResponse }
  | { kind: 'abort' }
  | { kind: 'timeout' };

export const editingStageOf = ({ stage, exchange }: Scope): EditingStage => (exchange.message?.event ? 'event' : stage);

/** What a wait rejects with when the page has given its message up. */
export class GivenUp extends Error {}

/** A number that lasts between exchanges, until a time if it has one. */
export interface Counter {
  count: number;
  until?: number;
}

/** All that the engine needs from the world: the worker passes the real one, and the tester a dry one. */
export interface Host extends Clock {
  random(): number;
  /** Holds the exchange for a while. Unlike `sleep`, a dry run skips it. */
  delay(ms: number): Promise<void>;
  pause(scope: Scope, timeoutMs?: number): Promise<PauseDecision>;
  /** Limits the rate of this exchange in the network. False if it is too late for that. */
  throttle(bytesPerSecond: number): Promise<boolean>;
  counters: { get(key: string): Counter | undefined; set(key: string, counter: Counter): void };
  /** Absent where no folder can be read. */
  readFolder?: ReadFolder;
  /** Gives some bytes of a recording that is too large to keep in its rules. */
  readRecorded?(name: string, from: number, to: number): Promise<Uint8Array>;
  /** Runs a script on the exchange. Absent where there is no sandbox. */
  runScript?(script: { source: string; hook?: string }, scope: Scope): Promise<void>;
}

/**
 * One rule's view of one exchange. Reading through it may throw NotLoaded: the engine then loads what was missing
 * and calls again, so code must read first and change the exchange last.
 */
export interface Scope {
  readonly exchange: Exchange;
  /** A rule of the page stage sees the document's request, and one of the event stage a message. */
  readonly stage: MessageStage;
  readonly host: Host;
  readonly rule: Rule;
  readonly ruleset: RulesetSettings & { id: string };
  /** What fields read. While an `unedited` rule is being matched, that is older than the exchange. */
  readonly view: Messages;
  /** Set while a rule is tried on one operation of a GraphQL batch: its position. */
  readonly operation?: number;
  /** The message of this stage. */
  message: Message;
  /** The same, as it was before this rule. */
  readonly before: Message;
  capture(name: string): string | undefined;
  /** One of the rule's own `let` values, or else a variable of the exchange. */
  variable(name: string): Json[];
  search(pattern: Pattern, text: string, all?: boolean): Match[];
  /** The same value however often the rule is tried on this message. */
  once<T>(key: unknown, make: () => T): T;
  /** Calls `read` until it has all it needs. For actions that wait, which the engine cannot simply call again. */
  loaded<T>(read: () => T): T | Promise<T>;
  note(text: string): void;
}

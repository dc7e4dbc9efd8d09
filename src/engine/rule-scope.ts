import { Impossible, NotLoaded } from '../http/body';
import type { Message } from '../http/message';
import type { Json } from '../json/value';
import type { Match, Pattern } from '../regex/pattern';
import { addNote, type Exchange, type Messages } from '../rules/exchange';
import { FIELDS } from '../rules/fields';
import type { Rule } from '../rules/ruleset';
import type { Host, Scope } from '../rules/scope';
import { applySteps } from '../rules/steps';
import { expand } from '../rules/template';
import type { MessageStage, Stage } from '../rules/vocabulary';
import type { Soon } from './soon';

export interface Captured {
  groups: Match['groups'];
  names: Map<string, number>;
  /** What the log is to say of how the comparison held. */
  remark?: string;
}

export class RuleScope implements Scope {
  view: Messages;
  operation?: number;
  readonly stage: MessageStage;
  readonly before: Message;
  /** From the regexes and globs that made the condition hold, in order. */
  readonly captured: Captured[] = [];
  private remembered?: Map<unknown, unknown>;

  constructor(
    readonly exchange: Exchange,
    stage: Stage,
    readonly host: Host,
    readonly rule: Rule,
    readonly ruleset: Scope['ruleset'],
  ) {
    this.stage = stage === 'page' ? 'request' : stage === 'event' ? 'message' : stage;
    this.view = exchange;
    this.before = this.message;
  }

  get message(): Message {
    return this.exchange[this.stage] ?? this.exchange.request;
  }

  set message(message: Message) {
    (this.exchange as Partial<Record<MessageStage, Message>>)[this.stage] = message;
  }

  /** A number counts in the last pattern that has that many groups. */
  capture(name: string): string | undefined {
    for (const { groups, names } of this.captured.toReversed()) {
      const index = names.get(name) ?? (/^\d+$/.test(name) ? Number(name) : Infinity);
      if (index < groups.length) return groups[index] ?? '';
    }
    return undefined;
  }

  variable(name: string): Json[] {
    const own = this.rule.let && Object.hasOwn(this.rule.let, name) ? this.rule.let[name] : undefined;
    const reading = own && this.once('reading', () => new Set<string>());
    // Inside its own definition, a name means the exchange's variable.
    if (!own || !reading || reading.has(name)) return [this.exchange.variables.get(name) ?? []].flat();
    return this.once(`let ${name}`, () => {
      reading.add(name);
      try {
        const values = own.field ? FIELDS[own.field].read(this, own.key, own) : [expand(own.template ?? '', this)];
        return applySteps(values, own.transform, this);
      } finally {
        reading.delete(name);
      }
    });
  }

  search(pattern: Pattern, text: string, all = false): Match[] {
    const finished = (this.remembered?.get(pattern) as Map<string, Match[] | Promise<void>> | undefined)?.get(text);
    if (finished instanceof Promise) throw new NotLoaded(() => finished);
    const found = finished ?? pattern.search(text, all, this.host);
    if (Array.isArray(found)) return found;
    const results = this.once(pattern, () => new Map<string, Match[] | Promise<void>>());
    const running = found.then((matches) => void results.set(text, matches));
    running.catch(() => {}); // The condition may be decided without it.
    results.set(text, running);
    throw new NotLoaded(() => running);
  }

  once<T>(key: unknown, make: () => T): T {
    this.remembered ??= new Map();
    if (!this.remembered.has(key)) this.remembered.set(key, make());
    return this.remembered.get(key) as T;
  }

  loaded<T>(read: () => Soon<T>): Soon<T> {
    try {
      return read();
    } catch (thrown) {
      if (!(thrown instanceof NotLoaded)) throw thrown;
      return thrown.load().then(() => this.loaded(read));
    }
  }

  note(text: string): void {
    addNote(this.exchange, `Rule ${this.rule.id}: ${text}`);
  }

  /** Turns "cannot be done" into a note, and lets any other error through. */
  excuse(what: string, thrown: unknown): void {
    if (!(thrown instanceof Impossible)) throw thrown;
    this.note(`${what}, because ${thrown.reason}.`);
  }
}

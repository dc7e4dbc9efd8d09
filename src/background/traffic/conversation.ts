// Runs the engine on what happens on one WebSocket.
import { dryHost } from '../../engine/dry-host';
import type { Program } from '../../engine/program';
import { RuleScope } from '../../engine/rule-scope';
import { possibleRules, runStage } from '../../engine/run';
import { needlesOf } from '../../engine/sieve';
import { type MessageVerdict, messageVerdictOf } from '../../engine/stages';
import { Body } from '../../http/body';
import type { SocketMessage } from '../../http/message';
import { printJson } from '../../json/value';
import type { Abilities } from '../../plan/transports';
import { createExchange, type Exchange } from '../../rules/exchange';
import { mayReadPageUrl } from '../../rules/needs';
import type { Rule } from '../../rules/ruleset';
import type { SocketHook } from '../../rules/scripts/hooks';
import { outlineOf } from '../../rules/scripts/outline';
import type { SocketFacts } from '../../scripting/flow';
import type { Place, Versions } from '../state/in-force';
import { BINARY_RUN } from './binary';
import { type ContextParts, contextOf } from './context';
import type { Facts, HeldMessage } from './held';
import type { HoldParts, Holds } from './holds';
import type { LogRecord } from './log/entry';

/** How many messages a script finds in `messages`, and how large each may be. */
const RECENT = { count: 10, bytes: 16 * 1024 };

export interface ConversationParts extends ContextParts, Omit<HoldParts, 'pauses'> {
  versions: Pick<Versions, 'present'>;
}

/** A connection, as its transport knows it. */
export interface Connection {
  id: string;
  url: string;
  startedAt: number;
  transport: Abilities;
  place: Place;
  /** A page's address can change while the connection lives. */
  facts(): Facts;
}

/** These need nothing but the message. In a rule that is lent out, any other action becomes a pause, which hands it back. */
const SELF_CONTAINED = /^(block|drop|reply|setBody|replaceText|setJson|removeJson|patchJson|setVariable|tag|note)$/;
const MOST_LENT = { rules: 200, characters: 2 ** 20 };

const lent = (rule: Rule): Rule =>
  rule.do.every(({ type }) => SELF_CONTAINED.test(type)) ? rule : { ...rule, do: [{ type: 'pause' }] };

const OUTCOMES = { pass: 'pass', replace: 'edited', reply: 'respond', drop: 'fail' } as const;

export class Conversation {
  private facts: SocketFacts;
  /** What `onWebSocketStart` left for the socket's messages. */
  private start?: Pick<Exchange, 'tags' | 'variables'>;

  constructor(
    private readonly parts: ConversationParts,
    private readonly holds: Holds,
    private readonly connection: Connection,
  ) {
    this.facts = { startedAt: connection.startedAt, closed: false, count: 0, recent: [] };
  }

  get mayMatch(): boolean {
    return !this.rulesFor(this.begin().exchange).next().done;
  }

  async handle(held: HeldMessage): Promise<void> {
    const { catalog, log } = this.parts;
    const message = held.message(catalog.settings.bodyLimitMiB);
    const record = this.begin(message);
    const { exchange } = record;
    const host = this.holds.hostFor({
      held,
      record,
      programs: () => this.programs(),
      orphanReason: 'its ruleset was switched off',
      socket: this.facts,
    });
    this.remember(message, exchange.startedAt);
    await runStage(this.programs(), 'message', exchange, host, message.binary ? BINARY_RUN : undefined);
    const verdict = messageVerdictOf(exchange, message);
    const result = await held.settle(verdict);
    record.outcome = result !== 'gone' ? OUTCOMES[verdict.action] : held.wasDropped ? 'cancelled' : 'pass';
    log.write(record);
  }

  /** By direction: only a message that has one of these texts can match a rule. */
  get needles(): Record<SocketMessage['direction'], string[]> | undefined {
    const rules = this.foreseeableRules();
    const needles = (direction: SocketMessage['direction']) => [
      ...new Set(rules?.flatMap(({ rule }) => needlesOf(rule.when, direction))),
    ];
    return rules && { incoming: needles('incoming'), outgoing: needles('outgoing') };
  }

  /** What the engine needs to settle this socket's messages elsewhere. */
  lendRules() {
    const possible = this.foreseeableRules();
    const rulesOf = (own: Program) => possible?.flatMap(({ program, rule }) => (program === own ? lent(rule) : []));
    const programs = printJson(this.programs().map((program) => ({ id: program.id, rules: rulesOf(program) })));
    if (!possible || programs.length > MOST_LENT.characters) return undefined;
    return { programs, context: this.begin().exchange.context, limitMiB: this.parts.catalog.settings.bodyLimitMiB };
  }

  /** Logs a message that was settled with those. */
  witness(
    message: SocketMessage,
    verdict: MessageVerdict,
    { hits, notes, startedAt }: Pick<Exchange, 'hits' | 'notes' | 'startedAt'>,
  ): void {
    const record = this.begin(message);
    const exchange: Exchange = { ...record.exchange, hits, notes, startedAt };
    if (verdict.action === 'replace') exchange.message = verdict.message;
    if (verdict.action === 'reply') exchange.ending = { kind: 'reply', message: verdict.message };
    if (verdict.action === 'drop') exchange.ending = { kind: 'fail', error: 'BlockedByClient' };
    this.parts.log.write({ ...record, exchange, outcome: OUTCOMES[verdict.action] });
  }

  /** Calls a hook in each script whose rule may match this socket. */
  async announce(hook: SocketHook, ...rest: unknown[]): Promise<void> {
    const { world, counters, sandbox, log } = this.parts;
    if (hook !== 'onWebSocketStart') this.facts = { ...this.facts, closed: true };
    const record = this.begin();
    const { exchange } = record;
    // No message is held meanwhile, so there is nothing to delay or pause.
    const host = { ...dryHost(world), counters };
    const called = new Set<string>();
    for (const { program, rule } of [...this.rulesFor(exchange)]) {
      for (const action of rule.do) {
        if (action.type !== 'script' || !action.source || (action.hook ?? hook) !== hook) continue;
        if (!outlineOf(action.source).words.has(hook) || called.has(program.id + action.source)) continue;
        called.add(program.id + action.source);
        const scope = new RuleScope(exchange, 'message', host, rule, program);
        await sandbox
          .call(action.source, hook, rest, scope, this.facts)
          .catch((thrown) => scope.excuse('script was skipped', thrown));
      }
    }
    if (hook === 'onWebSocketStart') this.start = exchange;
    log.write({ ...record, outcome: 'pass' });
  }

  /** Undefined if every message must come here: a script sees them all, and the page's address can change. */
  private foreseeableRules() {
    const { url } = this.connection;
    const isRestless = (program: Program) =>
      program.candidates('message', url).some((at) => mayReadPageUrl(program.rule(at)));
    const possible = [...this.rulesFor(this.begin().exchange)];
    const hasScript = possible.some(({ rule }) => rule.do.some(({ type }) => type === 'script'));
    return hasScript || possible.length > MOST_LENT.rules || this.programs().some(isRestless) ? undefined : possible;
  }

  private remember(message: SocketMessage, time: number): void {
    const { count, recent } = this.facts;
    const isKept = message.body.loaded && message.body.size <= RECENT.bytes;
    const shown = isKept ? message : { ...message, body: Body.unreadable('it was too large to keep') };
    this.facts = {
      ...this.facts,
      count: count + 1,
      recent: [...recent, { message: shown, time }].slice(-RECENT.count),
    };
  }

  private programs(): Program[] {
    const { place, facts } = this.connection;
    const lineup = this.parts.versions.present.at(place);
    return lineup.on('messages', facts().pageUrl).map(({ program }) => program);
  }

  private begin(message?: SocketMessage): LogRecord {
    const { id, url, place, facts, transport } = this.connection;
    const before = { request: { url, method: 'GET', headers: [], body: Body.NONE }, message };
    const exchange = createExchange(id, this.parts.world.now(), contextOf(this.parts, place, facts(), url), before);
    exchange.tags.push(...(this.start?.tags ?? []));
    for (const [name, value] of this.start?.variables ?? []) exchange.variables.set(name, value);
    return { exchange, before, tabId: place.tabId, engine: transport.name, outcome: 'pending' };
  }

  private rulesFor(exchange: Exchange) {
    const { world, counters } = this.parts;
    return possibleRules(this.programs(), 'message', exchange, dryHost({ ...world, counters }), ['target']);
  }
}

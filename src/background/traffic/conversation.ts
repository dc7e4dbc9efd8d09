// Runs the engine on what happens on one WebSocket.
import { dryHost } from '../../engine/dry-host';
import type { Program } from '../../engine/program';
import { RuleScope } from '../../engine/rule-scope';
import { possibleRules, runStage } from '../../engine/run';
import { Body } from '../../http/body';
import type { SocketMessage } from '../../http/message';
import type { Abilities } from '../../plan/transports';
import { createExchange, type Exchange } from '../../rules/exchange';
import type { SocketHook } from '../../rules/scripts/hooks';
import { outlineOf } from '../../rules/scripts/outline';
import type { SocketFacts } from '../../scripting/flow';
import type { Place, Versions } from '../state/in-force';
import { BINARY_RUN } from './binary';
import { type ContextParts, contextOf } from './context';
import type { Facts, HeldMessage, MessageVerdict } from './held';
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

function verdictOf({ ending, message }: Exchange, original: SocketMessage): MessageVerdict {
  if (ending) return ending.kind === 'reply' ? { action: 'reply', message: ending.message } : { action: 'drop' };
  const isSame = !message?.body.loaded || (message.body === original.body && message.binary === original.binary);
  return isSame ? { action: 'pass' } : { action: 'replace', message };
}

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
    const verdict = verdictOf(exchange, message);
    const result = await held.settle(verdict);
    record.outcome = result !== 'gone' ? OUTCOMES[verdict.action] : held.wasDropped ? 'cancelled' : 'pass';
    log.write(record);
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

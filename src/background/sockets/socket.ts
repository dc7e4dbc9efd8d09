// Runs the engine on what happens on one WebSocket.
import type { Direction, Packed, Verdict } from '../../content/protocol';
import type { Program } from '../../engine/program';
import { RuleScope } from '../../engine/rule-scope';
import { possibleRules, runStage } from '../../engine/run';
import { decodeBase64, encodeBase64 } from '../../http/base64';
import { Body } from '../../http/body';
import { fromLooseUtf8, utf8Bytes } from '../../http/charset';
import type { SocketMessage } from '../../http/message';
import { type Context, createExchange, type Exchange } from '../../rules/exchange';
import type { SocketHook } from '../../rules/scripts/hooks';
import { outlineOf } from '../../rules/scripts/outline';
import type { SocketFacts } from '../../scripting/flow';
import { type Carrier, hostFor } from '../host';
import type { LogRecord } from '../log/entry';
import type { Services } from '../services';
import { sandbox } from '../world';
import { BINARY_RUN } from './binary';

/** How many messages a script finds in `messages`, and how large each may be. */
const RECENT = { count: 10, bytes: 16 * 1024 };
/** The browser stops a worker that has made no call for 30 seconds, even if a message is held. */
const KEEP_AWAKE_MS = 20_000;

export interface Place {
  tabId: number;
  context(): Context;
  programs(): Program[];
}

function messageOf({ text, base64 }: Packed, direction: Direction, limitMiB: number): SocketMessage {
  const bytes = text === undefined ? base64 !== undefined && decodeBase64(base64) : utf8Bytes(text);
  const locked = 'the message is over the size limit';
  const body = bytes && bytes.length <= limitMiB * 2 ** 20 ? Body.of(bytes) : Body.unreadable(locked, { locked });
  return { headers: [], body, direction, binary: text === undefined };
}

const packed = ({ body, binary }: SocketMessage): Packed =>
  binary ? { base64: encodeBase64(body.bytes) } : { text: fromLooseUtf8(body.bytes) };

function verdictOf({ ending, message }: Exchange, original: SocketMessage): Verdict<Packed> {
  if (ending) return ending.kind === 'reply' ? { action: 'reply', data: packed(ending.message) } : { action: 'drop' };
  const isSame = !message?.body.loaded || (message.body === original.body && message.binary === original.binary);
  return isSame ? { action: 'pass' } : { action: 'replace', data: packed(message) };
}

const OUTCOMES = { pass: 'pass', replace: 'edited', reply: 'respond', drop: 'fail' } as const;

export class Socket {
  private facts: SocketFacts;
  /** What `onWebSocketStart` left for the socket's messages. */
  private start?: Pick<Exchange, 'tags' | 'variables'>;
  private readonly waiting = new Map<AbortController, Exchange>();
  private isGone = false;

  constructor(
    private readonly services: Services,
    private readonly place: Place,
    private readonly id: string,
    private readonly url: string,
    startedAt: number,
  ) {
    this.facts = { startedAt, closed: false, count: 0, recent: [] };
  }

  get mayMatch(): boolean {
    const record = this.begin();
    return !this.rulesFor(record).next().done;
  }

  /** `onWait` is called if the message begins to wait for a timer or the user. */
  async judge(data: Packed, direction: Direction, onWait: () => void): Promise<Verdict<Packed>> {
    const { catalog, log } = this.services;
    const message = messageOf(data, direction, catalog.settings.bodyLimitMiB);
    const record = this.begin(message);
    const { exchange } = record;
    const host = hostFor(this.services, this.carrierOf(record, onWait));
    const { count, recent } = this.facts;
    const kept = message.body.loaded && message.body.size <= RECENT.bytes;
    const shown = {
      message: kept ? message : { ...message, body: Body.unreadable('it was too large to keep') },
      time: exchange.startedAt,
    };
    this.facts = { ...this.facts, count: count + 1, recent: [...recent, shown].slice(-RECENT.count) };

    await runStage(this.place.programs(), 'message', exchange, host, message.binary ? BINARY_RUN : undefined);
    const verdict = verdictOf(exchange, message);
    record.outcome = this.isGone && record.logged ? 'cancelled' : OUTCOMES[verdict.action];
    log.write(record);
    return verdict;
  }

  /** Calls a hook in each script whose rule may match this socket. */
  async announce(hook: SocketHook, ...rest: unknown[]): Promise<void> {
    if (hook !== 'onWebSocketStart') this.facts = { ...this.facts, closed: true };
    const record = this.begin();
    const { exchange } = record;
    const host = hostFor(this.services, this.carrierOf(record));
    const called = new Set<string>();
    for (const { program, rule } of [...this.rulesFor(record)]) {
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
    this.services.log.write({ ...record, outcome: 'pass' });
  }

  /** Ends the waits of the messages whose rules are no longer on. */
  releaseOrphans(): void {
    const programs = this.place.programs();
    for (const [controller, { hits }] of this.waiting) {
      const holder = hits.at(-1)?.rulesetId;
      if (!programs.some(({ id }) => holder === undefined || id === holder))
        controller.abort(new Error('its ruleset was switched off'));
    }
  }

  /** The page waits for no more verdicts. */
  abandon(): void {
    this.isGone = true;
    for (const controller of this.waiting.keys()) controller.abort(new Error('the page stopped waiting for it'));
  }

  private begin(message?: SocketMessage): LogRecord {
    const before = { request: { url: this.url, method: 'GET', headers: [], body: Body.NONE }, message };
    const exchange = createExchange(this.id, Date.now(), this.place.context(), before);
    exchange.tags.push(...(this.start?.tags ?? []));
    for (const [name, value] of this.start?.variables ?? []) exchange.variables.set(name, value);
    return { exchange, before, tabId: this.place.tabId, engine: 'page', outcome: 'pending' };
  }

  private rulesFor(record: LogRecord) {
    const host = hostFor(this.services, this.carrierOf(record));
    return possibleRules(this.place.programs(), 'message', record.exchange, host, ['target']);
  }

  private carrierOf(record: LogRecord, onWait?: () => void): Carrier {
    const controller = new AbortController();
    return {
      tabId: this.place.tabId,
      socket: this.facts,
      signal: () => {
        if (this.isGone) controller.abort(new Error('the page stopped waiting for it'));
        return controller.signal;
      },
      throttle: async () => false,
      wait: async (until) => {
        this.waiting.set(controller, record.exchange);
        const timer = setInterval(() => chrome.runtime.getPlatformInfo(), KEEP_AWAKE_MS);
        this.services.log.write(record);
        onWait?.();
        try {
          return await until;
        } finally {
          clearInterval(timer);
          this.waiting.delete(controller);
        }
      },
    };
  }
}

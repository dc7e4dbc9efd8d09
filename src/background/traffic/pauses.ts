import type { Paused } from '../../commands/results';
import { snapshotOf } from '../../engine/snapshot';
import { decodeBase64 } from '../../http/base64';
import { type HeaderList, headerRecordOf } from '../../http/headers';
import { decodedBody } from '../../http/message';
import { makeResponse } from '../../rules/actions/content';
import { LIMITS } from '../../rules/limits';
import { editingStageOf, type PauseDecision, type PauseEdits, type Scope } from '../../rules/scope';
import { Emitter } from '../runtime/emitter';
import type { Held } from './held';
import type { LogRecord } from './log/entry';

type Owner = Pick<LogRecord, 'tabId' | 'shownIn'>;

interface Pause {
  scope: Scope;
  owner: Owner;
  fixed: Paused['fixed'];
  since: number;
  deadline?: number;
  decide(decision: PauseDecision): void;
}

/** The queue of exchanges that wait for the user. */
export class Pauses {
  readonly changed = new Emitter<[tabIds: number[]]>();
  private readonly held = new Map<string, Pause>();

  /** Rejects if the exchange is let go meanwhile. */
  async hold(
    scope: Scope,
    timeoutMs: number | undefined,
    owner: Owner,
    { signal, transport }: Pick<Held, 'signal' | 'transport'>,
  ): Promise<PauseDecision> {
    signal.throwIfAborted();
    if (this.held.size >= LIMITS.heldRequests) {
      scope.note(`it was not held, because ${LIMITS.heldRequests} are held already. Its default action ran at once.`);
      return { kind: 'timeout' };
    }
    const id = crypto.randomUUID().slice(0, 8);
    const tabIds = owner.shownIn ?? [owner.tabId];
    return new Promise((resolve, reject) => {
      const leave = () => {
        clearTimeout(timer);
        if (this.held.delete(id)) this.changed.emit(tabIds);
      };
      const decide = (decision: PauseDecision) => {
        leave();
        resolve(decision);
      };
      const timer = timeoutMs === undefined ? undefined : setTimeout(() => decide({ kind: 'timeout' }), timeoutMs);
      signal.addEventListener('abort', () => {
        leave();
        reject(signal.reason);
      });
      const since = Date.now();
      this.held.set(id, {
        scope,
        owner,
        fixed: transport.fixedInPause?.[scope.stage],
        since,
        deadline: timeoutMs === undefined ? undefined : since + timeoutMs,
        decide,
      });
      this.changed.emit(tabIds);
    });
  }

  countIn(tabId: number): number {
    return [...this.held.values()].filter(({ owner }) => owner.tabId === tabId || owner.shownIn?.includes(tabId))
      .length;
  }

  list(): Paused[] {
    return [...this.held].map(([id, { scope, owner, fixed, since, deadline }]) => {
      const { message, exchange, rule, ruleset } = scope;
      return {
        id,
        stage: editingStageOf(scope),
        url: exchange.request.url,
        method: exchange.request.method,
        status: exchange.response?.status,
        headers: headerRecordOf(message.headers),
        body: message.body.loaded ? decodedBody(message).text : '',
        message: snapshotOf(message),
        locked: message.body.options.locked,
        fixed,
        tabId: owner.tabId,
        rulesetId: ruleset.id,
        rule: rule.id,
        since,
        deadline,
      };
    });
  }

  /** An edit that cannot be made is refused, and the exchange stays held. A status for a request answers it. */
  resume(id: string, edits: PauseEdits = {}): void {
    const { scope, decide } = this.require(id);
    const { request } = scope.exchange;
    if (scope.stage === 'request' && edits.status !== undefined) {
      this.answer(id, edits);
      return;
    }
    if (
      scope.stage !== 'request' &&
      ((edits.url ?? request.url) !== request.url || (edits.method ?? request.method) !== request.method)
    ) {
      throw new Error('The request has been sent, so its URL and method cannot change.');
    }
    const { locked } = scope.message.body.options;
    const shown = scope.message.body.loaded ? decodedBody(scope.message).text : '';
    const body = edits.body === shown ? undefined : edits.body;
    if (locked && (body ?? edits.base64) !== undefined)
      throw new Error(`The body cannot be replaced, because ${locked}.`);
    decide({ kind: 'resume', edits: { ...edits, body } });
  }

  answer(id: string, { status = 200, headers = {}, body = '', base64 }: PauseEdits): void {
    const list: HeaderList = Object.entries(headers).flatMap(([name, value]) =>
      value === null ? [] : [[name, value] as const],
    );
    const response = makeResponse(status, list, base64 === undefined ? body : (decodeBase64(base64) ?? ''));
    this.require(id).decide({ kind: 'answer', response });
  }

  abort(id: string): void {
    this.require(id).decide({ kind: 'abort' });
  }

  releaseAll(): void {
    for (const { decide } of [...this.held.values()]) decide({ kind: 'resume' });
  }

  private require(id: string): Pause {
    const held = this.held.get(id);
    if (!held) throw new Error(`Nothing is held under the id "${id}". It may have timed out, or its page gave it up.`);
    return held;
  }
}

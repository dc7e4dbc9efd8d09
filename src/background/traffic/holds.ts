import type { World } from '../../engine/dry-host';
import type { Program } from '../../engine/program';
import type { Host } from '../../rules/scope';
import type { SocketFacts } from '../../scripting/flow';
import type { Sandbox } from '../../scripting/sandbox';
import type { Held, Wait } from './held';
import type { LogRecord, LogWriter } from './log/entry';
import type { Pauses } from './pauses';

export interface HoldParts {
  world: World;
  counters: Host['counters'];
  sandbox: Pick<Sandbox, 'run' | 'call'>;
  pauses: Pick<Pauses, 'hold'>;
  log: LogWriter;
}

/** A held message in the engine's hands. */
export interface Hold {
  held: Held;
  record: LogRecord;
  /** The rulesets that run where it is, as of now. */
  programs(): readonly Program[];
  /** What its note says if it is let go because they have changed. */
  orphanReason?: string;
  throttle?: Host['throttle'];
  socket?: SocketFacts;
  /** Tells the log that it waits, if it has no entry of its own. */
  report?(): void;
}

export function delay(ms: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const onAbort = () => {
      clearTimeout(timer);
      reject(signal.reason);
    };
    const timer = setTimeout(() => resolve(signal.removeEventListener('abort', onAbort)), ms);
    signal.addEventListener('abort', onAbort);
  });
}

const cannotThrottle = async () => false;

/** Gives the engine its host for each held message, and knows those that wait for a timer or the user. */
export class Holds {
  private readonly waiting = new Set<Hold>();

  constructor(private readonly parts: HoldParts) {}

  hostFor(hold: Hold): Host {
    const { world, counters, sandbox, pauses } = this.parts;
    const { held, record } = hold;
    return {
      now: world.now,
      random: world.random,
      sleep: world.sleep,
      readFolder: world.readFolder,
      readRecorded: world.readRecorded,
      counters,
      runScript: (script, scope) => sandbox.run(script, scope, hold.socket),
      throttle: hold.throttle ?? cannotThrottle,
      delay: (ms) => this.wait(hold, delay(ms, held.signal), 'delay'),
      pause: (scope, timeoutMs) => this.wait(hold, pauses.hold(scope, timeoutMs, record, held), 'pause'),
    };
  }

  /** Lets go of the waiting messages whose rules no longer run where they are. */
  async releaseOrphans(): Promise<void> {
    const orphans = [...this.waiting].filter(({ record, programs }) => {
      const holder = record.exchange.hits.at(-1)?.rulesetId;
      return !programs().some(({ id }) => holder === undefined || id === holder);
    });
    await Promise.all(orphans.map(({ held, orphanReason }) => held.release(orphanReason)));
  }

  private async wait<T>(hold: Hold, until: Promise<T>, kind: Wait): Promise<T> {
    this.waiting.add(hold);
    if (hold.report) hold.report();
    else this.parts.log.write(hold.record);
    try {
      return await hold.held.wait(until, kind);
    } finally {
      this.waiting.delete(hold);
    }
  }
}

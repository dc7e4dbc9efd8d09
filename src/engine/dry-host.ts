import type { Counter, Host } from '../rules/scope';

export type World = Pick<Host, 'now' | 'sleep' | 'random' | 'runScript' | 'readFolder' | 'readRecorded'> & {
  counters?: Pick<Host['counters'], 'get'>;
  /** Absent where there is no browser. */
  acceptLanguage?(): string;
};

/** A host that waits for nothing and changes nothing. It reads the real counters, and keeps its writes to itself. */
export function dryHost(world: World): Host & { paused: boolean; delayMs: number } {
  const written = new Map<string, Counter>();
  return {
    now: () => world.now(),
    sleep: (ms) => world.sleep(ms),
    random: () => world.random(),
    runScript: world.runScript,
    readFolder: world.readFolder,
    readRecorded: world.readRecorded,
    paused: false,
    delayMs: 0,
    async delay(ms) {
      this.delayMs += ms;
    },
    async pause() {
      this.paused = true;
      return { kind: 'resume' };
    },
    throttle: async () => true,
    counters: {
      get: (key) => written.get(key) ?? world.counters?.get(key),
      set: (key, counter) => written.set(key, counter),
    },
  };
}

// The page's copy of the log. Only what changed crosses from the worker.

import { type ReadonlySignal, signal } from '@preact/signals';
import type { LogDetail, LogEntry } from '../../src/commands/results';
import { connection, sluice, watch } from '../../src/ui/sluice';

/** Where a list of requests comes from. */
export interface TrafficSource {
  entries: ReadonlySignal<LogEntry[] | undefined>;
  /** Keeps them up to date, and returns the way to stop. */
  follow(): () => void;
  detailsOf(ids: number[]): Promise<LogDetail[]>;
  clear(): unknown;
}

const entries = signal<LogEntry[] | undefined>(undefined);

const byId = new Map<number, LogEntry>();
let version = 0;
let seenOn = 0;

async function catchUp(): Promise<void> {
  const isAfresh = seenOn !== connection();
  seenOn = connection();
  const changes = await sluice.logChanges(isAfresh ? 0 : version);
  version = changes.version;
  for (const id of byId.keys()) if (isAfresh || id < changes.firstId) byId.delete(id);
  for (const entry of changes.entries) byId.set(entry.id, entry);
  entries.value = [...byId.values()].sort((a, b) => a.id - b.id);
}

export const LOG: TrafficSource = {
  entries,
  follow: () => watch(['log'], catchUp),
  detailsOf: sluice.logDetails,
  clear: sluice.clearLog,
};

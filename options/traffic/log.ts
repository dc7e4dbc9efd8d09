// The page's copy of the log. Only what changed crosses from the worker.
import { signal } from '@preact/signals';
import type { LogEntry } from '../../src/commands/results';
import { connection, sluice, watch } from '../../src/ui/sluice';

export const entries = signal<LogEntry[] | undefined>(undefined);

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

export const followLog = (): (() => void) => watch(['log'], catchUp);

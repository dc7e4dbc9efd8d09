import type { LogEntry } from '../../commands/results';
import type { Sluice } from '../../commands/table';
import { describeOutput } from '../../rules/describe';
import type { Hits } from '../traffic/log/hits';
import type { Log } from '../traffic/log/log';
import type { Pauses } from '../traffic/pauses';
import type { Icon } from './icon';

interface Parts {
  log: Pick<Log, 'changes' | 'details' | 'clear'>;
  hits: Pick<Hits, 'ofRules'>;
  pauses: Pauses;
  icon: Pick<Icon, 'refreshAll'>;
}

/** A program that reads only `notes` should still see what a script printed. */
const withOutputInNotes = (entry: LogEntry): LogEntry => ({
  ...entry,
  notes: [...entry.notes, ...entry.output.map(describeOutput)],
});

export function trafficCommands({ log, hits, pauses, icon }: Parts) {
  return {
    log: async () => (await log.changes()).entries.map(withOutputInNotes),
    logChanges: (version) => log.changes(version),
    logDetails: (ids) => log.details(ids),
    async clearLog() {
      await log.clear();
      await icon.refreshAll();
    },
    hits: async (id) => Object.fromEntries(hits.ofRules(id)),
    paused: async () => pauses.list(),
    resume: async (id, edits) => pauses.resume(id, edits),
    answer: async (id, response) => pauses.answer(id, response),
    abort: async (id) => pauses.abort(id),
    releaseAll: async () => pauses.releaseAll(),
  } satisfies Partial<Sluice>;
}

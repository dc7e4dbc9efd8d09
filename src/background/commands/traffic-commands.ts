import type { LogEntry } from '../../commands/results';
import type { Sluice } from '../../commands/table';
import { explain } from '../../engine/explain';
import { isWebUrl } from '../../http/url';
import { describeOutput } from '../../rules/describe';
import { isOnIn } from '../enforcement/in-force';
import type { Services } from '../services';
import { world } from '../world';

/** A program that reads only `notes` should still see what a script printed. */
const withOutputInNotes = (entry: LogEntry): LogEntry => ({
  ...entry,
  notes: [...entry.notes, ...entry.output.map(describeOutput)],
});

export function trafficCommands({ catalog, tabs, counters, log, hits, pauses, icon }: Services) {
  return {
    async explain({ tabId, ...question }) {
      const tab = tabId === undefined ? undefined : await tabs.require(tabId);
      const entries = catalog.rulesets();
      const isOn = catalog.enabled && !tab?.switches.off;
      const off = new Set(
        entries.filter(({ file }) => !isOn || !isOnIn(tab?.switches, file.id, file.on)).map(({ file }) => file.id),
      );
      const pageUrl = question.pageUrl ?? (tab && isWebUrl(tab.url) ? tab.url : undefined);
      const { clientAddress } = catalog.settings;
      return explain(
        entries.flatMap(({ program }) => program ?? []),
        { ...question, pageUrl },
        { ...world, counters, clientAddress, off },
      );
    },
    log: async () => (await log.changes()).entries.map(withOutputInNotes),
    logChanges: (version) => log.changes(version),
    logDetails: (ids) => log.details(ids),
    async clearLog() {
      await log.clear();
      await icon.refreshAll();
    },
    hits: async (id) => hits.ofRules(id),
    paused: async () => pauses.list(),
    resume: async (id, edits) => pauses.resume(id, edits),
    answer: async (id, response) => pauses.answer(id, response),
    abort: async (id) => pauses.abort(id),
    releaseAll: async () => pauses.releaseAll(),
  } satisfies Partial<Sluice>;
}

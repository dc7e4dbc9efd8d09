import type { LogEntry } from '../../src/commands/results';
import { ALERT_LEVELS, type AlertLevel } from '../../src/rules/vocabulary';

export interface Filter {
  /** Words that must all be there; one that starts with "-" must not. */
  text: string;
  tab: string;
  /** An outcome, the lowest alert level, "notes" or "messages". Empty for everything. */
  kind: string;
}

const texts = new WeakMap<LogEntry, string>();

function textOf(entry: LogEntry): string {
  const { method, url, status, error, resourceType, rules, notes, alerts, output } = entry;
  const text =
    texts.get(entry) ??
    [
      method,
      url,
      status,
      error,
      resourceType,
      ...rules,
      ...notes,
      ...alerts.flatMap(({ event, message }) => [event, message]),
      ...output.map(({ text }) => text),
    ]
      .join(' ')
      .toLowerCase();
  texts.set(entry, text);
  return text;
}

export const highestLevel = ({ alerts }: LogEntry): AlertLevel | undefined =>
  ALERT_LEVELS.findLast((level) => alerts.some((alert) => alert.level === level));

function isOfKind(entry: LogEntry, kind: string): boolean {
  if (kind === 'notes') return entry.notes.length + entry.output.length > 0;
  if (kind === 'messages') return entry.engine === 'page';
  const lowest = ALERT_LEVELS.indexOf(kind as AlertLevel);
  return lowest < 0 ? entry.outcome === kind : entry.alerts.some(({ level }) => ALERT_LEVELS.indexOf(level) >= lowest);
}

export function filtered(entries: LogEntry[], { text, tab, kind }: Filter): LogEntry[] {
  const words = text.toLowerCase().match(/\S+/g) ?? [];
  const fits = (entry: LogEntry, word: string) =>
    /^-./.test(word) ? !textOf(entry).includes(word.slice(1)) : textOf(entry).includes(word);
  return entries.filter(
    (entry) =>
      (!tab || entry.tabId === Number(tab)) &&
      (!kind || isOfKind(entry, kind)) &&
      words.every((word) => fits(entry, word)),
  );
}

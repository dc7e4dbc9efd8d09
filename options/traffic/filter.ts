import type { LogEntry } from '../../src/commands/results';
import type { ResourceType } from '../../src/rules/vocabulary';
import { ALERT_LEVELS, type AlertLevel } from '../../src/rules/vocabulary';

export interface Filter {
  /** Words that must all be there; one that starts with "-" must not. See `fits` for the words that test one column. */
  text: string;
  tab: string;
  /** As `typeOf` gives it. Empty for all. */
  type?: string;
  /** An outcome, the lowest alert level, "notes" or "messages". Empty for everything. */
  kind: string;
}

export const isSocketMessage = ({ engine, resourceType }: LogEntry): boolean =>
  engine === 'page' && resourceType === 'websocket';

const TYPES: Partial<Record<ResourceType, string>> = {
  xmlhttprequest: 'fetch',
  main_frame: 'document',
  sub_frame: 'frame',
  stylesheet: 'style',
  websocket: 'socket',
};

export const typeOf = ({ resourceType }: LogEntry): string => TYPES[resourceType] ?? resourceType;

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
      typeOf(entry),
      entry.operation,
      ...rules,
      ...entry.hits.map(({ name }) => name),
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
  if (kind === 'messages') return isSocketMessage(entry);
  if (kind === 'changed') return entry.rules.length > 0;
  const lowest = ALERT_LEVELS.indexOf(kind as AlertLevel);
  return lowest < 0 ? entry.outcome === kind : entry.alerts.some(({ level }) => ALERT_LEVELS.indexOf(level) >= lowest);
}

const UNITS: Record<string, number> = { k: 1e3, kb: 1e3, m: 1e6, mb: 1e6, s: 1e3 };

/** `type:script`, `op:GetUser`, `size>10k` and `time<500` test one column. Any other word may be anywhere. */
function fits(entry: LogEntry, word: string): boolean {
  if (/^-./.test(word)) return !fits(entry, word.slice(1));
  const [, column, text = ''] = /^(type|op):(.*)/.exec(word) ?? [];
  if (column) return (column === 'type' ? typeOf(entry) : entry.operation)?.toLowerCase().includes(text) ?? false;
  const [, measure, sign, digits, unit = ''] = /^(size|time)([<>])([\d.]+)([km]b?|m?s|b)?$/.exec(word) ?? [];
  if (!measure) return textOf(entry).includes(word);
  const [actual, limit] = [measure === 'size' ? entry.size : entry.durationMs, Number(digits) * (UNITS[unit] ?? 1)];
  return actual !== undefined && (sign === '>' ? actual > limit : actual < limit);
}

export function filtered(entries: LogEntry[], { text, tab, type, kind }: Filter): LogEntry[] {
  const words = text.toLowerCase().match(/\S+/g) ?? [];
  return entries.filter(
    (entry) =>
      (!tab || entry.tabId === Number(tab)) &&
      (!type || typeOf(entry) === type) &&
      (!kind || isOfKind(entry, kind)) &&
      words.every((word) => fits(entry, word)),
  );
}

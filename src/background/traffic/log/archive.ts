// Keeps the log's entries, without their messages, through the worker's sleep. Session storage is never on disk.
import browser from 'webextension-polyfill';
import type { LogEntry } from '../../../commands/results';
import { recall, rememberAll } from '../../runtime/session-memory';

const PAGE = 250;
/** Session storage holds 10 MB for everything. */
const PAGE_CHARACTERS = 250_000;

export interface Position {
  firstId: number;
  nextId: number;
  version: number;
}

export const pageOf = (id: number): number => Math.floor(id / PAGE);

export const idsOn = (page: number): number[] => Array.from({ length: PAGE }, (_, at) => page * PAGE + at);

const pagesOf = ({ firstId, nextId }: Position) =>
  Array.from({ length: pageOf(nextId) - pageOf(firstId) + 1 }, (_, at) => pageOf(firstId) + at);

const withoutBodies = (entry: LogEntry): LogEntry => ({
  ...entry,
  alerts: entry.alerts.map((alert) => ({ ...alert, request: { ...alert.request, body: undefined } })),
});

export class Archive {
  private position: Position = { firstId: 1, nextId: 1, version: 0 };

  async restore(): Promise<Position> {
    this.position = (await recall<Position>('log')) ?? this.position;
    return this.position;
  }

  async read(): Promise<LogEntry[]> {
    const pages = await Promise.all(pagesOf(this.position).map((page) => recall<string>(`log ${page}`)));
    return pages.flatMap((text): LogEntry[] => JSON.parse(text ?? '[]'));
  }

  async write(position: Position, pages: Map<number, LogEntry[]>): Promise<void> {
    const gone = pagesOf(this.position).filter((page) => page < pageOf(position.firstId));
    this.position = position;
    const texts = [...pages].map(([page, entries]) => {
      const lean = entries.map((entry) => (entry.alerts.length > 0 ? withoutBodies(entry) : entry));
      let text = JSON.stringify(lean);
      while (text.length > PAGE_CHARACTERS) {
        lean.splice(0, Math.ceil(lean.length / 4));
        text = JSON.stringify(lean);
      }
      return [`log ${page}`, text];
    });
    await Promise.all([
      gone.length > 0 && browser.storage.session.remove(gone.map((page) => `log ${page}`)),
      rememberAll({ ...Object.fromEntries(texts), log: position }),
    ]);
  }
}

import type { LogChanges, LogDetail, LogEntry } from '../../../commands/results';
import { LIMITS } from '../../../rules/limits';
import { Emitter } from '../../runtime/emitter';
import { batched } from '../../runtime/timing';
import { Archive, idsOn, pageOf } from './archive';
import { type Kept, keptOf, type LogRecord, type LogWriter } from './entry';
import type { Hits } from './hits';
import { unpack, withoutBodies } from './particulars';

const HEAD_BYTES = LIMITS.logBytes / 4;
const BODY_BYTES = LIMITS.logBytes - HEAD_BYTES;

/** The requests that rules matched. Old entries lose their bodies first, and then go. */
export class Log implements LogWriter {
  readonly changed = new Emitter<[tabIds: number[]]>();
  readonly written = new Emitter<[LogRecord]>();
  private kept = new Map<number, Kept>();
  private position = { firstId: 1, nextId: 1, version: 0 };
  private headBytes = 0;
  private bodyBytes = 0;
  private oldestWithBody = 1;
  private readonly archive = new Archive();
  private readonly dirtyPages = new Set<number>();
  private readonly due = new Map<number, { record: LogRecord; time: number; status?: number }>();
  private readonly settleSoon = batched(250, () => this.settle());
  private unarchived?: Promise<void>;
  private readonly save = batched(2000, async () => {
    await this.catchUp();
    const pages = [...this.dirtyPages].filter((page) => page >= pageOf(this.position.firstId));
    this.dirtyPages.clear();
    const entriesOf = (page: number) => idsOn(page).flatMap((id) => this.kept.get(id)?.entry ?? []);
    await this.archive.write({ ...this.position }, new Map(pages.map((page) => [page, entriesOf(page)])));
  });

  constructor(private readonly hits: Hits) {}

  async restore(): Promise<void> {
    this.position = { ...(await this.archive.restore()) };
    this.oldestWithBody = this.position.nextId;
  }

  write(record: LogRecord, always = false): number | undefined {
    const { hits, notes, alerts, output } = record.exchange;
    const known = record.logged;
    if (!always && !known && hits.length + notes.length + alerts.length + output.length === 0) return undefined;
    const id = known?.id ?? this.position.nextId++;
    if (id < this.position.firstId) return id;
    const tabIds = record.shownIn ?? [record.tabId];
    this.hits.count(hits, known?.hits ?? 0, tabIds);
    record.logged = { id, hits: hits.length };
    this.due.set(id, { record, time: Date.now() });
    this.settleSoon();
    this.changed.emit(tabIds);
    this.written.emit(record);
    return id;
  }

  /** Making entries in a batch takes a fraction of the time, and none of it between one request and the next. */
  private settle(): void {
    for (const [id, { record, time, status }] of this.due) {
      if (id < this.position.firstId) continue;
      const kept = keptOf(record, id, ++this.position.version, time);
      kept.entry.status ??= status;
      this.put(id, kept);
      this.oldestWithBody = Math.min(this.oldestWithBody, id);
      this.dirtyPages.add(pageOf(id));
    }
    if (this.due.size > 0) this.save();
    this.due.clear();
    this.trim();
  }

  complete(id: number, status: number): void {
    const due = this.due.get(id);
    if (due) Object.assign(due, { status, time: Date.now() });
    else this.revise(id, ({ time }) => ({ status, durationMs: Date.now() - time }));
  }

  amend(id: number, note: string): void {
    this.settle();
    this.revise(id, ({ notes }) => ({ notes: [...notes, note] }));
  }

  private revise(id: number, change: (entry: LogEntry) => Partial<LogEntry>): void {
    const entry = this.kept.get(id)?.entry;
    if (!entry) return;
    Object.assign(entry, change(entry), { version: ++this.position.version });
    this.dirtyPages.add(pageOf(id));
    this.save();
    this.changed.emit([]);
  }

  async changes(since = 0): Promise<LogChanges> {
    await this.catchUp();
    const { version, firstId } = this.position;
    // A version from the future is from a life of the worker whose last entries were not archived.
    const entries = [...this.kept.values()]
      .map(({ entry }) => entry)
      .filter((entry) => entry.version > since || since > version);
    return { entries, version, firstId };
  }

  async details(ids: number[]): Promise<LogDetail[]> {
    await this.catchUp();
    return ids.flatMap((id) => {
      const kept = this.kept.get(id);
      if (!kept) return [];
      const { url, method } = kept.entry;
      const bare = {
        request: { url, method, headers: [], omitted: 'the log keeps messages only while the extension is awake' },
      };
      const shown = kept.particulars
        ? unpack(kept.particulars)
        : { variables: {}, tags: [], before: bare, after: bare };
      return [{ ...kept.entry, ...shown, stream: kept.journal?.shown }];
    });
  }

  async clear(): Promise<void> {
    await this.catchUp();
    for (const id of this.kept.keys()) this.put(id, undefined);
    this.position.firstId = this.position.nextId;
    this.position.version++;
    this.hits.clear();
    await this.archive.write({ ...this.position }, new Map([[pageOf(this.position.firstId), []]]));
    this.changed.emit([]);
  }

  /** Brings `kept` up to date. Reading the archive waits until someone asks, so that it costs a waking worker nothing. */
  private async catchUp(): Promise<void> {
    this.unarchived ??= this.archive.read().then((entries) => {
      const newer = this.kept;
      const older = entries.filter(({ id }) => id >= this.position.firstId && !newer.has(id));
      this.kept = new Map();
      for (const entry of older) {
        // What was held when the worker stopped has been let go.
        if (entry.outcome === 'pending') entry.outcome = 'cancelled';
        this.put(entry.id, { entry, headBytes: JSON.stringify(entry).length, bodyBytes: 0 });
      }
      for (const [id, kept] of newer) this.kept.set(id, kept);
    });
    await this.unarchived;
    this.settle();
  }

  private put(id: number, kept: Kept | undefined): void {
    const old = this.kept.get(id);
    this.headBytes += (kept?.headBytes ?? 0) - (old?.headBytes ?? 0);
    this.bodyBytes += (kept?.bodyBytes ?? 0) - (old?.bodyBytes ?? 0);
    if (kept) this.kept.set(id, kept);
    else this.kept.delete(id);
  }

  private trim(): void {
    const { position } = this;
    while (
      position.nextId - position.firstId > LIMITS.logEntries ||
      (this.headBytes > HEAD_BYTES && position.firstId < position.nextId)
    ) {
      this.put(position.firstId++, undefined);
    }
    for (; this.bodyBytes > BODY_BYTES && this.oldestWithBody < position.nextId; this.oldestWithBody++) {
      const kept = this.kept.get(this.oldestWithBody);
      if (!kept?.particulars || kept.bodyBytes === 0) continue;
      const particulars = withoutBodies(kept.particulars);
      this.put(this.oldestWithBody, { ...kept, particulars, journal: undefined, bodyBytes: 0 });
    }
  }
}

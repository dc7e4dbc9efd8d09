import type { LogChanges, LogDetail, LogEntry } from '../../commands/results';
import { snapshotOf } from '../../engine/snapshot';
import { Body } from '../../http/body';
import type { Message } from '../../http/message';
import type { Exchange, Messages } from '../../rules/exchange';
import { LIMITS } from '../../rules/limits';
import type { Stage } from '../../rules/vocabulary';
import { batched } from '../timing';
import { Archive, pageOf } from './archive';
import type { Hits } from './hits';

/** An exchange as a transport hands it to the log. Writing the same record again updates its entry. */
export interface LogRecord extends Pick<LogEntry, 'tabId' | 'engine' | 'outcome' | 'error'> {
  exchange: Exchange;
  /** The messages as they came. */
  before: Messages;
  /** For a service worker's exchange, the tabs that count it. */
  shownIn?: number[];
  /** Set by the log. */
  logged?: { id: number; hits: number };
}

type Sides = Record<'before' | 'after', Partial<Record<Stage, Message>>>;

interface Kept {
  entry: LogEntry;
  more?: Pick<LogDetail, 'initiator' | 'pageUrl' | 'variables' | 'tags'>;
  sides?: Sides;
  headBytes: number;
  bodyBytes: number;
}

const HEAD_BYTES = LIMITS.logBytes / 4;
const BODY_BYTES = LIMITS.logBytes - HEAD_BYTES;
const DROPPED = Body.unreadable('the log had no room to keep it');

const mapSides = ({ before, after }: Sides, change: (message: Message) => unknown) =>
  [before, after].map((side) =>
    Object.fromEntries(Object.entries(side).flatMap(([stage, one]) => (one ? [[stage, change(one)]] : []))),
  );

/** The requests that rules matched. Old entries lose their bodies first, and then go. */
export class Log {
  private kept = new Map<number, Kept>();
  private position = { firstId: 1, nextId: 1, version: 0 };
  private headBytes = 0;
  private bodyBytes = 0;
  private oldestWithBody = 1;
  private readonly archive = new Archive();
  private readonly dirtyPages = new Set<number>();
  private unarchived?: Promise<void>;
  private readonly save = batched(1000, async () => {
    await this.unarchive();
    const pages = new Map([...this.dirtyPages].map((page) => [page, [] as LogEntry[]]));
    this.dirtyPages.clear();
    for (const [id, { entry }] of this.kept) pages.get(pageOf(id))?.push(entry);
    for (const page of pages.keys()) if (page < pageOf(this.position.firstId)) pages.delete(page);
    await this.archive.write({ ...this.position }, pages);
  });

  constructor(
    private readonly hits: Hits,
    private readonly onChange: (tabIds: number[]) => void,
  ) {}

  async restore(): Promise<void> {
    this.position = { ...(await this.archive.restore()) };
    this.oldestWithBody = this.position.nextId;
  }

  /** Unless `always`, an exchange that no rule had anything to do with is left out. */
  write(record: LogRecord, always = false): void {
    const { hits, notes, alerts, output } = record.exchange;
    if (!always && !record.logged && hits.length + notes.length + alerts.length + output.length === 0) return;
    if (record.logged && record.logged.id < this.position.firstId) return;
    record.logged ??= { id: this.position.nextId++, hits: 0 };
    const { id } = record.logged;
    const tabIds = record.shownIn ?? [record.tabId];
    this.hits.count(hits, record.logged.hits, tabIds);
    record.logged.hits = hits.length;
    this.put(id, keptOf(record, id, ++this.position.version));
    this.oldestWithBody = Math.min(this.oldestWithBody, id);
    this.trim();
    this.dirtyPages.add(pageOf(id));
    this.save();
    this.onChange(tabIds);
  }

  complete(id: number, status: number): void {
    const entry = this.kept.get(id)?.entry;
    if (!entry) return;
    Object.assign(entry, { status, durationMs: Date.now() - entry.time, version: ++this.position.version });
    this.dirtyPages.add(pageOf(id));
    this.save();
    this.onChange([]);
  }

  async changes(since = 0): Promise<LogChanges> {
    await this.unarchive();
    const { version, firstId } = this.position;
    // A version from the future is from a life of the worker whose last entries were not archived.
    const entries = [...this.kept.values()]
      .map(({ entry }) => entry)
      .filter((entry) => entry.version > since || since > version);
    return { entries, version, firstId };
  }

  async details(ids: number[]): Promise<LogDetail[]> {
    await this.unarchive();
    return ids.flatMap((id) => {
      const kept = this.kept.get(id);
      if (!kept) return [];
      const { url, method } = kept.entry;
      const bare = {
        request: { url, method, headers: [], omitted: 'the log keeps messages only while the extension is awake' },
      };
      const [before = bare, after = bare] = kept.sides ? mapSides(kept.sides, snapshotOf) : [];
      return [{ variables: {}, tags: [], ...kept.entry, ...kept.more, before, after }];
    });
  }

  async clear(): Promise<void> {
    await this.unarchive();
    for (const id of this.kept.keys()) this.put(id, undefined);
    this.position.firstId = this.position.nextId;
    this.position.version++;
    this.hits.clear();
    await this.archive.write({ ...this.position }, new Map([[pageOf(this.position.firstId), []]]));
    this.onChange([]);
  }

  /** Reading the archive waits until someone asks, so that it costs a waking worker nothing. */
  private unarchive(): Promise<void> {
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
      this.trim();
    });
    return this.unarchived;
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
      if (!kept?.sides || kept.bodyBytes === 0) continue;
      const [before = {}, after = {}] = mapSides(kept.sides, (one) =>
        one.body.loaded?.length ? { ...one, body: DROPPED } : one,
      );
      this.put(this.oldestWithBody, { ...kept, sides: { before, after }, bodyBytes: 0 });
    }
  }
}

function keptOf(
  { exchange, before: came, tabId, engine, outcome, error }: LogRecord,
  id: number,
  version: number,
): Kept {
  const { ending, context, hits, notes, alerts, output, request } = exchange;
  const response = ending?.kind === 'respond' ? ending.response : exchange.response;
  const message = ending?.kind === 'reply' ? ending.message : exchange.message;
  const redirect = ending?.kind === 'redirect' && {
    status: ending.status,
    headers: [['Location', ending.url] as const],
    body: Body.NONE,
  };
  const entry: LogEntry = {
    id,
    version,
    time: exchange.startedAt,
    url: came.request.url,
    method: came.request.method,
    tabId,
    rules: [...new Map(hits.map((hit) => [`${hit.rulesetId}/${hit.id}`, hit.id])).values()],
    notes: [...notes],
    alerts: alerts.map((alert) => ({ ...alert, action: ending ? 'block' : 'pass' })),
    hits: [...hits],
    output: [...output],
    engine,
    resourceType: context.resourceType,
    outcome,
    status: (redirect || response)?.status,
    error: ending?.kind === 'fail' ? ending.error : error,
    durationMs: outcome === 'pending' ? undefined : Date.now() - exchange.startedAt,
  };
  let headBytes = 400 + entry.url.length + request.url.length + notes.join().length;
  for (const { text } of output) headBytes += text.length;
  for (const alert of alerts) headBytes += 200 + alert.message.length + (alert.request.body?.length ?? 0);
  const bodies = new Map<Body, Body>();
  const [before = {}, after = {}] = mapSides(
    { before: came, after: { request, response: redirect || response, message } },
    (one) => {
      for (const [name, value] of one.headers) headBytes += (name.length + value.length) >> 1;
      const body = bodies.get(one.body) ?? one.body.detached();
      bodies.set(one.body, body);
      return { ...one, body };
    },
  );
  const bodyBytes = [...bodies.values()].reduce((sum, body) => sum + (body.loaded?.length ?? 0), 0);
  const more = {
    initiator: context.initiator,
    pageUrl: context.pageUrl,
    variables: Object.fromEntries(exchange.variables),
    tags: [...exchange.tags],
  };
  return { entry, more, sides: { before, after }, headBytes, bodyBytes };
}

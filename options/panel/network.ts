// The inspected tab's requests: all that DevTools has seen, marked with what the log says of them.

import { computed, signal } from '@preact/signals';
import type { Entry as HarEntry } from 'har-format';
import { questionAbout } from '../../src/commands/question';
import type { LogDetail, LogEntry } from '../../src/commands/results';
import { IS_FIREFOX } from '../../src/commands/wire';
import type { Question } from '../../src/engine/explain';
import { snapshotOf } from '../../src/engine/snapshot';
import { decodeBase64 } from '../../src/http/base64';
import { Body } from '../../src/http/body';
import { siteOf } from '../../src/http/site';
import { sluice } from '../../src/ui/sluice';
import type { TrafficSource } from '../traffic/log';
import { LOG } from '../traffic/log';
import { detailOf, joined, rowsOf } from './captured';

type Request = chrome.devtools.network.Request;

const MOST = { kept: 5000, asked: 500 };
const REST_MS = 100;

/** Firefox gives the type in place of the encoding, and the requests from before the panel with their text. */
const contentOf = (request: Request) =>
  new Promise<[string | null | undefined, string | undefined]>((resolve) => {
    const { text, encoding: stated } = request.response.content;
    if (request.getContent)
      request.getContent((content, encoding) => resolve([content, IS_FIREFOX ? stated : encoding]));
    else resolve([text, stated]);
  });

async function withContent(detail: LogDetail, request: Request): Promise<LogDetail> {
  const [content, encoding] = await contentOf(request);
  const head = detail.after.response;
  if (!head || (!content && head.size !== 0)) return detail;
  const bytes = encoding === 'base64' ? decodeBase64(content ?? '') : undefined;
  const read = bytes
    ? snapshotOf({ headers: head.headers, body: Body.of(bytes) })
    : { body: content ?? '', base64: undefined };
  const messages = { ...detail.after, response: { ...head, body: read.body, base64: read.base64, omitted: undefined } };
  return { ...detail, before: messages, after: messages };
}

export function followNetwork(tabId: number): { source: TrafficSource; seen(): Question[] } {
  const { network } = chrome.devtools;
  const known = new Map<string, { detail: LogDetail; request: Request }>();
  const captured = signal<LogDetail[] | undefined>(undefined);
  /** Entries of the log from before this are of an earlier page, or have been cleared. */
  const since = signal(Date.now());
  const finished = new WeakSet<Request>();
  let clearedAt = 0;
  let lastId = 0;
  let isDue = false;
  let pageUrl: string | undefined;

  function publish(): void {
    isDue = false;
    for (const key of [...known.keys()].slice(0, -MOST.kept)) known.delete(key);
    captured.value = [...known.values()].map(({ detail }) => detail);
  }

  const keyOf = ({ startedDateTime, request }: HarEntry) => `${startedDateTime} ${request.method} ${request.url}`;

  /** One that is reported again has finished since. Two that are reported as finished began in the same millisecond. */
  function note(request: Request, old = known.get(keyOf(request))): void {
    if (!/^(https?|wss?):/.test(request.request.url) || Date.parse(request.startedDateTime) < clearedAt) return;
    const isTwin = old !== undefined && finished.has(old.request);
    const detail = detailOf(request, old && !isTwin ? old.detail.id : --lastId, tabId, pageUrl);
    known.set(isTwin ? `${keyOf(request)} ${lastId}` : keyOf(request), { detail, request });
    if (!isDue) setTimeout(publish, REST_MS);
    isDue = true;
  }

  /** When the page that is shown was asked for, if DevTools has reported that. Its list may lack it all the same. */
  const loadedAt = () =>
    [...known.values()].findLast(({ detail }) => detail.resourceType === 'main_frame' && detail.url === pageUrl)?.detail
      .time;

  /** DevTools keeps the last page's requests only if the user has told it to, and so does this list. */
  async function readAll(): Promise<void> {
    pageUrl = (await sluice.tabStatus(tabId)).url;
    const { entries } = await new Promise<{ entries: HarEntry[] }>((resolve) => network.getHAR(resolve));
    const keys = new Set(entries.map(keyOf));
    for (const entry of entries) if (!known.has(keyOf(entry))) note(entry as Request);
    const starts = entries.map(({ startedDateTime }) => Date.parse(startedDateTime));
    const first = Math.min(loadedAt() ?? Date.now(), ...starts);
    for (const [key, { detail }] of known) if (detail.time < first && !keys.has(key)) known.delete(key);
    since.value = Math.max(first, clearedAt);
    publish();
  }

  network.onRequestFinished.addListener((request) => {
    note(request);
    finished.add(request);
  });
  network.onNavigated.addListener((url) => {
    pageUrl = url;
    void readAll();
  });
  void readAll();

  const rows = computed(() => {
    const isOwn = (entry: LogEntry) => entry.tabId === tabId || (entry.tabId < 0 && entry.site === siteOf(pageUrl));
    const logged = LOG.entries.value?.filter(
      (entry) => isOwn(entry) && (entry.time >= since.value || entry.outcome === 'pending'),
    );
    return captured.value && rowsOf(logged ?? [], captured.value);
  });

  async function detailFor(id: number): Promise<LogDetail[]> {
    const { logged, captured: twin } = rows.value?.find(({ entry }) => entry.id === id) ?? {};
    const kept = [...known.values()].find(({ detail }) => detail.id === twin?.id);
    const [[own], whole] = await Promise.all([
      logged ? LOG.detailsOf([logged.id]) : [],
      kept && withContent(kept.detail, kept.request),
    ]);
    return [own && whole ? joined(own, whole) : (own ?? whole ?? [])].flat();
  }

  const source: TrafficSource = {
    entries: computed(() => rows.value?.map(({ entry }) => entry)),
    follow: LOG.follow,
    detailsOf: async (ids) => (await Promise.all(ids.map(detailFor))).flat(),
    clear() {
      clearedAt = Date.now();
      since.value = clearedAt;
      known.clear();
      publish();
    },
  };
  return { source, seen: () => (captured.value ?? []).slice(-MOST.asked).reverse().map(questionAbout) };
}

// DevTools' record of a request in the log's terms, and the two joined.

import type { Entry as HarEntry } from 'har-format';
import type { LogDetail, LogEntry } from '../../src/commands/results';
import type { Snapshot } from '../../src/engine/snapshot';
import { Body } from '../../src/http/body';
import { operationOf } from '../../src/http/graphql';
import type { HeaderList } from '../../src/http/headers';
import { headerValue } from '../../src/http/headers';
import { siteOf } from '../../src/http/site';
import { withoutFragment } from '../../src/http/url';
import type { ResourceType } from '../../src/rules/vocabulary';
import { isSocketMessage } from '../traffic/filter';

const TYPES: Record<string, ResourceType> = {
  document: 'main_frame',
  stylesheet: 'stylesheet',
  script: 'script',
  image: 'image',
  font: 'font',
  media: 'media',
  xhr: 'xmlhttprequest',
  fetch: 'xmlhttprequest',
  eventsource: 'xmlhttprequest',
  preflight: 'other',
  websocket: 'websocket',
  ping: 'ping',
};

/** Firefox does not record a type, so it goes by what the request asked for, or else by what it got. */
function typeOf({ _resourceType: given, response }: HarEntry, headers: HeaderList): ResourceType {
  const destination = headerValue(headers, 'sec-fetch-dest');
  if (given) return given === 'document' && destination === 'iframe' ? 'sub_frame' : (TYPES[given] ?? 'other');
  if (response.status === 101) return 'websocket';
  const sign = destination ?? response.content.mimeType ?? '';
  return SIGNS.find(([pattern]) => pattern.test(sign))?.[1] ?? 'xmlhttprequest';
}

const SIGNS: [RegExp, ResourceType][] = [
  [/frame$/, 'sub_frame'],
  [/^document|^text\/html/, 'main_frame'],
  [/^style|^text\/css/, 'stylesheet'],
  [/script|worker/, 'script'],
  [/^image/, 'image'],
  [/^font/, 'font'],
  [/^(audio|video)/, 'media'],
];

/** HTTP/2 has the request line among its headers. */
const headersOf = (headers: HarEntry['request']['headers']): HeaderList =>
  headers.flatMap(({ name, value }) =>
    name.startsWith(':') ? [] : value.split('\n').map((one) => [name, one] as const),
  );

/** Without the response's body, which has to be asked for. Its id is negative, so that the log has none like it. */
export function detailOf(har: HarEntry, id: number, tabId: number, pageUrl: string | undefined): LogDetail {
  const { request, response, time } = har;
  const { method } = request;
  const [url, headers, body] = [withoutFragment(request.url), headersOf(request.headers), request.postData?.text ?? ''];
  const resourceType = typeOf(har, headers);
  const isPage = resourceType === 'main_frame';
  const { status, statusText, content } = response;
  const error = Object(response)._error as string | null | undefined;
  const size = status > 0 && content.size >= 0 ? content.size : undefined;
  const messages = {
    request: { url, method, headers, body },
    ...(status > 0 && {
      response: {
        status,
        statusText,
        headers: headersOf(response.headers),
        size,
        omitted: 'DevTools does not have it',
      },
    }),
  };
  return {
    ...{ id, version: 0, tabId, url, method, size, time: Date.parse(har.startedDateTime), durationMs: time },
    site: siteOf(isPage ? url : pageUrl),
    pageUrl: isPage ? url : pageUrl,
    resourceType,
    operation: operationOf({ url, method, headers, body: Body.of(body) }),
    status: status || undefined,
    error: error && !status ? 'Failed' : undefined,
    notes: error && !status ? [error] : [],
    ...{ engine: 'dnr', outcome: 'pass', rules: [], hits: [], alerts: [], output: [], variables: {}, tags: [] },
    before: messages,
    after: messages,
  };
}

/** Rules that the browser runs are logged when the response begins. */
const SLACK_MS = 1000;

export interface Row {
  entry: LogEntry;
  logged?: LogEntry;
  captured?: LogDetail;
}

/** One row for each request, in the order in which they began. `logged` may hold some that DevTools has yet to report. */
export function rowsOf(logged: readonly LogEntry[], captured: readonly LogDetail[]): Row[] {
  const keyOf = ({ method, url }: LogEntry) => `${method} ${url}`;
  const free = new Map<string, LogDetail[]>();
  for (const one of captured) free.set(keyOf(one), [...(free.get(keyOf(one)) ?? []), one]);
  const rows = logged.map((own): Row => {
    const same = isSocketMessage(own) ? [] : (free.get(keyOf(own)) ?? []);
    // DevTools hears of a call that was held in the page only when that is sent.
    const latest = own.time + (own.engine === 'page' ? (own.durationMs ?? 0) : 0);
    const gapTo = ({ time, durationMs = 0 }: LogEntry) => Math.max(time - latest, own.time - time - durationMs, 0);
    const [twin] = same.filter((one) => gapTo(one) < SLACK_MS).sort((a, b) => gapTo(a) - gapTo(b));
    // One that is still held has no twin, however lately the page asked for the same.
    if (!twin || own.outcome === 'pending') return { entry: own, logged: own };
    same.splice(same.indexOf(twin), 1);
    // DevTools does not count the time for which a mock was held.
    const durationMs = Math.max(twin.durationMs ?? 0, own.durationMs ?? 0);
    const { time, size = own.size, operation = own.operation, status = own.status } = twin;
    return { entry: { ...own, time, durationMs, size, operation, status }, logged: own, captured: twin };
  });
  return [...rows, ...[...free.values()].flat().map((one) => ({ entry: one, captured: one }))].sort(
    (a, b) => a.entry.time - b.entry.time,
  );
}

/** The log has what the rules saw and did. What they had no need to read comes from DevTools. */
export function joined(logged: LogDetail, captured: LogDetail): LogDetail {
  const filled = (side: LogDetail['before']) => {
    const [request, response] = [captured.after.request, captured.after.response];
    const withBody = (own?: Snapshot, other?: Snapshot) =>
      own?.omitted && other && !other.omitted
        ? { ...own, body: other.body, base64: other.base64, size: other.size, omitted: undefined }
        : own;
    const isWhole = logged.engine !== 'dnr';
    return {
      ...side,
      request: isWhole ? withBody(side.request, request) : request,
      response: isWhole && logged.after.response ? withBody(side.response, response) : response,
    };
  };
  return {
    ...logged,
    operation: logged.operation ?? captured.operation,
    before: filled(logged.before),
    after: filled(logged.after),
  };
}

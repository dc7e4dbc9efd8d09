// The log as a HAR 1.2 file: each request as the page made it, and each response as the page got it.

import type { Entry, Har } from 'har-format';
import type { LogDetail, LogEntry } from '../../src/commands/results';
import type { Snapshot } from '../../src/engine/snapshot';
import { headerValue } from '../../src/http/headers';
import { parseUrl } from '../../src/http/url';
import { withoutCredentials } from './credentials';
import { isSocketMessage } from './filter';

const RESOURCE_TYPES: Record<string, Entry['_resourceType']> = {
  main_frame: 'document',
  sub_frame: 'document',
  xmlhttprequest: 'fetch',
  stylesheet: 'stylesheet',
  script: 'script',
  image: 'image',
  font: 'font',
  media: 'media',
  websocket: 'websocket',
};

const pairsOf = (pairs: Iterable<readonly [string, string]>) => [...pairs].map(([name, value]) => ({ name, value }));

function commonTo({ headers, size = -1 }: Snapshot) {
  return { httpVersion: 'HTTP/1.1', cookies: [], headers: pairsOf(headers), headersSize: -1, bodySize: size };
}

const contentOf = ({ headers, body, base64, omitted }: Snapshot) => ({
  mimeType: headerValue(headers, 'content-type') ?? '',
  text: body ?? base64,
  ...(base64 === undefined ? {} : { encoding: 'base64' }),
  ...(omitted ? { comment: `The body was not kept: ${omitted}.` } : {}),
});

export const requestOf = ({ before, url, method }: LogDetail): Snapshot => ({
  url,
  method,
  headers: [],
  ...before.request,
});

function responseOf({ before, after, status = 0, outcome }: LogDetail): Snapshot {
  if (outcome === 'fail' || outcome === 'cancelled') return { status: 0, headers: [] };
  return after.response ?? before.response ?? { status, headers: [], omitted: 'the tab was not being recorded' };
}

function entryOf(detail: LogDetail, keepsCredentials: boolean): Entry {
  const cleaned = (message: Snapshot) => (keepsCredentials ? message : withoutCredentials(message));
  const [request, response] = [cleaned(requestOf(detail)), cleaned(responseOf(detail))];
  const { url = '', method = 'GET' } = request;
  const { text, ...sent } = contentOf(request);
  const time = detail.durationMs ?? 0;
  return {
    startedDateTime: new Date(detail.time).toISOString(),
    time,
    request: {
      method,
      url,
      ...commonTo(request),
      queryString: pairsOf(parseUrl(url)?.searchParams ?? []),
      ...(text ? { postData: { ...sent, text } } : {}),
    },
    response: {
      status: response.status ?? 0,
      statusText: response.statusText ?? '',
      ...commonTo(response),
      content: { size: response.size ?? 0, ...contentOf(response) },
      redirectURL: headerValue(response.headers, 'location') ?? '',
      ...(detail.error ? { _error: detail.error } : {}),
    },
    cache: {},
    timings: { send: 0, wait: time, receive: 0 },
    _resourceType: RESOURCE_TYPES[detail.resourceType] ?? 'other',
    ...(detail.rules.length > 0 ? { comment: `Sluice rules: ${detail.rules.join(', ')}` } : {}),
  };
}

/** WebSocket messages and requests that have not ended have no place in it. */
export const fitsHar = (entry: LogEntry): boolean => !isSocketMessage(entry) && entry.outcome !== 'pending';

export function harOf(details: LogDetail[], version: string, keepsCredentials = false): Har {
  const entries = details.filter(fitsHar).map((detail) => entryOf(detail, keepsCredentials));
  return { log: { version: '1.2', creator: { name: 'Sluice', version }, entries } };
}

// The engine's view of a paused request.
import type { Protocol } from 'devtools-protocol';
import { decodeBase64 } from '../../../http/base64';
import { Body } from '../../../http/body';
import { joinBytes, utf8Bytes } from '../../../http/charset';
import { type HeaderList, mimeTypeOf } from '../../../http/headers';
import type { HttpRequest, HttpResponse } from '../../../http/message';
import { isOpenEnded } from '../../../http/streams';
import type { ResourceType } from '../../../rules/vocabulary';
import {
  A_STREAM,
  CUT_SHORT,
  lock,
  overLimit,
  packingOf,
  responseBodyOf,
  unpack,
  untouchable,
} from '../../traffic/bodies';

/** A request body this small is at hand and cheap to decode, so the log can always show it. */
const EAGER_BYTES = 64 * 1024;

const TYPES: Partial<Record<Protocol.Network.ResourceType, ResourceType>> = {
  Document: 'sub_frame',
  Stylesheet: 'stylesheet',
  Script: 'script',
  Image: 'image',
  Font: 'font',
  Media: 'media',
  TextTrack: 'media',
  XHR: 'xmlhttprequest',
  Fetch: 'xmlhttprequest',
  EventSource: 'xmlhttprequest',
  Preflight: 'xmlhttprequest',
  Ping: 'ping',
  CSPViolationReport: 'csp_report',
};

export const resourceTypeOf = ({ resourceType }: Protocol.Fetch.RequestPausedEvent): ResourceType =>
  TYPES[resourceType] ?? 'other';

function requestBody({ hasPostData, postDataEntries = [], headers }: Protocol.Network.Request, limitMiB: number): Body {
  if (!hasPostData && postDataEntries.length === 0) return Body.NONE;
  if (postDataEntries.length === 0) return untouchable('the browser does not show this request’s body');
  const parts = postDataEntries.map(({ bytes = '' }) => bytes);
  const size = parts.reduce(
    (sum, part) => sum + (part.length * 3) / 4 - (part.endsWith('==') ? 2 : Number(part.endsWith('='))),
    0,
  );
  if (size > limitMiB * 2 ** 20) return untouchable(overLimit(limitMiB), size);
  const hasFile = postDataEntries.some(({ bytes }) => bytes === undefined);
  const locked = hasFile ? 'the body holds a file from disk, which an edit would lose' : undefined;
  const gap = hasFile ? 'the body holds a file from disk, whose bytes the browser does not show' : undefined;
  const read = () => joinBytes(parts.map((part) => decodeBase64(part) ?? new Uint8Array()));
  const encoding = packingOf(Object.entries(headers));
  if (encoding) return Body.lazy(() => unpack(read(), encoding, limitMiB), { locked, gap });
  return size <= EAGER_BYTES ? Body.of(read(), { locked, gap }) : Body.lazy(read, { size, locked, gap });
}

export function requestOf({ request }: Protocol.Fetch.RequestPausedEvent, limitMiB: number): HttpRequest {
  return {
    url: request.url,
    method: request.method,
    headers: Object.entries(request.headers),
    body: requestBody(request, limitMiB),
  };
}

/** `readBody` resolves to why it gave up, if it did. */
export function responseOf(
  event: Protocol.Fetch.RequestPausedEvent,
  method: string,
  limitMiB: number,
  readBody: (headers: HeaderList) => Promise<Protocol.Fetch.GetResponseBodyResponse | string>,
  isKnownStream: boolean,
): HttpResponse {
  const { resourceType, responseStatusCode: status = 0, responseStatusText: statusText, responseHeaders = [] } = event;
  const headers: HeaderList = responseHeaders.map(({ name, value }) => [name, value]);
  const head = { status, statusText, headers };
  const body = responseBodyOf(head, method, limitMiB, async (options, onlyJson) => {
    // A page that its server sends bit by bit must not wait for an edit that cannot fit it.
    if (onlyJson && resourceType === 'Document' && isOpenEnded(headers) && mimeTypeOf(headers) === 'text/html')
      return undefined;
    const read = await readBody(headers);
    if (typeof read === 'string') return lock(options, read);
    const bytes = (read.base64Encoded ? decodeBase64(read.body) : utf8Bytes(read.body)) ?? new Uint8Array();
    if (bytes.length < (options.size ?? 0)) lock(options, CUT_SHORT);
    if (bytes.length > limitMiB * 2 ** 20) lock(Object.assign(options, { size: bytes.length }), overLimit(limitMiB));
    return bytes;
  });
  // Reading waits for the end of the body and cannot be called off, so what may have no end is never read.
  const isStream = body !== Body.NONE && (isKnownStream || resourceType === 'Media' || resourceType === 'EventSource');
  return { ...head, body: isStream ? untouchable(A_STREAM, body.options.size) : body };
}

// The engine's view of a paused request.
import type { Protocol } from 'devtools-protocol';
import { decodeBase64 } from '../../../http/base64';
import { Body, Impossible } from '../../../http/body';
import { joinBytes, utf8Bytes } from '../../../http/charset';
import { type HeaderList, headerValue, mimeTypeOf } from '../../../http/headers';
import type { HttpRequest, HttpResponse } from '../../../http/message';
import { hasNoBody, isRedirect } from '../../../http/status';
import type { ResourceType } from '../../../rules/vocabulary';

const STREAM =
  /^(text\/event-stream|multipart\/x-mixed-replace|(audio|video)\/(?!(x-)?mpegurl).*|(application|text)\/((x-)?(ndjson|jsonl|jsonlines|json-lines|ldjson)|(.*\+)?json-seq|(x-json-)?stream\+json|x-json-stream|ogg|grpc.*|connect\+.*))$/;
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

const overLimit = (limitMiB: number) => `the body is over the limit of ${limitMiB} MiB`;
const untouchable = (reason: string, size?: number) => Body.unreadable(reason, { size, locked: reason });

/** The browser unpacks responses, but shows a request as the page packed it. */
async function unpack(packed: Uint8Array, encoding: string, limitMiB: number): Promise<Uint8Array> {
  if (encoding !== 'gzip' && encoding !== 'deflate') throw new Impossible(`the body is packed as ${encoding}`);
  const reader = new Blob([packed as BlobPart]).stream().pipeThrough(new DecompressionStream(encoding)).getReader();
  const parts: Uint8Array[] = [];
  for (let size = 0; size <= limitMiB * 2 ** 20; ) {
    const { value } = await reader
      .read()
      .catch(() => Promise.reject(new Impossible(`the body is not valid ${encoding}`)));
    if (!value) return joinBytes(parts);
    parts.push(value);
    size += value.length;
  }
  await reader.cancel();
  throw new Impossible(overLimit(limitMiB));
}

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
  const encoding = headerValue(Object.entries(headers), 'content-encoding')?.toLowerCase() ?? 'identity';
  if (encoding !== 'identity') return Body.lazy(() => unpack(read(), encoding, limitMiB), { locked, gap });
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

export function responseOf(
  event: Protocol.Fetch.RequestPausedEvent,
  method: string,
  limitMiB: number,
  readBody: () => Promise<Protocol.Fetch.GetResponseBodyResponse>,
): HttpResponse {
  const { resourceType, responseStatusCode: status = 0, responseStatusText: statusText, responseHeaders = [] } = event;
  const headers: HeaderList = responseHeaders.map(({ name, value }) => [name, value]);
  const head = { status, statusText, headers };
  if (hasNoBody(status, method) || isRedirect(head)) return { ...head, body: Body.NONE };

  const declared = Number(headerValue(headers, 'content-length') ?? Number.NaN);
  const size =
    Number.isInteger(declared) && headerValue(headers, 'content-encoding') === undefined ? declared : undefined;
  const limit = limitMiB * 2 ** 20;
  // Reading waits for the end of the body and cannot be called off, so what may have no end is never read.
  if (STREAM.test(mimeTypeOf(headers) ?? '') || resourceType === 'Media' || resourceType === 'EventSource') {
    return { ...head, body: untouchable('the body is a stream', size) };
  }
  if (status === 206) return { ...head, body: untouchable('the body is only a range of the whole', size) };
  if (declared > limit) return { ...head, body: untouchable(overLimit(limitMiB), size) };

  const options: Body['options'] = { size };
  const read = async () => {
    const { body, base64Encoded } = await readBody();
    const bytes = (base64Encoded ? decodeBase64(body) : utf8Bytes(body)) ?? new Uint8Array();
    if (size !== undefined && bytes.length < size) {
      options.locked = 'the server cut the body short';
      throw new Impossible(options.locked);
    }
    if (bytes.length <= limit) return bytes;
    Object.assign(options, { size: bytes.length, locked: overLimit(limitMiB) });
    throw new Impossible(overLimit(limitMiB));
  };
  return { ...head, body: Body.lazy(read, options) };
}

// Which bodies a rule may read, whatever transport holds them.
import { Body, Impossible } from '../../http/body';
import { joinBytes } from '../../http/charset';
import { declaredLength, type HeaderList, headerValue, headerValues, withoutHeader } from '../../http/headers';
import type { HttpResponse } from '../../http/message';
import { hasNoBody, isRedirect } from '../../http/status';
import { isStream } from '../../http/streams';

/** How long a rule waits for the end of a body that has no stated length. */
export const PATIENCE_MS = 10_000;

export const A_STREAM = 'the body is a stream';
export const CUT_SHORT = 'the server cut the body short';
export const endless = (ms: number) => `the body had not ended after ${ms / 1000} seconds`;
export const overLimit = (limitMiB: number) => `the body is over the limit of ${limitMiB} MiB`;
export const untouchable = (reason: string, size?: number) => Body.unreadable(reason, { size, locked: reason });

export function packingOf(headers: HeaderList): string | undefined {
  const encoding = headerValue(headers, 'content-encoding')?.toLowerCase();
  return encoding === 'identity' ? undefined : encoding;
}

/** The browser unpacks responses, but shows a request as the page packed it. */
export async function unpack(packed: Uint8Array, encoding: string, limitMiB: number): Promise<Uint8Array> {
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

/** The length that the server has stated, if its bytes are not packed. */
export const statedLength = (headers: HeaderList): number | undefined =>
  packingOf(headers) ? undefined : declaredLength(headers);

/** `read` gets the body's options, to lock it if it finds a reason to. */
export function responseBodyOf(
  head: Omit<HttpResponse, 'body'>,
  method: string,
  limitMiB: number,
  read: (options: Body['options'], onlyJson: boolean) => Promise<Uint8Array | undefined>,
): Body {
  const { status, headers } = head;
  if (hasNoBody(status, method) || isRedirect(head)) return Body.NONE;
  const size = statedLength(headers);
  if (isStream(headers)) return untouchable(A_STREAM, size);
  if (status === 206) return untouchable('the body is only a range of the whole', size);
  if ((size ?? declaredLength(headers) ?? 0) > limitMiB * 2 ** 20) return untouchable(overLimit(limitMiB), size);
  const options: Body['options'] = { size };
  return Body.lazy((onlyJson) => read(options, onlyJson), options);
}

/** Throws, and leaves the body such that no rule can replace it. */
export function lock(options: Body['options'], reason: string): never {
  options.locked = reason;
  throw new Impossible(reason);
}

/** An edited response, without the new body if it is of a kind that has none. */
export function withinItsKind(
  before: HttpResponse,
  after: HttpResponse,
  method: string,
  note: (text: string) => void,
): HttpResponse {
  if (after.body === before.body || !(hasNoBody(after.status, method) || isRedirect(after))) return after;
  if (after.status === before.status) note('The body was not changed: this response has none.');
  const restore = (headers: HeaderList, name: string) => [
    ...withoutHeader(headers, name),
    ...headerValues(before.headers, name).map((value) => [name, value] as const),
  ];
  return {
    ...after,
    body: before.body,
    headers: ['Content-Length', 'Content-Encoding'].reduce(restore, after.headers),
  };
}

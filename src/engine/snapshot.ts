// Messages as plain data, for the log, the tester and the paused queue.
import { encodeBase64 } from '../http/base64';
import { Impossible } from '../http/body';
import { decodeBody } from '../http/charset';
import { type HeaderList, headerValue } from '../http/headers';
import type { HttpRequest, HttpResponse, Message, SocketMessage } from '../http/message';

export interface Snapshot {
  url?: string;
  method?: string;
  status?: number;
  statusText?: string;
  direction?: SocketMessage['direction'];
  /** For an event of a stream. */
  event?: SocketMessage['event'];
  headers: HeaderList;
  /** The body, if it was read and is text. */
  body?: string;
  /** The body, if it was read and is not text. */
  base64?: string;
  size?: number;
  /** Why there is neither `body` nor `base64`. */
  omitted?: string;
}

export function snapshotOf(message: Message & Partial<HttpRequest & HttpResponse & SocketMessage>): Snapshot {
  const { url, method, status, statusText, direction, event, headers, body } = message;
  const head = { url, method, status, statusText, direction, ...(event && { event }), headers };
  try {
    const { bytes } = body;
    const { text, isText } = decodeBody(bytes, headerValue(headers, 'content-type'));
    const isBinary = message.binary || !isText || text.includes('\0');
    return { ...head, size: bytes.length, ...(isBinary ? { base64: encodeBase64(bytes) } : { body: text }) };
  } catch (thrown) {
    return {
      ...head,
      size: body.options.size,
      omitted: thrown instanceof Impossible ? thrown.reason : 'no rule needed it',
    };
  }
}

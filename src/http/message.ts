import { Body, Impossible } from './body';
import { type Decoded, declaredCharset, encodeText, utf8Bytes } from './charset';
import { type HeaderList, headerValue, withHeader, withoutHeader } from './headers';

/** Messages never change: an edit makes a new one, so "before" and "after" cost nothing to keep. */
export interface Message {
  readonly headers: HeaderList;
  readonly body: Body;
}

export interface HttpRequest extends Message {
  /** Without a fragment. */
  readonly url: string;
  readonly method: string;
}

export interface HttpResponse extends Message {
  readonly status: number;
  readonly statusText?: string;
}

/** A WebSocket message, or the data of a stream's event. Its headers are empty. */
export interface SocketMessage extends Message {
  readonly direction: 'incoming' | 'outgoing';
  readonly binary: boolean;
  /** `number` counts from 1. */
  readonly event?: { name?: string; number: number };
}

export const eventMessage = (data: string, name: string | undefined, number: number): SocketMessage => ({
  headers: [],
  body: Body.of(data),
  direction: 'incoming',
  binary: false,
  event: { name, number },
});

export const decodedBody = ({ body, headers }: Message): Decoded => body.decoded(headerValue(headers, 'content-type'));

export const jsonBody = ({ body, headers }: Message): string | undefined =>
  body.jsonText(headerValue(headers, 'content-type'));

/** Replaces the body, and keeps the headers that describe its bytes true. */
export function withBody<M extends Message>(message: M, bytes: Uint8Array): M {
  if (message.body.options.locked) throw new Impossible(message.body.options.locked);
  let { headers } = message;
  // Rules see a body unpacked, and it goes on that way.
  headers = withoutHeader(headers, 'content-encoding');
  if (headerValue(headers, 'content-length')) headers = withHeader(headers, 'Content-Length', String(bytes.length));
  return { ...message, headers, body: Body.of(bytes) };
}

/** Replaces the body with an edited form of its text, in the same charset. */
export function withEditedText<M extends Message>(message: M, text: string): M {
  const before = decodedBody(message);
  if (text === before.text) return message;
  const bytes = before.encode(text);
  if (!bytes) throw new Impossible(`the new text cannot be written in the body's charset, ${before.charset}`);
  return withBody(message, bytes);
}

/** Replaces the body with new text, in the declared charset if that can hold it, else in UTF-8. */
export function withNewText<M extends Message>(message: M, text: string): M {
  const contentType = headerValue(message.headers, 'content-type') ?? '';
  const charset = declaredCharset(contentType);
  const encoded = charset ? encodeText(text, charset) : undefined;
  if (encoded) return withBody(message, encoded);
  // A browser reads a text type with no charset as Windows-1252.
  const mustDeclare = charset || (/^text\//i.test(contentType) && /[^\0-\x7f]/.test(text));
  const declared = `${contentType.replace(/;\s*charset\s*=[^;]*/i, '')}; charset=utf-8`;
  const headers = mustDeclare ? withHeader(message.headers, 'Content-Type', declared) : message.headers;
  return withBody({ ...message, headers }, utf8Bytes(text));
}

// Bodies that arrive over time, and how to know one by its head.
import { declaredLength, type HeaderList, headerValue, mimeTypeOf } from './headers';

export const STREAM_FORMATS = ['sse', 'ndjson', 'text'] as const;
export type StreamFormat = (typeof STREAM_FORMATS)[number];

/** `hang` leaves a stream open, and `error` breaks it off as a lost connection does. */
export const STREAM_ENDS = ['close', 'hang', 'error'] as const;
export type StreamEnd = (typeof STREAM_ENDS)[number];

export const STREAM_TYPES: Record<StreamFormat, string> = {
  sse: 'text/event-stream',
  ndjson: 'application/x-ndjson',
  text: 'text/plain; charset=utf-8',
};

export interface StreamEvent {
  data: string;
  event?: string;
  id?: string;
}

/** When a mock's events are due. Each wait counts from the event before. */
export interface Pace {
  format: StreamFormat;
  events: (StreamEvent & { afterMs: number })[];
  end: StreamEnd;
  endAfterMs: number;
}

const LINES =
  /^(application|text)\/((x-)?(ndjson|jsonl|jsonlines|json-lines|ldjson)|(x-json-)?stream\+json|x-json-stream)$/;
const OTHER_STREAMS =
  /^(multipart\/x-mixed-replace|(audio|video)\/(?!(x-)?mpegurl).*|(application|text)\/((.*\+)?json-seq|ogg|grpc.*|connect\+.*))$/;

/** Undefined unless the body is made of events. */
export function eventFormatOf(headers: HeaderList): Exclude<StreamFormat, 'text'> | undefined {
  const type = mimeTypeOf(headers) ?? '';
  return type === STREAM_TYPES.sse ? 'sse' : LINES.test(type) ? 'ndjson' : undefined;
}

export const isStream = (headers: HeaderList): boolean =>
  eventFormatOf(headers) !== undefined ||
  OTHER_STREAMS.test(mimeTypeOf(headers) ?? '') ||
  headerValue(headers, 'x-vercel-ai-data-stream') !== undefined;

export const isOpenEnded = (headers: HeaderList): boolean => declaredLength(headers) === undefined;

/** Chat servers stream under these types, and others send whole JSON under them. Only the bytes can tell. */
export const mayBeTextStream = (headers: HeaderList): boolean =>
  isOpenEnded(headers) && /^(text\/plain|application\/octet-stream|)$/.test(mimeTypeOf(headers) ?? '');

export const dataLines = (data: string, lineEnd = '\n'): string =>
  data
    .split(/\r\n|\r|\n/)
    .map((line) => `data: ${line}${lineEnd}`)
    .join('');

export const oneLine = (text: string): string => text.replace(/\s*[\r\n]\s*/g, ' ');

export function printEvent(format: StreamFormat, { data, event, id }: StreamEvent): string {
  if (format !== 'sse') return format === 'text' ? data : `${oneLine(data)}\n`;
  const field = (name: string, value?: string) => (value === undefined ? '' : `${name}: ${oneLine(value)}\n`);
  return `${field('event', event)}${field('id', id)}${dataLines(data)}\n`;
}

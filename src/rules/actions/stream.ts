import { z } from 'zod';
import { utf8Bytes } from '../../http/charset';
import { headerListOf } from '../../http/headers';
import { printEvent, STREAM_ENDS, STREAM_FORMATS, STREAM_TYPES } from '../../http/streams';
import { printJson } from '../../json/value';
import type { Scope } from '../scope';
import { expand, expandJson } from '../template';
import { json, longText, milliseconds, withDefault } from '../values';
import { expandHeader, makeResponse, responseShape } from './content';
import { defineAction, HTTP } from './definition';

const INTERVAL_MS = 100;

const line = z.string().regex(/^[^\r\n]*$/, 'It cannot hold a line break.');

const detailedEvent = z
  .strictObject({
    data: longText.optional().describe('Its data, as text. A template.'),
    json: json.optional().describe('Its data, as a JSON value. Its strings are templates.'),
    event: line.optional().describe('Its name, in an event stream.'),
    id: line.optional().describe('Its id, in an event stream.'),
    afterMs: milliseconds.optional().describe('How long after the event before it comes, in place of the interval.'),
  })
  .refine((event) => (event.data === undefined) !== (event.json === undefined), 'Give either "data" or "json".');

/** A union's own error would not say what is wrong inside an object. */
const eventSchema = z.union([longText, detailedEvent], {
  error: ({ input, errors }) => {
    const [inner] = typeof input === 'object' && input ? (errors?.[1] ?? []) : [];
    return inner ? [...inner.path, inner.message].join(': ') : 'Expected text, or an object with "data" or "json".';
  },
});

function eventOf(given: z.infer<typeof eventSchema>, scope: Scope, wait: number) {
  const { data = '', json, event, id, afterMs = wait } = typeof given === 'string' ? { data: given } : given;
  return {
    data: json === undefined ? expand(data, scope) : printJson(expandJson(json, scope)),
    event: event && expand(event, scope),
    id: id && expand(id, scope),
    afterMs,
  };
}

export const stream = defineAction({
  schema: z
    .strictObject({
      type: z.literal('stream'),
      format: withDefault(z.enum(STREAM_FORMATS), 'sse', 'Server-sent events, lines of JSON, or plain pieces of text.'),
      intervalMs: withDefault(milliseconds, INTERVAL_MS, 'The time between events, and from the last to the end.'),
      end: withDefault(z.enum(STREAM_ENDS), 'close', 'Close the stream, leave it open, or break it off.'),
      events: z.array(eventSchema).describe('What is sent, in order. Each is text, or an object.'),
      status: responseShape.status,
      headers: responseShape.headers,
    })
    .describe('Answer with a mock that arrives over time, event by event.'),
  stages: HTTP,
  describe: ({ events: { length: count } }, say) =>
    count === 1 ? say('stream 1 event') : say('stream {count} events', { count }),
  apply({ format = 'sse', intervalMs = INTERVAL_MS, end = 'close', status = 200, ...action }, scope) {
    const events = action.events.map((event, at) => eventOf(event, scope, at === 0 ? 0 : intervalMs));
    const headers = headerListOf(action.headers ?? {}).map(
      ([name, value]) => [name, expandHeader(value, scope)] as const,
    );
    const whole = events.map((event) => printEvent(format, event)).join('');
    const response = makeResponse(status, headers, utf8Bytes(whole), () => STREAM_TYPES[format]);
    scope.exchange.ending = {
      kind: 'respond',
      response,
      cors: true,
      pace: { format, events, end, endAfterMs: intervalMs },
    };
  },
  mocks: () => true,
});

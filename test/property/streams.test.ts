import { createParser } from 'eventsource-parser';
import { expect, test } from 'vitest';
import { EventReader } from '../../src/content/calls/event-reader';
import { covers } from '../../src/content/relay/claims';
import { needlesOf } from '../../src/engine/sieve';
import { joinBytes, utf8Bytes } from '../../src/http/charset';
import { EventCutter, withData } from '../../src/http/event-cutter';
import { printEvent } from '../../src/http/streams';
import { globMatches, WILD } from '../../src/rules/url-globs';
import { run } from '../support/engine';
import { is, seeded } from '../support/rules';

const SEEDS = Array.from({ length: 300 }, (_, at) => (at + 1) * 7919);
const LINES = [
  '',
  '',
  '',
  'data: a',
  'data:é',
  'data:  b',
  'data',
  'event: price',
  'id: 7',
  ': alive',
  'retry: 5',
  'datum: x',
];
const textOf = (bytes) => new TextDecoder().decode(bytes);

function cut(random, format, bytes, limit = 1000) {
  const [cutter, pieces] = [new EventCutter(format, limit), []];
  for (let at = 0, size = 0; at < bytes.length; at += size) {
    size = 1 + random.below(12);
    pieces.push(...cutter.push(bytes.subarray(at, at + size)));
  }
  return [...pieces, ...cutter.flush(true)];
}

function parsed(text) {
  const events = [];
  // The parser keeps a last CR back, until it sees what follows.
  createParser({ onEvent: ({ event, data }) => events.push({ event, data }) }).feed(`${text}:`);
  return events;
}

const eventsIn = (pieces) => pieces.flatMap(({ event }) => (event ? [{ event: event.event, data: event.data }] : []));
const randomStream = (random) =>
  random.some(1, 30, () => random.pick(LINES) + random.pick(['\n', '\r\n', '\r'])).join('');

test('however a stream is cut, its pieces are its bytes, and its events are those that a parser finds', () => {
  for (const seed of SEEDS) {
    const random = seeded(seed);
    const text = randomStream(random);
    const pieces = cut(random, 'sse', utf8Bytes(text));
    expect([textOf(joinBytes(pieces.map(({ bytes }) => bytes))), eventsIn(pieces)], `seed ${seed}`).toEqual([
      text,
      parsed(text),
    ]);
  }
});

test('the stand-in for an EventSource finds them too, byte by byte', () => {
  for (const seed of SEEDS) {
    const [text, reader] = [randomStream(seeded(seed)), new EventReader('')];
    const found = [...utf8Bytes(text)].flatMap((byte) => [...reader.read(Uint8Array.of(byte))]);
    expect(found, `seed ${seed}`).toMatchObject(
      parsed(text).map(({ event = 'message', data }) => ({ type: event, data })),
    );
  }
});

test('new data changes an event’s data, and nothing else', () => {
  for (const seed of SEEDS) {
    const random = seeded(seed);
    const text = randomStream(random);
    const data = random.pick(['', 'x', ' x', 'a\nb', 'a\n\nb']);
    const edited = cut(random, 'sse', utf8Bytes(text)).map(({ bytes, event }) =>
      event ? withData('sse', bytes, data) : bytes,
    );
    expect(parsed(textOf(joinBytes(edited))), `seed ${seed}`).toEqual(
      parsed(text).map((event) => ({ ...event, data })),
    );
  }
});

test('what a mock prints is read back as it was given, and an event over the limit only passes', () => {
  for (const seed of SEEDS) {
    const random = seeded(seed);
    const format = random.pick(['sse', 'ndjson']);
    const events = random.some(1, 6, () => ({ data: random.pick(['{}', '"é"', 'x'.repeat(100)]) }));
    const text = events.map((event) => printEvent(format, event)).join('');
    const pieces = cut(random, format, utf8Bytes(text), 50);
    expect([textOf(joinBytes(pieces.map(({ bytes }) => bytes))), eventsIn(pieces)], `seed ${seed}`).toEqual([
      text,
      events.filter(({ data }) => data.length < 50),
    ]);
  }
});

test('a frame claims exactly what the worker does', () => {
  for (const seed of SEEDS) {
    const random = seeded(seed);
    const glob = random.some(1, 5, () => random.pick(['a', 'b', 'ab', WILD])).join('');
    for (let round = 0; round < 20; round++) {
      const url = random.some(0, 6, () => random.pick(['a', 'b'])).join('');
      expect(covers([glob.split(WILD)], url), `${JSON.stringify(glob)} ${url}`).toBe(globMatches(glob, url));
    }
  }
});

test('no message that a rule matches falls through its sieve', async () => {
  const TEXTS = [
    'ping',
    'a ping',
    '1',
    '1.0',
    ' 1',
    '{"type":"quote"}',
    '{"type":"\\u0071uote"}',
    '{"type":1e0}',
    'PING',
    'é',
    '{"type":true}',
  ];
  let sifted = 0;
  for (const seed of SEEDS) {
    const random = seeded(seed);
    const value = () => random.pick(['ping', 'quote', '1', 'é', 'true']);
    const leaf = () =>
      random.pick([
        () =>
          is('body', random.pick(['contains', 'equals', 'prefix', 'regex']), value(), { ignoreCase: random() < 0.2 }),
        () => is('json', 'equals', value(), { key: '/type' }),
        () => is('direction', 'equals', random.pick(['incoming', 'outgoing'])),
      ])();
    const when = random.pick([
      leaf(),
      { not: leaf() },
      { all: [leaf(), leaf()] },
      { any: [leaf(), { all: [leaf(), leaf()] }] },
    ]);
    const needles = needlesOf(when, 'incoming');
    for (const body of TEXTS.filter((text) => !needles.some((needle) => text.includes(needle)))) {
      const { matched } = await run([{ id: 'r', stage: 'message', when, do: [] }], {
        url: 'wss://a.test/',
        message: { direction: 'incoming', body },
      });
      expect(matched, `${JSON.stringify(when)} ${body}`).toEqual([]);
      sifted++;
    }
  }
  expect(sifted).toBeGreaterThan(500);
});

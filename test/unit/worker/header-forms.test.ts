import { expect, test } from 'vitest';
import { cheapestFormOf, withTrueBytes } from '../../../src/background/transports/debugger/header-forms';

const TYPE = ['Content-Type', 'text/plain'];

test('plain lines go as bytes, in their order and with their repeats', () => {
  const { binaryResponseHeaders } = cheapestFormOf([['A', '1:\t2'], TYPE, ['a', '']]);
  expect(atob(binaryResponseHeaders).split('\0')).toEqual(['A:1:\t2', 'Content-Type:text/plain', 'a:']);
});

test.each([
  ['A', '1\0B: 2'],
  ['A', '1\r\nB: 2'],
  ['A', '1\n'],
  ['A', 'é'],
  ['A', '日本'],
  ['A: 1', '2'],
  ['', '1'],
])('with %j: %j among them, they go as a list for the browser to check', (name, value) => {
  expect(cheapestFormOf([TYPE, [name, value]])).toEqual({
    responseHeaders: [
      { name: 'Content-Type', value: 'text/plain' },
      { name, value },
    ],
  });
});

test('a garbled header gets the server’s bytes back, unless a rule has changed it', () => {
  const garbled = ['A', 'B'].map((name) => [name, '?']);
  const raw = new Map(['a', 'b'].map((name) => [name, [Uint8Array.of(0xe9)]]));
  const { binaryResponseHeaders } = withTrueBytes([garbled[0], ['B', 'new']], raw, garbled);
  expect(atob(binaryResponseHeaders)).toBe('A: \xe9\0B: new');
});

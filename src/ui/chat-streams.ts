// A text as the events in which a chat server sends its answer.
import type { Json } from '../json/value';
import type { Action } from '../rules/actions';
import { escapeTemplate } from '../rules/template';

type Stream = Pick<Extract<Action, { type: 'stream' }>, 'format' | 'events'>;

const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]/u;

/** Each word takes the spaces before it and the marks after it. */
function wordsOf(text: string): string[] {
  const words = [''];
  let hasWord = false;
  for (const { segment, isWordLike } of new Intl.Segmenter(undefined, { granularity: 'word' }).segment(text)) {
    if (hasWord && (/^\s/.test(segment) || (isWordLike && UNSPACED.test(segment))))
      [hasWord, words[words.length]] = [false, ''];
    words[words.length - 1] += segment;
    hasWord ||= /\S/.test(segment);
  }
  return words.filter(Boolean);
}

function openAi(words: string[]): Stream {
  const chunk = (delta: Json, finish_reason: string | null = null) => ({
    json: {
      id: 'chatcmpl-mock',
      object: 'chat.completion.chunk',
      created: 0,
      model: 'mock',
      choices: [{ index: 0, delta, finish_reason }],
    },
  });
  return {
    events: [
      chunk({ role: 'assistant', content: '' }),
      ...words.map((content) => chunk({ content })),
      chunk({}, 'stop'),
      '[DONE]',
    ],
  };
}

function anthropic(words: string[]): Stream {
  const event = (type: string, rest: Record<string, Json> = {}) => ({ event: type, json: { type, ...rest } });
  const unfinished = { stop_reason: null, stop_sequence: null };
  const usage = { input_tokens: 0, output_tokens: 0 };
  const message = {
    id: 'msg_mock',
    type: 'message',
    role: 'assistant',
    model: 'mock',
    content: [],
    ...unfinished,
    usage,
  };
  return {
    events: [
      event('message_start', { message }),
      event('content_block_start', { index: 0, content_block: { type: 'text', text: '' } }),
      ...words.map((text) => event('content_block_delta', { index: 0, delta: { type: 'text_delta', text } })),
      event('content_block_stop', { index: 0 }),
      event('message_delta', {
        delta: { ...unfinished, stop_reason: 'end_turn' },
        usage: { output_tokens: words.length },
      }),
      event('message_stop'),
    ],
  };
}

/** `shape` is "openai", "anthropic", "sse" or "text". */
export function chatStreamOf(text: string, shape: string): Stream {
  const words = wordsOf(text).map(escapeTemplate);
  if (shape === 'openai') return openAi(words);
  return shape === 'anthropic' ? anthropic(words) : { format: shape === 'text' ? 'text' : 'sse', events: words };
}

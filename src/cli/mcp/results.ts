// Results as an agent gets them: bounded, with word of what was cut, and the rest kept for `readResult`.
import type { CallToolResult } from '@modelcontextprotocol/sdk/types.js';
import { pathOf } from '../../json/pointer';
import { type Cut, excerptOf } from './excerpt';

/** JSON takes about this many for a token. */
const BYTES_PER_TOKEN = 3;
const NOTE_BYTES = 1500;
const MOST = { results: 8, cuts: 6, pointer: 120 };

function noteOf(result: number, cuts: Cut[]): string {
  const lines = cuts.slice(0, MOST.cuts).map(({ pointer, offset, length, unit }) => {
    const call = JSON.stringify({ result, pointer: pointer.slice(0, MOST.pointer), offset });
    return `- ${length - offset} more ${unit} of ${length}: readResult ${call}`;
  });
  const more = cuts.length > MOST.cuts ? [`- and more in ${cuts.length - MOST.cuts} other places`] : [];
  return ['This result was cut to fit. What was left out:', ...lines, ...more].join('\n');
}

export class Results {
  private readonly kept = new Map<number, unknown>();
  private lastId = 0;
  private readonly bytes: number;

  constructor(tokens: number) {
    this.bytes = tokens * BYTES_PER_TOKEN - NOTE_BYTES;
  }

  of(value: unknown, isError = false): CallToolResult {
    if (value === undefined) return { content: [{ type: 'text', text: 'Done.' }], isError };
    const { content } = this.page(value, this.lastId + 1);
    if (content.length > 1) this.kept.set(++this.lastId, value);
    this.kept.delete(this.lastId - MOST.results);
    return { content, isError };
  }

  failure(message: string): CallToolResult {
    const { value, cuts } = excerptOf(message, this.bytes);
    return { content: [{ type: 'text', text: `${value}${cuts.length > 0 ? '… (cut)' : ''}` }], isError: true };
  }

  read(id: number, pointer = '', offset = 0): CallToolResult {
    if (!this.kept.has(id))
      throw new Error(`Result ${id} is not kept. Only the last ${MOST.results} that were cut are.`);
    const value = pathOf(pointer).reduce((holder, key) => {
      if (!Object.hasOwn(Object(holder), key)) throw new Error(`Result ${id} has nothing at ${pointer}.`);
      return Object(holder)[key];
    }, this.kept.get(id));
    return this.page(value, id, offset, pointer);
  }

  private page(whole: unknown, id: number, offset?: number, pointer?: string): CallToolResult {
    const { value, cuts } = excerptOf(whole, this.bytes, offset, pointer);
    const texts = [JSON.stringify(value), ...(cuts.length > 0 ? [noteOf(id, cuts)] : [])];
    return { content: texts.map((text) => ({ type: 'text', text })), isError: false };
  }
}

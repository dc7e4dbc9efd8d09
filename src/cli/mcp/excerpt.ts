// Cuts a JSON value down to what an agent can read. It stays JSON, of the same shape.
import { pointerOf } from '../../json/pointer';

/** A text, list or object that is there only in part. It goes on at `offset`. */
export interface Cut {
  pointer: string;
  offset: number;
  length: number;
  unit: 'characters' | 'items' | 'members';
}

/** A member that would get less room than this is better left out whole. */
const LEAST_BYTES = 200;

const sizeOf = (value: unknown) => Buffer.byteLength(JSON.stringify(value) ?? '');

function startOf(text: string, bytes: number): string {
  let [low, high] = [0, Math.min(text.length, bytes)];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (sizeOf(text.slice(0, middle)) <= bytes) low = middle;
    else high = middle - 1;
  }
  return text.slice(0, low).replace(/[\ud800-\udbff]$/, '');
}

/** The part of `whole` from `offset` on, in at most `most` bytes of JSON. Pointers start with `base`. */
export function excerptOf(whole: unknown, most: number, offset = 0, base = ''): { value: unknown; cuts: Cut[] } {
  const cuts: Cut[] = [];

  function fit(value: unknown, bytes: number, pointer: string, from = 0): unknown {
    const note = (unit: Cut['unit'], shown: number, length: number) =>
      from + shown < length && cuts.push({ pointer, offset: from + shown, length, unit });
    const inside = (key: string | number) => pointer + pointerOf([key]);
    if (typeof value === 'string') {
      const start = startOf(value.slice(from, from + bytes), bytes);
      note('characters', start.length, value.length);
      return start;
    }
    if (typeof value !== 'object' || value === null || (from === 0 && sizeOf(value) <= bytes)) return value;
    let left = bytes - 2;
    if (Array.isArray(value)) {
      const items: unknown[] = [];
      for (const item of value.slice(from)) {
        const size = sizeOf(item) + 1;
        // Only the first is cut, so that each page of a list moves on.
        if (size > left && items.length === 0) items.push(fit(item, left, inside(from)));
        if (size > left) break;
        items.push(item);
        left -= size;
      }
      note('items', items.length, value.length);
      return items;
    }
    const members = Object.entries(value);
    const shown: { key: string; item: unknown; size: number }[] = [];
    let needed = 0;
    for (const [key, item] of members.slice(from)) {
      const [label, size] = [sizeOf(key) + 2, sizeOf(item)];
      needed += label + Math.min(size, LEAST_BYTES);
      if (needed > bytes - 2) break;
      left -= label;
      shown.push({ key, item, size });
    }
    note('members', shown.length, members.length);
    // The small ones stay whole, and the large ones share what is left.
    for (const [at, member] of shown.toSorted((a, b) => a.size - b.size).entries()) {
      const share = Math.floor(left / (shown.length - at));
      if (member.size > share) member.item = fit(member.item, share, inside(member.key));
      left -= sizeOf(member.item);
    }
    return Object.fromEntries(shown.map(({ key, item }) => [key, item]));
  }

  return { value: fit(whole, most, base, offset), cuts };
}

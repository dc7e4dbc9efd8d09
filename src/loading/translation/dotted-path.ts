import { pointerOf } from '../../json/pointer';
import type { Cursor } from './cursor';

const STEP = /\.((?:[^.[\]\\*?#]|\\.)+)|\[(\d+)\]|\[(?:'([^']*)'|"([^"]*)")\]/gy;

/** The JSON Pointer for a path such as `$.items[0].id`, `items.0.id` or `['a.b']`. Undefined if it has a wildcard or a query. */
export function pointerFor(dotted: string): string | undefined {
  const path = dotted
    .replace(/^\$(?=$|[.[])/, '')
    .replace(/^\.$/, '')
    .replace(/^[^.[]/, '.$&');
  const steps = [...path.matchAll(STEP)];
  if (steps.map(([whole]) => whole).join('') !== path) return undefined;
  return pointerOf(
    steps.map(([, name, index, single, double]) => name?.replace(/\\(.)/g, '$1') ?? index ?? single ?? double ?? ''),
  );
}

export const pointerAt = (at: Cursor): string =>
  pointerFor(at.text()) ?? at.error('Expected a path to one value, such as "$.items[0].id", with no wildcard.') ?? '';

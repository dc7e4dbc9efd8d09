import { isExactNumber, printJson } from '../json/value';
import type { Loaded } from './types';

const WIDTH = 120;

function entriesOf(value: object): [label: string, value: unknown][] {
  if (Array.isArray(value)) return value.map((item) => ['', item]);
  return Object.entries(value).flatMap(([key, item]) =>
    item === undefined ? [] : [[`${JSON.stringify(key)}: `, item]],
  );
}

/** JSON as a person would lay it out: a list or an object stays on one line if it fits in `room`. */
function layOut(value: unknown, indent: string, room: number): string {
  if (typeof value !== 'object' || value === null || isExactNumber(value)) return printJson(value);
  const inner = `${indent}  `;
  const parts = entriesOf(value).map(
    ([label, item]) => label + layOut(item, inner, WIDTH - inner.length - label.length - 1),
  );
  const [open, close, pad] = Array.isArray(value) ? ['[', ']', ''] : ['{', '}', ' '];
  if (parts.length === 0) return open + close;
  const fits =
    parts.reduce((length, part) => length + part.length + 2, 2) <= room && !parts.some((part) => part.includes('\n'));
  return fits
    ? open + pad + parts.join(', ') + pad + close
    : `${open}\n${inner}${parts.join(`,\n${inner}`)}\n${indent}${close}`;
}

/** The effective ruleset in the Sluice format, under a name of its own. It must have loaded without an error. */
export function convertRuleset(name: string, { ruleset }: Pick<Loaded, 'ruleset'>): { name: string; text: string } {
  if (!ruleset) throw new Error(`${name} has errors, so it cannot be converted.`);
  return { name: `${name.replace(/(\.sluice)?\.[^./]*$/i, '')}.sluice.json`, text: `${layOut(ruleset, '', 0)}\n` };
}

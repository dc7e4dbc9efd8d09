// Edits to the inheritance fields, which WAF and Sluice files spell alike.
import { isJsonObject, type Json, textOf } from '../../src/json/value';
import { insertAt, removeAt } from '../../src/ui/source/edit';
import { readSource } from '../../src/ui/source/read';
import { childrenAt, spanAt } from '../../src/ui/source/spans';
import type { Place } from '../form/place';

/** WAF ids are numbers. */
export const idValue = (id: string): Json => (/^(0|[1-9]\d{0,14})$/.test(id) ? Number(id) : id);

export function switchInherited(text: string, list: 'disableById' | 'disableByTag', name: string, on: boolean): string {
  const items = childrenAt(text, spanAt(text, [list])?.start ?? -1);
  const index = items.findIndex(({ start, end }) => textOf(readSource(text.slice(start, end)) ?? null) === name);
  if (on)
    return index < 0
      ? text
      : switchInherited(removeAt(text, items.length > 1 ? [list, index] : [list]), list, name, on);
  return index < 0
    ? insertAt(text, [list], items.length, JSON.stringify(list === 'disableById' ? idValue(name) : name))
    : text;
}

export const ALL_PARAMS = ['URI', 'ARGS_COMBINED', 'BODY'];

/** One target or a list of them, with ALL_PARAMS spelled out. */
export const targetsIn = (value: Json | undefined): string[] => [
  ...new Set(
    [value ?? []]
      .flat()
      .flatMap((target) => (textOf(target).toUpperCase() === 'ALL_PARAMS' ? ALL_PARAMS : textOf(target))),
  ),
];

export function withTarget(targets: string[], target: string, on: boolean): string[] {
  const changed = targetsIn(target);
  return on ? [...new Set([...targets, ...changed])] : targets.filter((other) => !changed.includes(other));
}

/** A parent that is only a name must become an object before it can hold rewrites. */
export function makeRewritable(link: Place): void {
  if (!isJsonObject(link.value)) link.write(`{\n  "file": ${link.source}\n}`);
}

export function resetRewrites(link: Place): void {
  if (isJsonObject(link.value)) link.write(link.at('file').source);
}
